#include "format/frame_loader.hpp"

#include <lzend/text.hpp>
#include <lzend/url.hpp>

#include "base/content_hash.hpp"
#include "base/wording.hpp"

namespace lzend::detail {
namespace {

/// Must be called in a catch block.
[[noreturn]] void blame_base(const base_file& home) {
  const std::string subject = "its base '" + printable(home.name) + "': ";
  try {
    throw;
  } catch (const data_error& fault) {
    throw base_fault(fault.cause(), subject + problem_of(fault), fault.offset());
  } catch (const url_error& problem) {
    throw url_error(subject + problem.what(), problem.code(), problem.status());
  } catch (const error& problem) {
    throw error(problem.cause(), subject + problem.what(), problem.code());
  }
}

/// The numbers of the first `blocks` blocks of literals, and behind those of the groups, in about
/// the order of the file, so that a slow storage can fetch it from front to back.
std::vector<u64> loading_order(const packed_frame& frame, u64 blocks) {
  std::vector<u64> order;
  u64 block = 0;
  for (u64 group = 0; group < frame.groups.size(); ++group) {
    const u64 used = frame.groups[group].first_literal + frame.groups[group].entry.totals.literals;
    while (block < blocks && frame.literal_blocks[block].first_literal < used)
      order.push_back(block++);
    order.push_back(blocks + group);
  }
  while (block < blocks) order.push_back(block++);
  return order;
}

}  // namespace

// No offset has the top bit.
u64 frame_block::key() const {
  if (!borrowed) return offset;
  const std::array<u64, 4> marks = {reinterpret_cast<std::uintptr_t>(home()), offset,
                                    entry.totals.literals, entry.totals.outer_text()};
  return hash_of({reinterpret_cast<const char*>(marks.data()), sizeof marks}, 0) | bit(63);
}

void frame_block::trim(sequence_group& found) const {
  if (!borrowed || borrowed->stored == entry.totals) return;
  found.sequences.resize(std::min<u64>(found.sequences.size(), entry.totals.sequences));
  found.layout = {};
  found.checks.clear();
  if (found.totals() != entry.totals) throw_damaged("a block differs from its index", offset);
}

packed_frame::packed_frame(const frame_entry& frame, u64 archive_start, u64 phrase_limit)
    : limit(phrase_limit) {
  for (const block_entry& entry : frame.blocks()) add(entry, archive_start + entry.position);
}

void packed_frame::add(const block_entry& entry, u64 offset,
                       std::shared_ptr<const borrowed_block> borrowed) {
  const bool lost = entry.size == 0;
  has_lost_blocks = has_lost_blocks || lost;
  if (entry.totals.is_group()) {
    groups.push_back({entry, offset, totals.literals, totals.sequences, totals.text, text_size(),
                      std::move(borrowed)});
    totals += entry.totals;
    if (!lost) allow_for(groups.back().stored());
  } else {
    literal_blocks.push_back({entry, offset, literals, 0, 0, 0, std::move(borrowed)});
    literals += entry.totals.literals;
    if (!lost) allow_for(literal_blocks.back().stored());
  }
}

archive_facts read_packed_index(const storage& file, const archive_place& place,
                                std::optional<u64> memory, std::vector<packed_frame>& maps) {
  const auto head = packed_header::read(file, place);
  auto directory =
      packed_directory::read(read_ending(file, place), place.start, memory.has_value());
  directory.expect_fits(head, place.start + place.directory_position);
  if (memory) directory.fetch_noted(file, place, *memory);
  archive_facts facts = head.facts();
  facts.members = std::move(directory.members);
  facts.recipes = std::move(directory.recipes);
  const auto end_of = [&](const block_entry& next) {
    return place.start + next.position + next.size;
  };
  for (const frame_entry& frame : directory.frames) {
    maps.emplace_back(frame, place.start, head.limit);
    const block_totals& totals = frame.totals();
    // The first block is the first to be overwritten, and the last has the hash of the text.
    facts.frames.push_back({totals.outer_text(),
                            frame.literals(),
                            frame.decode_memory(),
                            {end_of(frame.blocks().front()), end_of(frame.blocks().back())}});
    facts.unwrapped = facts.unwrapped || totals.added + totals.stretches != 0;
  }
  return facts;
}

void place_group(std::span<const sequence> all, const frame_block& from,
                 std::vector<placed_sequence>& out) {
  const block_totals& totals = from.entry.totals;
  out.resize(all.size() + 1);
  place_sequences(all, from.inner_start, from.first_literal, out.data());
  out.back() = {from.inner_start + totals.text, 0, 0, from.first_literal + totals.literals, 0, 0};
}

block read_frame_block(const storage& file, const frame_block& from, std::span<char> buffer) try {
  const block_entry entry = from.stored();
  if (entry.size == 0) throw_missing(from.offset);
  read_exactly(from.storage_in(file), from.offset, buffer);
  const archive_origin origin{from.offset - entry.position, file_format::version_2};
  const block found = open_block({buffer.data(), buffer.size()}, from.offset, origin);
  if (found.kind != entry.kind() || block_entry::of(found, origin) != entry) {
    throw_damaged("a block differs from its index", from.offset);
  }
  return found;
} catch (const error&) {
  if (from.home() != nullptr && !from.home()->name.empty()) blame_base(*from.home());
  throw;
}

block block_loader::read(const storage& file, const frame_block& from) {
  // One huge page is quicker to get than dozens of small ones.
  if (from.entry.size > page_block::huge_page / 8) buffer_.resize(page_block::huge_page);
  return read_frame_block(file, from, buffer_.resize(from.entry.size));
}

void block_loader::literals(const storage& file, const frame_block& from, std::span<char> out,
                            u64 wanted) {
  const field_reader payload = read(file, from).fields(block_kind::literals);
  const u64 stored = from.stored().totals.literals;
  if (stored == out.size()) return literals_.decode(payload, out, wanted);
  literals_.decode(payload, uncut_.resize(stored), wanted);
  uncut_.view().copy(out.data(), wanted);
}

void block_loader::literals(const block& from, byte_buffer& out) {
  literals_.decode(from.fields(block_kind::literals), out);
}

sequence_group block_loader::group(const block& from, u64 limit, u64 inner_start) {
  sequence_group found = sequence_group::read(from, limit, streams_);
  u64 start = inner_start;
  for (const sequence& next : found.sequences) {
    if (!next.fits_at(start)) throw_impossible_sequence(from.offset);
    start += next.size();
  }
  for (const changed_stretch& turn : found.layout.turns) {
    if (inner_start + turn.source() > sequence::most_text) throw_impossible_turn(from.offset);
  }
  return found;
}

sequence_group block_loader::group(const storage& file, const packed_frame& frame, u64 number) {
  const frame_block& from = frame.groups[number];
  sequence_group found = group(read(file, from), frame.limit, from.inner_start);
  from.trim(found);
  if (found.inner_reach(from.inner_start) > frame.totals.text) throw_impossible_turn(from.offset);
  return found;
}

kin_order load_frame(const storage& file, const packed_frame& frame, frame_part part, u64 threads,
                     sequence_store& store,
                     const std::function<void(u64, sequence_group)>& on_group) {
  const bool is_whole = part == frame_part::whole;
  store.allocate(frame.literals, frame.totals.sequences, frame.totals.text);
  const std::span<char> literals = is_whole ? store.allocate_literals() : std::span<char>();
  const u64 blocks = is_whole ? frame.literal_blocks.size() : 0;
  for (u64 i = 0; i < blocks; ++i) frame.literal_blocks[i].announce_to(file);
  for (const frame_block& next : frame.groups) next.announce_to(file);
  const std::vector<u64> turns = loading_order(frame, blocks);
  share_out<block_loader>(turns.size(), threads, [&](block_loader& loader, u64 turn) {
    const u64 i = turns[turn];
    if (i < blocks) {
      const frame_block& from = frame.literal_blocks[i];
      const u64 count = from.entry.totals.literals;
      return loader.literals(file, from, literals.subspan(from.first_literal, count), count);
    }
    const frame_block& from = frame.groups[i - blocks];
    sequence_group found = loader.group(file, frame, i - blocks);
    store.put(from.first_sequence, from.inner_start, from.first_literal, found.sequences);
    found.sequences = std::vector<sequence>();
    on_group(i - blocks, std::move(found));
  });
  kin_order order(store, threads);
  order.visit(threads, [&] {
    return [&](u64 first, u64 count) {
      if (const std::optional<u64> wrong = store.link(first, count))
        throw_impossible_sequence(frame.groups[frame.group_at_inner(store[*wrong].start)].offset);
    };
  });
  return order;
}

}  // namespace lzend::detail
