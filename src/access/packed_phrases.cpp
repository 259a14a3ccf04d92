#include "access/packed_phrases.hpp"

namespace lzend::detail {
namespace {

/// Phrases are handed out in batches of up to this many.
constexpr u64 phrase_batch = 4096;

}  // namespace

std::vector<phrase> packed_phrases(packed_blocks& blocks, const packed_frame& map, u64 first,
                                   u64 before) {
  const u64 number = packed_frame::last_by(map.groups, &frame_block::first_literal, first);
  const frame_block& block = map.literal_blocks[map.block_of_literal(first)];
  const auto group = blocks.group(map, number);
  const std::vector<placed_sequence>& all = group->sequences;

  std::vector<phrase> batch;
  blocks.use_literals(block, 0, true, [&](std::string_view literals) {
    const u64 count = std::min(all.back().literal - first, phrase_batch);
    for (const char byte : literals.substr(first - block.first_literal, count)) {
      batch.push_back({1, no_source, static_cast<u8>(byte)});
    }
  });
  auto here = std::partition_point(
      all.begin(), all.end(), [&](const placed_sequence& other) { return other.literal < first; });
  for (; here->literal < first + batch.size(); ++here) {
    if (here->copy == 0) continue;
    const u64 last = here->source_end() - 1;
    const auto earlier = blocks.group(map, map.group_at_inner(last));
    const placed_sequence& holder = earlier->sequences[earlier->locate(last)];
    if (!holder.is_literal(last)) throw_impossible_sequence(map.groups[number].offset);
    phrase& copying = batch[here->literal - first];
    copying.length = u64{here->copy} + 1;
    copying.source = before + holder.literal_at(last);
  }
  return batch;
}

}  // namespace lzend::detail
