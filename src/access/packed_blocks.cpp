#include "access/packed_blocks.hpp"

#include "base/heap.hpp"
#include "base/shares.hpp"

namespace lzend::detail {
namespace {

/// What a cache spends on a block beside its content.
constexpr u64 entry_memory = 6 * cache_line;

/// Small blocks lie in the heap, and what takes their memory mostly does not.
void return_pages(u64 dropped) {
  if (dropped >= mebibyte) trim_heap();
}

}  // namespace

void packed_blocks::make_room_for(const packed_frame& frame) {
  block_memory_ = std::max(block_memory_, frame.block_memory);
  group_memory_ = std::max(group_memory_, frame.group_memory);
  all_groups_ += placed_group::memory_for(frame.totals) + frame.groups.size() * entry_memory;
  const u64 least = 2 * least_memory() <= shares::two_block_decoders(budget_) ? 2 : 1;
  most_decoders_ =
      std::min(std::max(shares::block_decoders(budget_) / least_memory(), least), threads_);
  lend(0);
}

void packed_blocks::give_way(u64 bytes) {
  const std::scoped_lock lock(mutex_);
  while (most_decoders_ > 1 && rest() < bytes) --most_decoders_;
  while (!idle_.empty() && idle_.size() + busy_ > most_decoders_) idle_.pop_back();
}

// Groups come first otherwise: every read needs more of them than of the blocks of literals, and
// they are far smaller.
void packed_blocks::lend(u64 bytes, u64 literals) {
  const u64 caches = rest() - std::min(rest(), bytes);
  const u64 for_groups =
      std::min(all_groups_, literals <= caches ? caches - literals : shares::cached_groups(caches));
  return_pages(groups_.set_capacity(for_groups) + literals_.set_capacity(caches - for_groups));
}

void packed_blocks::with_decoder(u64 memory, const std::function<void(decoder&)>& work) {
  if (memory > budget_) throw memory_error("decoding", least_memory(), budget_);
  std::unique_lock lock(mutex_);
  while (busy_ >= most_decoders_) wait_or_stop(decoder_freed_, lock);
  idle_.reserve(most_decoders_);
  if (idle_.empty()) idle_.push_back(std::make_unique<decoder>());
  const auto give_back = [this](decoder* used) {
    const std::scoped_lock again(mutex_);
    std::unique_ptr<decoder> owned(used);
    if (idle_.size() + --busy_ < most_decoders_) idle_.push_back(std::move(owned));
    decoder_freed_.notify_all();
  };
  const std::unique_ptr<decoder, decltype(give_back)> taken(idle_.back().release(), give_back);
  idle_.pop_back();
  ++busy_;
  lock.unlock();
  work(*taken);
}

std::shared_ptr<const placed_group> packed_blocks::group(const packed_frame& frame, u64 number) {
  const frame_block& from = frame.groups[number];
  if (from.entry.size == 0) throw_missing(from.offset);
  const auto load = [&] {
    auto placed = std::make_shared<placed_group>();
    with_decoder(group_memory_, [&](decoder& free) {
      sequence_group plain = free.loader.group(file_, frame, number);
      placed->layout = std::move(plain.layout);
      place_group(plain.sequences, from, placed->sequences);
    });
    return placed;
  };
  return groups_.get(from.key(), placed_group::memory_for(from.entry.totals) + entry_memory, load);
}

void packed_blocks::expect_group(const frame_block& from) {
  if (!groups_.find(from.key())) from.announce_to(file_);
}

std::vector<text_check> packed_blocks::checks(const packed_frame& frame) {
  for (const frame_block& next : std::span(frame.groups).subspan(frame.hidden_groups))
    next.announce_to(file_);
  std::vector<text_check> all;
  for (u64 number = frame.hidden_groups; number < frame.groups.size(); ++number) {
    try {
      with_decoder(group_memory_, [&](decoder& free) {
        const sequence_group found = free.loader.group(file_, frame, number);
        for (const text_check& next : found.checks)
          all.push_back({frame.groups[number].outer_start + next.end, next.hash});
      });
    } catch (const data_error&) {
      continue;  // Whoever reads the group's text meets the same fault.
    }
  }
  return all;
}

// The decoder is held until the literals have been used, which bounds how many blocks there are
// outside the cache.
void packed_blocks::use_literals(const frame_block& from, u64 wanted, bool keep,
                                 const std::function<void(std::string_view)>& use) {
  if (from.entry.size == 0) throw_missing(from.offset);
  const u64 count = from.entry.totals.literals;
  with_decoder(block_memory_, [&](decoder& free) {
    std::shared_ptr<const byte_buffer> found = literals_.find(from.key());
    if (!found && !keep) {
      free.loader.literals(file_, from, free.literals.resize(count), wanted);
      return use(free.literals.view());
    }
    const auto load = [&] {
      auto whole = std::make_shared<byte_buffer>();
      free.loader.literals(file_, from, whole->resize(count), count);
      return whole;
    };
    if (!found) found = literals_.get(from.key(), page_block::size_for(count) + entry_memory, load);
    use(found->view());
  });
}

bool packed_blocks::expect_literals(const frame_block& from) {
  if (literals_.find(from.key())) return false;
  from.announce_to(file_);
  return true;
}

void packed_blocks::clear() {
  return_pages(groups_.clear() + literals_.clear());
  const std::scoped_lock lock(mutex_);
  idle_.clear();
}

}  // namespace lzend::detail
