#include "rewrite/old_options.hpp"

#include "codec/packed_writer.hpp"
#include "format/frame_loader.hpp"

namespace lzend::detail {
namespace {

/// Another version of a coder's library may do worse by this fraction at the same level.
constexpr u64 tolerance = 100;

void raise_level_for(const storage& file, const frame_block& from, u64 memory,
                     parser_options& options) {
  const u64 count = from.entry.totals.literals;
  const auto fits = [&] {
    return packed_writer::trial_memory(settings_of(options), count) + from.entry.decode_memory() <=
           memory;
  };
  if (options.level == highest_level || from.entry.size == 0) return;
  // A block that is larger than a level makes them comes from a higher one.
  while (settings_of(options).block < count) ++options.level;
  if (!fits()) return;
  byte_buffer literals;
  block_loader().literals(file, from, literals.resize(count), count);
  const int before = options.level;
  for (; options.level <= highest_level; ++options.level) {
    // A level that cannot be tried is the first that is not known to do worse.
    if (!fits() || packed_writer::coded_size(settings_of(options), literals.view()) <=
                       from.entry.size + from.entry.size / tolerance) {
      return;
    }
  }
  options.level = before;
}

}  // namespace

parser_options options_to_keep(const archive& source, part_span parts, u64 memory) {
  parser_options options{.limit = 0, .threads = budget_of(source).threads()};
  for (const archive_part& part : parts) {
    options.limit = std::max(options.limit, part.options.limit);
    options.level = std::max(options.level, part.options.level);
    options.fast = options.fast || part.options.fast;
    options.extreme = options.extreme || part.options.extreme;
    options.unwrap = options.unwrap && part.options.unwrap;
  }
  options.fast = options.fast && options.level == 0;
  if (options.level == 0 || memory == 0) return options;

  const u64 start = parts.front().text.offset;
  for (const packed_frame* frame : packed_maps(source, {start, parts.back().text.end() - start})) {
    // An append with another coder leaves the block before it partly filled.
    const std::vector<frame_block>& blocks = frame->literal_blocks;
    const u64 hidden_literals =
        frame->hidden_groups == 0 ? 0 : frame->groups[frame->hidden_groups].first_literal;
    for (const frame_block& next : blocks) {
      if (next.first_literal < hidden_literals ||
          (&next != &blocks.back() && std::has_single_bit(next.entry.totals.literals)))
        continue;
      raise_level_for(storage_of(source), next, memory, options);
    }
  }
  return options;
}

}  // namespace lzend::detail
