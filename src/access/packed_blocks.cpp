#include "access/packed_blocks.hpp"

#include "format/v2/literal_block.hpp"

namespace lzend::detail {
namespace {

/// More threads than this gain nothing from decoding at once.
constexpr u64 most_turns = 16;

u64 placed_size(const v2::block_totals& totals) {
  return (totals.sequences + 1) * sizeof(placed_sequence) +
         2 * totals.series * (sizeof(line_series) + sizeof(u64)) + 4 * cache_line;
}

/// Blocks are cached by where they lie in the file.
u64 offset_of(const frame_map& frame, const frame_map::place& own) {
  return frame.origin.start + own.entry.position;
}

}  // namespace

frame_map::frame_map(const v2::frame_entry& frame, const archive_origin& where, u64 phrase_limit)
    : origin(where), limit(phrase_limit) {
  u64 held = 0;
  place next{};
  for (const v2::block_entry& entry : frame.blocks()) {
    if (!entry.totals.is_group()) {
      literal_blocks.push_back({entry, held, 0, 0});
      held += entry.totals.literals;
      continue;
    }
    next.entry = entry;
    groups.push_back(next);
    next.first_literal += entry.totals.literals;
    next.inner_start += entry.totals.text;
    next.outer_start += entry.totals.outer_text();
  }
}

u64 frame_map::last_by(const std::vector<place>& places, u64 place::*field, u64 value) {
  u64 low = 0;
  for (u64 count = places.size(); count > 1; count -= count / 2) {
    low += places[low + count / 2].*field <= value ? count / 2 : 0;
  }
  return low;
}

// Turns get up to a quarter of the budget. Groups come next, as every read needs more of them.
void packed_blocks::make_room_for(const v2::frame_entry& frame) {
  block_memory_ = std::max(block_memory_, frame.block_memory());
  for (const v2::block_entry& entry : frame.blocks()) {
    if (!entry.totals.is_group()) continue;
    group_memory_ = std::max(group_memory_, v2::group::memory_for(entry.totals) + 3 * entry.size);
    all_groups_ += placed_size(entry.totals);
  }
  turns_ = std::clamp<u64>(budget_ / 4 / block_memory_, 1, most_turns);
  const u64 rest = budget_ - std::min(budget_, turns_ * block_memory_ + group_memory_);
  const u64 for_groups = std::min(all_groups_, rest / 2);
  groups_.set_size(for_groups);
  literals_.set_size(rest - for_groups);
}

packed_blocks::turn::turn(packed_blocks& blocks) : blocks_(blocks) {
  std::unique_lock lock(blocks.mutex_);
  blocks.turn_ended_.wait(lock, [&] { return blocks.taken_turns_ < blocks.turns_; });
  ++blocks.taken_turns_;
}

packed_blocks::turn::~turn() {
  const std::scoped_lock lock(blocks_.mutex_);
  --blocks_.taken_turns_;
  blocks_.turn_ended_.notify_one();
}

std::shared_ptr<const placed_group> packed_blocks::group(const frame_map& frame, u64 number) {
  const frame_map::place& own = frame.groups[number];
  const u64 offset = offset_of(frame, own);
  const auto load = [&] {
    if (group_memory_ > budget_)
      throw memory_error("decoding", group_memory_ + block_memory_, budget_);
    byte_buffer buffer;
    v2::stream_decoder decoder;
    v2::group plain = v2::group::read(v2::read_listed_block(file_, frame.origin, own.entry, buffer),
                                      frame.limit, decoder);
    auto placed = std::make_shared<placed_group>();
    placed->layout = std::move(plain.layout);
    placed->sequences.reserve(plain.sequences.size() + 1);
    u64 start = own.inner_start;
    u64 literal = own.first_literal;
    for (const sequence& next : plain.sequences) {
      if (!next.fits_at(start)) v2::throw_impossible_sequence(offset);
      placed->sequences.push_back({start, next.copy, next.distance, literal, 0});
      start += next.copy + next.literals;
      literal += next.literals;
    }
    placed->sequences.push_back({start, 0, 0, literal, 0});
    return placed;
  };
  return std::static_pointer_cast<const placed_group>(
      groups_.get(offset, placed_size(own.entry.totals), load));
}

std::shared_ptr<const byte_buffer> packed_blocks::first_literals(const frame_map& frame, u64 number,
                                                                 u64 wanted, const turn& /*own*/) {
  if (block_memory_ > budget_) {
    throw memory_error("decoding", group_memory_ + block_memory_, budget_);
  }
  const v2::block_entry& entry = frame.literal_blocks[number].entry;
  byte_buffer buffer;
  auto block = std::make_shared<byte_buffer>();
  v2::literal_decoder().decode(v2::read_listed_block(file_, frame.origin, entry, buffer), *block,
                               wanted);
  return block;
}

std::shared_ptr<const byte_buffer> packed_blocks::literals(const frame_map& frame, u64 number,
                                                           const turn& own) {
  const frame_map::place& place = frame.literal_blocks[number];
  const u64 count = place.entry.totals.literals;
  return std::static_pointer_cast<const byte_buffer>(
      literals_.get(offset_of(frame, place), page_block::size_for(count),
                    [&] { return first_literals(frame, number, count, own); }));
}

bool packed_blocks::has_literals(const frame_map& frame, u64 number) {
  return literals_.find(offset_of(frame, frame.literal_blocks[number])) != nullptr;
}

void packed_blocks::clear() {
  groups_.clear();
  literals_.clear();
}

}  // namespace lzend::detail
