// How a memory budget is shared out. Most functions take the bytes that are being divided, and give
// the most that one use may have of them. Those named `budget_...` go the other way, and give the
// figure for a refusal.
#pragma once

#include <algorithm>

#include "base/bits.hpp"

namespace lzend::detail::shares {

// The greedy parsing. With no limit on a phrase, the window grows with the phrases and never
// shrinks, so it must leave the index a share.

constexpr u64 unlimited_window(u64 budget) { return budget / 4 * 3; }

// Writing at a level. These depend on the budget alone, never on the number of threads, so that
// frames end at the same places with any number. The frame's literals and sequences get the rest.

constexpr u64 literal_coder(u64 budget) { return budget / 3; }
constexpr u64 anchor_table(u64 budget) { return budget / 5; }
constexpr u64 strand_table(u64 budget) { return budget / 10; }
constexpr u64 parser_ring(u64 budget) { return budget / 16; }
constexpr u64 catalogue(u64 budget) { return budget / 16; }
constexpr u64 longest_copy(u64 budget) { return budget / 100; }

/// The shares above grow with the budget, so what one budget lacks does not tell what another
/// needs. In a budget of this size or more, they always fit.
inline constexpr u64 enough_at_a_level = 20 * mebibyte;

// What the frame has not taken yet is spare. Threads borrow it, and give it back as the frame
// grows.

/// Until the first frame has begun, this much is taken to be spare.
constexpr u64 spare_at_first(u64 budget) { return budget / 2; }
constexpr u64 source_threads(u64 spare) { return spare / 4; }
constexpr u64 coder_threads(u64 spare) { return spare - source_threads(spare); }
constexpr u64 table_growth(u64 spare) { return spare / 2; }

// Once the frame has outgrown the parser's budget, nothing is spare but what is set aside here.
// `rest` is what the ring, the newest sequences and the maps of the blocks leave. The cache gets
// all that the tables do not.

/// An increment's text that is held until it is known to be short.
constexpr u64 short_text(u64 budget) { return budget / 128; }
constexpr u64 waiting_sequences(u64 budget) { return budget / 32; }
constexpr u64 dense_table(u64 rest) { return rest / 8; }
constexpr u64 sparse_table(u64 rest) { return rest / 12; }
/// For the threads. A small cache needs its memory more than they do.
constexpr u64 lent_by_cache(u64 rest) { return (rest - std::min(rest, 128 * mebibyte)) / 3; }

// Finding the recipes of originals, which comes off the parser's budget before all else.

constexpr u64 stretch_tokens(u64 budget) { return budget / 1024; }
/// For more stretches at once, even while the parser has nothing to lend.
constexpr u64 recipe_threads(u64 budget) { return std::min(budget / 32, 64 * mebibyte); }
/// No text has come yet, so the parser holds nothing.
constexpr u64 recipes_before_text(u64 budget) { return budget / 16; }

// Rebuilding originals. `lists` is what lists of names may take, and they count among those.

constexpr u64 rebuilding_threads(u64 lists) { return lists / 3; }
constexpr u64 rebuilt_stretches(u64 lists) { return std::min(lists / 8, 16 * mebibyte); }

// Decoding the pieces of a source on other threads. `room` is what the earlier pieces have left. A
// piece is held in several copies, so these bound its text, and its coded bytes as well.

constexpr u64 xz_block(u64 room) { return room / 4; }
constexpr u64 stream_batch(u64 room) { return room / 8; }
constexpr u64 window_of_batch(u64 room) { return room / 4; }

// Decoding from front to back. The frame comes first, and these share what it leaves.

constexpr u64 decoder_ring(u64 spare) { return spare / 4; }
constexpr u64 decoder_threads(u64 spare) { return spare / 4; }
constexpr u64 waiting_groups(u64 spare) { return spare / 4; }
/// A block that claims more than the budget allows is gathered this far, in case it is only cut.
constexpr u64 oversized_block(u64 budget) { return budget / 4; }

// Decoding a frame that does not fit, through a spool. Its groups wait until they have enough text
// for several windows, or until their layouts fill their share.

constexpr u64 spooled_batch(u64 budget) { return 4 * std::min(budget, bit(40)); }
constexpr u64 waiting_layouts(u64 budget) { return budget / 16; }
constexpr u64 budget_beside_waiting_layouts(u64 bytes) { return divide_up(bytes, 15) * 16; }

// Holding an open archive: its bytes if they come from a pipe, and its names.

constexpr u64 piped_archive(u64 budget) { return budget / 4; }
constexpr u64 budget_for_piped_archive(u64 bytes) { return 4 * bytes; }
/// What has come from URLs, or is on its way.
constexpr u64 fetched_bytes(u64 budget) { return std::min(budget / 10, 64 * mebibyte); }
constexpr u64 names(u64 budget) { return budget / 4 * 3; }
/// Names leave this much for windows and caches, beside what decoding one block takes.
inline constexpr u64 least_windows = 3 * mebibyte;
/// A budget that has room for these names, and for a reader that needs `reading` bytes.
constexpr u64 budget_for_names(u64 bytes, u64 reading) {
  return std::max(bytes / 3 * 4, bytes + reading + least_windows) + 16 * mebibyte;
}
/// A budget that has room for a further list, beside all that `budget` had room for.
constexpr u64 budget_beside_list(u64 budget, u64 bytes) { return budget + divide_up(bytes, 3) * 4; }
constexpr u64 listings(u64 budget) { return std::min(budget / 16, 256 * mebibyte); }
/// The maps of the files of bases.
constexpr u64 bases(u64 budget) { return budget / 2; }
constexpr u64 open_catalogue(u64 budget) { return budget / 8; }

// Reading ranges. The buffers of the threads that decode blocks come first, and `rest` is what they
// and the names leave.

constexpr u64 block_decoders(u64 budget) { return budget / 4; }
/// A second decoder halves the time, so two may take more.
constexpr u64 two_block_decoders(u64 budget) { return budget / 5 * 3; }
/// Other frames stay loaded beside a wide window only if they take no more than this.
constexpr u64 frames_beside_window(u64 rest) { return rest / 4; }
/// A cache that cannot hold all literals is of no use to a long read, so they get this or nothing.
constexpr u64 all_literals(u64 rest) { return rest / 2; }
/// If all groups fit in this share of what the literals leave, the window keeps to the next.
constexpr u64 all_groups(u64 rest) { return rest / 2; }
constexpr u64 window_beside_groups(u64 rest) { return rest / 2; }
/// Most of what is left goes to a wide window, which spares more work than the caches could.
constexpr u64 window_text(u64 rest) { return rest / 8 * 5; }
constexpr u64 window_plan(u64 rest) { return rest / 4; }
constexpr u64 cached_groups(u64 caches) { return caches / 2; }

// Searching.

constexpr u64 search_hits(u64 budget) { return budget / 8; }
/// The hits in a loaded frame, which takes `frame` bytes and leaves `spare`. However large the
/// budget, they stay small beside the frame: with more hits than that, a stream is the better way.
constexpr u64 hits_in_frame(u64 budget, u64 frame, u64 spare) {
  return std::min({search_hits(budget), spare / 2, std::max(frame / 16, 48 * mebibyte)});
}
constexpr u64 line_end_hits(u64 hits) { return hits / 4; }
/// The longest line that each thread may gather while it looks for hits.
constexpr u64 gathered_line(u64 hits, u64 threads) {
  return std::min(hits / 6 / threads, 8 * mebibyte);
}
/// For the text that a search holds. Its buffer grows by doubling, so a line may take half of this.
constexpr u64 held_text(u64 budget) { return budget / 4; }
/// A budget in which a line fits with as much context again.
constexpr u64 budget_for_line(u64 bytes) { return 16 * bytes; }
/// A longer line is not held, if the sink can take its place instead.
constexpr u64 line_read_once(u64 held_text) { return held_text / 4; }

// Rewriting an archive, where a decoder and a parser work side by side.

/// A decoder that needs more than this share for a whole frame works by windows, in the next share.
constexpr u64 whole_frame_beside_parser(u64 budget) { return budget / 2; }
constexpr u64 windows_beside_parser(u64 budget) { return budget / 3; }
/// A budget in which those shares leave a parser and a reader of windows what they need.
constexpr u64 budget_for_windows_and_parser(u64 reading, u64 parser) {
  return std::max(2 * parser, 3 * (reading + least_windows));
}
/// The copies of the names that a writer makes: a set, its list, and the directory on its way out.
constexpr u64 rewritten_names(u64 count, u64 bytes) { return 160 * count + 4 * bytes; }
inline constexpr u64 least_parser = 16 * mebibyte;
/// A budget in which a frame that takes `decoding` bytes to decode is parsed again as one frame. A
/// parser takes up to four times what the decoder does, beside its window and its coder.
constexpr u64 budget_to_parse_again(u64 decoding) { return 5 * decoding + 64 * mebibyte; }

}  // namespace lzend::detail::shares
