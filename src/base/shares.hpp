// How a memory budget is shared out. Each function takes the bytes that are being divided, and
// gives the most that one use may have of them.
#pragma once

#include <algorithm>

#include "base/bits.hpp"

namespace lzend::detail::shares {

// Writing at a level. These depend on the budget alone, never on the number of threads, so that
// frames end at the same places with any number. The frame's literals and sequences get the rest.

constexpr u64 literal_coder(u64 budget) { return budget / 3; }
constexpr u64 anchor_table(u64 budget) { return budget / 5; }
constexpr u64 strand_table(u64 budget) { return budget / 10; }
constexpr u64 parser_ring(u64 budget) { return budget / 16; }
constexpr u64 catalogue(u64 budget) { return budget / 16; }
constexpr u64 longest_copy(u64 budget) { return budget / 100; }

/// These shares grow with the budget, so what one budget lacks does not tell what another needs.
/// From this one on, they always fit.
inline constexpr u64 enough_at_a_level = 20 * mebibyte;

// What the frame has not taken yet is spare. Threads borrow it, and give it back as the frame
// grows.

constexpr u64 source_threads(u64 spare) { return spare / 4; }
constexpr u64 coder_threads(u64 spare) { return spare - source_threads(spare); }
constexpr u64 table_growth(u64 spare) { return spare / 2; }

// Decoding from front to back. The frame comes first, and these share what it leaves.

constexpr u64 decoder_ring(u64 spare) { return spare / 4; }
constexpr u64 decoder_threads(u64 spare) { return spare / 4; }
constexpr u64 waiting_groups(u64 spare) { return spare / 4; }
/// A block that claims more than the budget allows is gathered this far, in case it is only cut.
constexpr u64 oversized_block(u64 budget) { return budget / 4; }

// Reading parts. The buffers of the threads that decode blocks come first.

constexpr u64 piped_archive(u64 budget) { return budget / 4; }
constexpr u64 budget_for_piped_archive(u64 bytes) { return 4 * bytes; }
constexpr u64 names(u64 budget) { return budget / 4 * 3; }
/// Names leave this much for windows and caches, beside what decoding one block takes.
inline constexpr u64 least_windows = 3 * mebibyte;
/// A budget that has room for these names, and for a reader that needs `reading` bytes.
constexpr u64 budget_for_names(u64 bytes, u64 reading) {
  return std::max(bytes / 3 * 4, bytes + reading + least_windows) + 16 * mebibyte;
}
constexpr u64 listings(u64 budget) { return std::min(budget / 16, 256 * mebibyte); }
constexpr u64 open_catalogue(u64 budget) { return budget / 8; }
constexpr u64 block_decoders(u64 budget) { return budget / 4; }
/// A second decoder halves the time, and so may take more.
constexpr u64 two_block_decoders(u64 budget) { return budget / 5 * 3; }
/// When a long read must share the rest with the caches, a wide window spares the most work.
constexpr u64 window_text(u64 rest) { return rest / 8 * 5; }
constexpr u64 window_plan(u64 rest) { return rest / 4; }
/// A cache that cannot hold all literals is of no use to a long read, so they get this or nothing.
constexpr u64 all_literals(u64 rest) { return rest / 2; }
/// If all groups fit too, the caches keep them, and the window makes do with what is left.
constexpr u64 all_groups(u64 rest) { return rest / 2; }
constexpr u64 window_beside_groups(u64 rest) { return rest / 2; }
/// Other frames stay loaded beside a wide window only if they take no more than this.
constexpr u64 frames_beside_window(u64 rest) { return rest / 4; }
constexpr u64 cached_groups(u64 caches) { return caches / 2; }

// Searching, and rewriting an archive.

constexpr u64 search_hits(u64 budget) { return budget / 8; }
/// For the text that a search holds. Its buffer grows by doubling, so a line may take half of that.
constexpr u64 held_text(u64 budget) { return budget / 4; }
/// A budget in which a line fits with as much context again.
constexpr u64 budget_for_line(u64 bytes) { return 16 * bytes; }
/// A longer line is not held, if the sink can take its place instead.
constexpr u64 line_read_once(u64 held_text) { return held_text / 4; }
/// A decoder that needs more than this beside a parser works by windows, in the next share.
constexpr u64 whole_frame_beside_parser(u64 budget) { return budget / 2; }
constexpr u64 windows_beside_parser(u64 budget) { return budget / 3; }
/// The copies of the names that a writer makes: a set, its list, and the directory on its way out.
constexpr u64 rewritten_names(u64 count, u64 bytes) { return 160 * count + 4 * bytes; }
inline constexpr u64 least_parser = 16 * mebibyte;
/// A budget in which a frame that takes `decoding` bytes to decode is parsed again as one frame. A
/// parser takes up to four times what the decoder does, beside its window and its coder.
constexpr u64 budget_to_parse_again(u64 decoding) { return 5 * decoding + 64 * mebibyte; }

}  // namespace lzend::detail::shares
