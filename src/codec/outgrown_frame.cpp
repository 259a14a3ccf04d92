#include "codec/outgrown_frame.hpp"

#include "base/shares.hpp"
#include "codec/past_sifting.hpp"

namespace lzend::detail {
namespace {

/// A cache is of use only if it holds this many blocks.
constexpr u64 least_blocks = 3;
constexpr u64 cache_for_short_text = 160 * mebibyte;

/// What the ring and a chunk take.
u64 input_memory(const packed_sizes& sizes) {
  return page_block::fitted_size(sizes.window + text_ring::margin) + sizes.chunk;
}

/// The writer's own blocks lie in a local file, but those of a base may not.
void announce_borrowed(const std::vector<frame_block>& blocks) {
  for (const frame_block& next : blocks) {
    if (next.home() != nullptr) next.announce_to(*next.home()->bytes);
  }
}

}  // namespace

std::optional<outgrown_plan> outgrown_plan::make(u64 budget, const packed_sizes& sizes,
                                                 const frame_entry& frame) {
  u64 largest = sizes.block;
  for (const block_entry& next : frame.blocks()) {
    if (!next.totals.is_group()) largest = std::max(largest, next.totals.literals);
  }
  const u64 backlog = std::max(shares::waiting_sequences(budget) / sizeof(placed_sequence),
                               2 * block_sizes::for_literals(sizes.block).group);
  const u64 tail = sizes.block + sizes.unparsed() + sizes.longest +
                   (backlog + sizes.unparsed_sequences()) * sizeof(placed_sequence);
  const u64 fixed = input_memory(sizes) + tail + packed_writer::memory_to_keep(frame, sizes.block) +
                    frame_cache::index_memory_for(frame.blocks().size(), frame.totals().sequences);
  u64 rest = budget - std::min(budget, fixed);
  rest -= shares::lent_by_cache(rest);
  const table_sizes tables{std::bit_floor(shares::dense_table(rest)), shares::sparse_table(rest)};
  const u64 least = std::max(least_blocks * largest, mebibyte);
  if (rest - tables.dense - tables.sparse < least + mebibyte) return std::nullopt;
  return outgrown_plan{tables, backlog, least};
}

void outgrown_plan::shrink_for(u64 text) {
  tables.dense = std::min(tables.dense, std::bit_ceil(2 * sizeof(u64) * text));
  tables.sparse = std::min(tables.sparse, tables.dense / 2);
  most_cache = std::min(most_cache, std::max(least_cache, cache_for_short_text));
}

outgrown_frame::outgrown_frame(sequence_store& store, packed_parser& parser, packed_writer& writer,
                               const outgrown_plan& plan, u64 budget)
    : store_(store),
      parser_(parser),
      writer_(writer),
      plan_(plan),
      cache_(store, writer),
      dropped_(writer.open_frame().totals().sequences - writer.rest().first_sequence) {
  drop_written();
  const packed_sizes& sizes = parser_.sizes();
  store_.reserve(sizes.unparsed(), sizes.unparsed_sequences(), sizes.unparsed());
  parser_.read_through(cache_, plan_.tables);
  fit_cache(budget);
}

// The parser may look at the last sequence that is settled.
void outgrown_frame::drop_written() {
  const u64 dropped = std::max<u64>(writer_.rest().first_sequence, 1) - 1;
  store_.drop_before(dropped, writer_.rest().first_literal);
  dropped_ += dropped;
  parser_.forget(dropped);
  writer_.forget(dropped);
}

u64 outgrown_frame::measure() const {
  const packed_sizes& sizes = parser_.sizes();
  const u64 sequences = dropped_ + store_.size();
  return input_memory(sizes) + parser_.table_memory() +
         store_.memory_with(sizes.unparsed(), sizes.unparsed_sequences(), sizes.unparsed()) +
         writer_.kept_memory() + frame_cache::index_memory_for(writer_.blocks_begun(), sequences);
}

// A change of size drops pages, so the cache leaves a little room, and takes more only by steps.
void outgrown_frame::fit_cache(u64 budget) {
  beside_cache_ = measure();
  u64 room = budget - std::min(budget, beside_cache_);
  room = std::min(room - shares::lent_by_cache(room), plan_.most_cache);
  const u64 held = cache_.page_memory();
  if (room < held || room > held + held / 8 || held == 0) cache_.resize(room - room / 64);
}

bool outgrown_frame::make_room(u64 budget) {
  drop_written();
  if (!writer_.written().can_keep() || measure() + plan_.least_cache > budget) return false;
  fit_cache(budget);
  const packed_sizes& sizes = parser_.sizes();
  store_.reserve(sizes.unparsed(), sizes.unparsed_sequences(), sizes.unparsed());
  return true;
}

// Literals come in the order of their sequences, so each block is needed for one stretch of those.
void outgrown_frame::index(const byte_callback& on_new_literals) {
  const packed_frame& map = writer_.written().map();
  announce_borrowed(map.literal_blocks);
  announce_borrowed(map.groups);
  u64 blocks = 0;
  u64 first = 0;  // The number of the first of `held`.
  std::string_view held;
  const auto index_runs = [&](std::span<const placed_sequence> all) {
    for (u64 i = 0; i + 1 < all.size(); ++i) {
      for (u64 literal = all[i].literal; literal < all[i + 1].literal;) {
        if (literal == first + held.size()) {
          first = literal;
          if (blocks == map.literal_blocks.size()) {
            held = as_text(store_.literal(first), store_.held_literals() - first);
          } else {
            cache_.add_literals(held = writer_.literals(blocks++));
            if (on_new_literals) on_new_literals(held);
          }
        }
        const std::string_view rest = held.substr(literal - first);
        const std::string_view run = rest.substr(0, all[i + 1].literal - literal);
        parser_.index_old_run(all[i].literals_start() + (literal - all[i].literal), literal, run,
                              rest.size(), on_new_literals != nullptr);
        literal += run.size();
      }
    }
  };
  for (u64 number = 0; number < map.groups.size(); ++number) {
    const std::span<const placed_sequence> all = writer_.sequences(number);
    cache_.add_group(all);
    index_runs(all);
  }
  const u64 unwritten = writer_.rest().first_sequence;
  index_runs({&store_[unwritten], store_.size() - unwritten + 1});
  writer_.pass_blocks_to(cache_);
}

void outgrown_frame::index_for(const anchor_sieve& sieve, const borrowed_past& past, u64 budget) {
  // The pages that are kept are few, so the threads get half of the cache for now.
  cache_.resize(
      std::max(cache_.page_memory() / 2, std::min(cache_.page_memory(), plan_.least_cache)));
  std::vector<anchor> found = sift_past(past, sieve, parser_.judge(), cache_, writer_.threads(),
                                        budget - std::min(budget, memory()));
  fit_cache(budget);
  announce_borrowed(past.map.groups);
  auto next = found.begin();
  for (u64 number = 0; number < past.map.groups.size(); ++number) {
    const std::span<const placed_sequence> all = writer_.sequences(number);
    cache_.add_group(all);
    for (; next != found.end() && next->position < all.back().literal; ++next) {
      const placed_sequence& own =
          *(std::ranges::partition_point(
                all, [&](const placed_sequence& one) { return one.literal <= next->position; }) -
            1);
      next->position = own.literals_start() + (next->position - own.literal);
    }
  }
  parser_.index_sifted({found.begin(), next});
  writer_.pass_blocks_to(cache_);
}

}  // namespace lzend::detail
