#include "remote/range_reader.hpp"

#include "base/stopping.hpp"

namespace lzend::detail {
namespace {

/// Fetching a gap of this size costs less than another request.
constexpr u64 widest_joined_gap = 64 * kibibyte;
/// The window grows by what has been read, so a reader that ends early has wasted little.
constexpr u64 first_window = 8 * mebibyte;
/// A walk ends after so many ranges.
constexpr u64 most_steps = 512;
/// A cache may ignore one range and honour the next.
constexpr u64 most_ignored_ranges = 3;

}  // namespace

range_reader::range_reader(remote_file& file, const file_version& version, u64 memory,
                           bool may_spool, std::shared_ptr<range_transfer> first)
    : file_(file), size_(version.size), memory_(memory), cache_(file, version, memory, may_spool) {
  if (first) cache_.adopt(std::move(first));
}

u64 range_reader::window() const { return std::min(memory_ / 4 * 3, first_window + served_); }

u64 range_reader::longest_request() const {
  return std::max(std::min(window() / 12, longest_answer_), 64 * kibibyte);
}

void range_reader::want(extent range) {
  if (range.offset < size_) wanted_.add({range.offset, std::min(range.size, size_ - range.offset)});
}

void range_reader::will_read(extent range) {
  const std::scoped_lock lock(mutex_);
  if (wanted_.count() < std::max(memory_ / kibibyte, 8 * most_steps)) want(range);
}

void range_reader::note_read(extent range) {
  const std::scoped_lock lock(mutex_);
  served_ += range.size;
  const extent gap = cache_.gap_around(range.offset);
  // An archive is opened from its end, and its directory mostly takes far less than 0.2%.
  const bool is_at_end = size_ - range.offset < kibibyte;
  const bool is_miss = gap.size != 0 && (is_at_end || wanted_.run_from(range.offset) == 0);
  want(guesser_.after(range, window()));
  if (!is_miss) return;
  const u64 margin = is_at_end
                         ? std::clamp(size_ / 512, 64 * kibibyte, std::min(window() / 2, mebibyte))
                         : guesser_.margin_for_miss(window() / 4);
  const u64 start = range.offset - std::min(range.offset - gap.offset, margin);
  want({start, std::min(gap.end(), range.end() + margin) - start});
  look_ahead(start);
}

/// False if the window is full before `until`.
bool range_reader::plan_between(u64 from, u64 until, plan& made) {
  for (auto next = wanted_.first_from(from); next && next->offset < until;
       next = wanted_.first_from(from)) {
    if (++made.steps > most_steps) return false;
    const u64 start = next->offset;
    if (const u64 spooled = cache_.spool().held().run_from(start)) {
      wanted_.remove({start, spooled});
      from = start + spooled;
      continue;
    }
    u64 cost = 0;
    if (const piece_cache::piece* present = cache_.use(start)) {
      from = present->end();
      cost = range_transfer::memory_for(present->body->range()->size);
    } else {
      const extent gap = cache_.gap_around(start);
      const extent* last = made.requests.empty() ? nullptr : &made.requests.back();
      if (last == nullptr || last->offset < gap.offset || last->offset > start ||
          start - last->end() > widest_joined_gap || start - last->offset >= longest_request())
        made.requests.push_back({start, 0});
      extent& request = made.requests.back();
      from = std::min({next->end(), gap.end(), until, request.offset + longest_request()});
      cost = from - request.end();
      request.size += cost;
    }
    if (cost > made.room) return false;
    made.room -= cost;
  }
  return true;
}

void range_reader::look_ahead(u64 from) {
  cache_.begin_round();
  plan made{{}, window()};
  bool is_all = plan_between(from, size_, made) && plan_between(0, from, made);
  // The last may still grow, or not fit the window. A later walk makes it.
  if (!is_all && !made.requests.empty() && made.requests.back().offset != from)
    made.requests.pop_back();
  for (const extent& next : made.requests) {
    if (cache_.fetch(next, wanted_)) continue;
    is_all = false;
    break;
  }
  if (is_all) wanted_.clear();
}

/// The piece for the start of a read. What was fetched ahead makes way for it, if need be.
piece_cache::piece* range_reader::claim(extent range) {
  if (piece_cache::piece* present = cache_.use(range.offset)) return present;
  const u64 missing = cache_.gap_around(range.offset).end() - range.offset;
  cache_.begin_round();
  if (missing != 0)
    cache_.fetch({range.offset, std::min({range.size, missing, longest_request()})}, wanted_);
  return cache_.use(range.offset);
}

u64 range_reader::read_some(u64 offset, std::span<char> out, maybe_fault& fault) {
  std::unique_lock lock(mutex_);
  cache_.begin_round();
  piece_cache::piece* own = cache_.use(offset);
  const u64 spooled = std::min<u64>(cache_.spool().held().run_from(offset), out.size());
  if (spooled == 0 && (own == nullptr || own->end() < offset + out.size()))
    want({offset, out.size()});
  if (own != nullptr) ++own->readers;
  const auto release = [&](piece_cache::piece* used) {
    if (!lock.owns_lock()) lock.lock();
    cache_.release(*used);
  };
  std::unique_ptr<piece_cache::piece, decltype(release)> held(own, release);
  if (wanted_.count() != 0) look_ahead(offset);
  if (spooled != 0) {
    wanted_.remove({offset, spooled});
    lock.unlock();
    cache_.spool().read(offset, out.first(spooled));
    return spooled;
  }
  if (own == nullptr) {
    own = claim({offset, out.size()});
    if (own == nullptr) {  // Other readers hold all the memory.
      lock.unlock();
      pause_or_stop();
      return 0;
    }
    ++own->readers;
    held.reset(own);
  }
  if (!own->is_settled) {
    lock.unlock();
    fault = file_.wait_for(*own->body);
    lock.lock();
    const extent missing = piece_cache::settle(*own);
    want(missing);
    if (!fault && missing.size != 0) longest_answer_ = own->size;
  }
  const u64 count = std::min<u64>(own->end() - std::min(own->end(), offset), out.size());
  if (count != 0) wanted_.remove({own->end() - own->size, own->size});
  lock.unlock();
  if (count != 0) own->body->bytes().copy(out.data(), count, offset - own->body->range()->offset);
  // A transfer that broke off behind some bytes goes on from there.
  if (fault && fault->nature == transfer_fault::kind::passing && !own->body->bytes().empty())
    fault.reset();
  return count;
}

maybe_fault range_reader::read(u64 offset, std::span<char> out) try {
  note_read({offset, out.size()});
  u64 ignored = 0;
  for (remote_file::patience tries(file_); !out.empty();) {
    maybe_fault fault;
    const u64 count = read_some(offset, out, fault);
    offset += count;
    out = out.subspan(count);
    if (count != 0) {
      tries.note_progress();
      ignored = 0;
    }
    if (!fault) continue;
    if (fault->nature == transfer_fault::kind::no_ranges) {
      if (++ignored == most_ignored_ranges) return fault;
      continue;
    }
    // Only a file that has shrunk lacks a range.
    tries.bear(fault->status == 416 ? transfer_fault::of_change("size") : *fault);
  }
  return std::nullopt;
} catch (...) {
  // What was announced will not be read now, and old faults must not fail later reads.
  const std::scoped_lock lock(mutex_);
  wanted_.clear();
  cache_.drop_unused(true);
  throw;
}

void range_reader::free_memory() {
  const std::scoped_lock lock(mutex_);
  wanted_.clear();
  cache_.drop_unused(false);
}

// If a thread of the parent had the lock, the pieces may be in any state.
void range_reader::abandon() {
  if (mutex_.try_lock()) cache_.forget();
}

}  // namespace lzend::detail
