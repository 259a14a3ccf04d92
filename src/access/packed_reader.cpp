#include "access/packed_reader.hpp"

#include "base/jobs.hpp"

namespace lzend::detail {
namespace {

/// A read's list of fetches is carried out when it is this long, which bounds its memory.
constexpr u64 most_fetches = bit(15);
/// A first read of up to this size is often the only one, so it does no work for later ones.
constexpr u64 short_read = most_fetches - 1;
/// Phrases are handed out in batches of up to this many.
constexpr u64 phrase_batch = 4096;

/// Calls `work(i)` for each i below `count`, on up to `threads` threads.
template <class Work>
void share_out(u64 count, u64 threads, Work work) {
  std::atomic<u64> next = 0;
  const auto take = [&] {
    for (u64 i = next++; i < count; i = next++) work(i);
  };
  std::vector<std::future<void>> helpers;
  for (u64 i = 1; i < std::min(count, threads); ++i) helpers.push_back(start_job(true, take));
  take();
  for (std::future<void>& helper : helpers) helper.get();
}

}  // namespace

packed_reader::packed_reader(input_file& file, u64 memory, unsigned threads)
    : file_(file), threads_(threads_or_cores(threads)), blocks_(file, memory) {}

archive_facts packed_reader::add(const archive_place& place) {
  const auto head = v2::header::read(read_block(file_, place.start + signature_size, place));
  auto contents = v2::directory::read(read_ending(file_, place).directory(), place.start);
  archive_facts facts{parsing::packed, head.limit, head.level,
                      false,           {},         std::move(contents.members)};
  for (const v2::frame_entry& frame : contents.frames) {
    frames_.emplace_back(frame, place, head.limit);
    blocks_.make_room_for(frame);
    facts.frames.push_back({frame.totals().outer_text(), frame.literals(), frame.decode_memory()});
    facts.unwrapped = facts.unwrapped || frame.totals().added != 0;
  }
  return facts;
}

void packed_reader::fetch_all(const frame_map& frame, std::vector<fetch>& fetches, u8* out,
                              bool once) {
  std::vector<std::span<fetch>> missing;
  const auto reach = [](std::span<const fetch> same_block) {
    u32 end = 0;
    for (const fetch& next : same_block) end = std::max(end, next.first + next.count);
    return end;
  };
  const auto copy = [&](std::span<const fetch> same_block, bool in_part) {
    const u32 number = same_block[0].block;
    const packed_blocks::turn own(blocks_);
    const auto block = in_part ? blocks_.first_literals(frame, number, reach(same_block), own)
                               : blocks_.literals(frame, number, own);
    const char* literals = block->view().data();
    for (const fetch& next : same_block)
      std::memcpy(out + next.target, literals + next.first, next.count);
  };
  for (std::span<fetch> rest(fetches); !rest.empty();) {
    const u32 block = rest[0].block;
    const auto others = std::partition(rest.begin(), rest.end(),
                                       [&](const fetch& next) { return next.block == block; });
    const std::span<fetch> same_block(rest.begin(), others);
    blocks_.has_literals(frame, block) ? copy(same_block, false) : missing.push_back(same_block);
    rest = {others, rest.end()};
  }
  share_out(missing.size(), std::min(threads_, blocks_.turns()),
            [&](u64 i) { copy(missing[i], once); });
  fetches.clear();
}

u64 packed_reader::read_inner(group_cursor& cursor, const frame_map& frame, u64 from,
                              std::span<u8> out, bool once) {
  std::vector<fetch> fetches;
  std::vector<text_stretch> stack;
  u64 target = 0;
  u64 block = 0;
  u64 last_block = 0;
  const auto note = [&](u64 literal, u64 count) {
    while (count != 0) {
      const frame_map::place* own = &frame.literal_blocks[block];
      if (literal - own->first_literal >= own->entry.totals.literals) {
        block = frame_map::last_by(frame.literal_blocks, &frame_map::place::first_literal, literal);
        own = &frame.literal_blocks[block];
        last_block = std::max(last_block, block);
      }
      const u64 first = literal - own->first_literal;
      const u64 part = std::min(count, own->entry.totals.literals - first);
      fetches.push_back({static_cast<u32>(block), static_cast<u32>(first), static_cast<u32>(part),
                         static_cast<u32>(target)});
      literal += part;
      count -= part;
      target += part;
    }
    if (fetches.size() >= most_fetches) fetch_all(frame, fetches, out.data(), once);
    return true;
  };
  walk_sequences(cursor, {from, from + out.size(), cursor.locate(from)}, no_limit, stack, note,
                 [](u64 /*position*/, u64 /*count*/) { return false; });
  fetch_all(frame, fetches, out.data(), once);
  return last_block;
}

// A fault in the block is left for the read that needs it.
void packed_reader::read_ahead(const frame_map& frame, u64 block) {
  if (std::min(threads_, blocks_.turns()) == 1 || block >= frame.literal_blocks.size()) return;
  const std::unique_lock lock(ahead_mutex_, std::try_to_lock);
  if (!lock || blocks_.has_literals(frame, block)) return;
  if (ahead_.valid() && ahead_.wait_for(std::chrono::seconds(0)) == std::future_status::timeout)
    return;
  ahead_ = start_job(true, [this, &frame, block] {
    blocks_.literals(frame, block, packed_blocks::turn(blocks_));
  });
}

void packed_reader::read(u64 frame, u64 offset, std::span<u8> out, u64 planned) {
  const frame_map& map = frames_[frame];
  const u64 last_end = last_end_.exchange(offset + out.size());
  const bool goes_on = last_end == offset || planned > out.size();
  const u64 size = out.size();
  const bool is_lone = last_end == no_limit && !goes_on && out.size() <= short_read;
  group_cursor cursor(blocks_, map);
  u64 last_block = 0;
  for (u64 number = frame_map::last_by(map.groups, &frame_map::place::outer_start, offset);
       !out.empty(); ++number) {
    const frame_map::place& own = map.groups[number];
    const auto group = blocks_.group(map, number);
    const u64 outer = offset - own.outer_start;
    const std::span<u8> part =
        out.first(std::min(out.size(), own.entry.totals.outer_text() - outer));
    const u64 from = group->layout.inner_before(outer);
    const u64 count = group->layout.inner_before(outer + part.size()) - from;
    if (count != 0) {
      last_block = read_inner(cursor, map, own.inner_start + from, part.last(count),
                              is_lone && part.size() == size);
    }
    group->layout.wrap(outer, part);
    offset += part.size();
    out = out.subspan(part.size());
  }
  if (goes_on) read_ahead(map, last_block + 1);
}

std::vector<phrase> packed_reader::phrases(u64 frame, u64 first, u64 before) {
  const frame_map& map = frames_[frame];
  const u64 number = frame_map::last_by(map.groups, &frame_map::place::first_literal, first);
  const u64 block = frame_map::last_by(map.literal_blocks, &frame_map::place::first_literal, first);
  const auto group = blocks_.group(map, number);
  const std::vector<placed_sequence>& all = group->sequences;

  std::vector<phrase> batch;
  {
    const packed_blocks::turn turn(blocks_);
    const auto literals = blocks_.literals(map, block, turn);
    const u64 count = std::min(all.back().literal - first, phrase_batch);
    for (const char byte :
         literals->view().substr(first - map.literal_blocks[block].first_literal, count)) {
      batch.push_back({1, no_source, static_cast<u8>(byte)});
    }
  }
  group_cursor cursor(blocks_, map);
  auto own = std::partition_point(
      all.begin(), all.end(), [&](const placed_sequence& other) { return other.literal < first; });
  for (; own->literal < first + batch.size(); ++own) {
    if (own->copy == 0) continue;
    const u64 last = own->literals_start() - own->distance - 1;
    const placed_sequence& holder = *cursor.get(cursor.locate(last));
    if (last < holder.literals_start()) {
      v2::throw_impossible_sequence(map.origin.start + map.groups[number].entry.position);
    }
    phrase& copying = batch[own->literal - first];
    copying.length = u64{own->copy} + 1;
    copying.source = before + holder.literal + (last - holder.literals_start());
  }
  return batch;
}

void packed_reader::load_all() {
  for (const frame_map& frame : frames_) {
    share_out(frame.literal_blocks.size(), std::min(threads_, blocks_.turns()),
              [&](u64 i) { blocks_.literals(frame, i, packed_blocks::turn(blocks_)); });
    share_out(frame.groups.size(), threads_, [&](u64 i) { blocks_.group(frame, i); });
  }
}

}  // namespace lzend::detail
