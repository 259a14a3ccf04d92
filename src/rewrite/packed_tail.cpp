#include "rewrite/packed_tail.hpp"

#include "access/behind_archive.hpp"
#include "format/frame_loader.hpp"
#include "rewrite/catalogue_tail.hpp"

namespace lzend::detail {
namespace {

/// `rest` gets the layouts and the checks of the groups from number `first_group` on, which are
/// `recoded`.
void take_up(const packed_frame& frame, u64 first_group, std::span<const sequence_group> recoded,
             unwritten_part& rest) {
  for (u64 i = 0; i < recoded.size(); ++i) {
    const frame_block& place = frame.groups[first_group + i];
    const text_layout& layout = recoded[i].layout;
    rest.add(layout.lines.series(), place.inner_start);
    for (const auto& [from, to] :
         {std::pair(&layout.turns, &rest.turns), {&layout.cases, &rest.cases}}) {
      for (const changed_stretch& next : *from) {
        to->push_back({place.inner_start + next.first, next.size, next.shift});
      }
    }
    for (const text_check& next : recoded[i].checks) {
      rest.checks.push_back({place.outer_start + next.end, next.hash});
    }
  }
  if (rest.checks.empty() || rest.checks.back().end != frame.text_size()) {
    throw_damaged("no checksum of the text, in the block", frame.groups.back().offset);
  }
}

}  // namespace

parser_options options_to_append(const parser_options& old, const parser_options& given) {
  parser_options options =
      going_on_with(given, {.level = old.level, .extreme = old.extreme, .may_unwrap = old.unwrap});
  options.limit = old.limit;
  options.engine = engine::leap;
  options.fast = false;
  return options;
}

packed_tail::packed_tail(const archive& source)
    : source_(source),
      file_(storage_of(source)),
      place_(map_of(source).parts().back().place),
      header_(packed_header::read(file_, place_)),
      directory_(packed_directory::read(read_ending(file_, place_), place_.start)) {
  directory_.fetch_noted(file_, place_, no_budget);
  if (!header_.base) return;
  // The encoder reads its own blocks from the new file, and those of the past from this one.
  const packed_frame& last = *packed_map(source, source.info().frames - 1);
  past_ = {*header_.base, past_of(last, header_.base->point, base_file::borrow(file_))};
}

packed_frame packed_tail::last_frame() const {
  packed_frame own(directory_.frames.back(), place_.start, header_.limit);
  if (!past_) return own;
  packed_frame whole = past_->map;
  hide(whole);
  extend(whole, own);
  return whole;
}

/// The last group is always coded again. So is a last block of literals that is not full, with the
/// groups behind it, unless another coder would make it larger or slower to read.
u64 packed_tail::first_recoded(u64 block_size, bool same_coder) const {
  const std::vector<block_entry>& blocks = directory_.frames.back().blocks();
  u64 last_literals = blocks.size() - 1;
  while (blocks[last_literals].totals.is_group()) --last_literals;
  const bool refill = same_coder && blocks[last_literals].totals.literals < block_size;
  return refill ? last_literals : blocks.size() - 1;
}

/// With the members, and the marks before `position` as far as they agree with them.
written_part packed_tail::part_before(u64 position) const {
  written_part written;
  written.position = position;
  for (const recipe_block& next : directory_.recipes.all()) {
    if (next.position < position) written.recipes.add(next);
  }
  const std::vector<member>& members = directory_.members;
  for (const member& next : members) written.members.add(next.name, next.size);
  const auto same = [](const member& a, const member& b) {
    return a.name == b.name && a.size == b.size;
  };
  visit_blocks(file_, place_, [&](const block& next) {
    const auto found = next.offset - place_.start < position ? mark::of(next) : std::nullopt;
    if (!found || found->before != written.noted.prefix || found->after == found->before ||
        found->after.count > members.size()) {
      return;
    }
    std::vector<member> noted;
    found->append_members(noted);
    if (!std::ranges::equal(noted, std::span(members).subspan(found->before.count, noted.size()),
                            same)) {
      return;
    }
    written.noted.prefix = found->after;
    written.noted.marks.push_back(next.offset - place_.start);
  });
  return written;
}

std::string packed_tail::header_for_originals() const {
  packed_header head = header_;
  head.has_originals = true;
  std::string bytes;
  put_block(bytes, block_kind::header, head.payload(), signature_size);
  return bytes;
}

void packed_tail::put_recipes_from(u64 position, packed_encoder& out) const {
  std::string buffer;
  for (const recipe_block& next : directory_.recipes.all()) {
    if (next.position < position) continue;
    check_stop();
    const block old = read_block(file_, next.offset, place_, buffer);
    out.put_old_recipes({old.kind, std::string(old.payload)});
  }
}

/// Loads the whole frame.
std::unique_ptr<sequence_store> packed_tail::load(u64 first_group, u64 threads, u64 spare,
                                                  unwritten_part& rest) const {
  const packed_frame frame = last_frame();
  first_group += frame.hidden_groups;
  auto store = std::make_unique<sequence_store>();
  std::vector<sequence_group> recoded(frame.groups.size() - first_group);
  load_frame(file_, frame, frame_part::whole, frame.loading_threads(threads, spare), *store,
             [&](u64 number, sequence_group found) {
               if (number >= first_group) recoded[number - first_group] = std::move(found);
             });
  take_up(frame, first_group, recoded, rest);
  return store;
}

/// Loads only the last group, which then is all of `rest`.
std::unique_ptr<sequence_store> packed_tail::load_last_group(unwritten_part& rest) const {
  const packed_frame frame = last_frame();
  const sequence_group last = block_loader().group(file_, frame, frame.groups.size() - 1);
  take_up(frame, frame.groups.size() - 1, {&last, 1}, rest);
  rest.first_sequence = 0;
  return store_for_end(frame, last);
}

std::unique_ptr<text_encoder> packed_tail::resume(const parser_options& given,
                                                  const byte_callback& output,
                                                  const std::function<extra_options(u64)>& keep,
                                                  const packed_tuning& tuning) {
  const parser_options options = options_to_append(map_of(source_).parts().back().options, given);
  const std::vector<frame_entry>& frames = directory_.frames;
  u64 text_size = 0;
  for (const frame_entry& frame : frames) text_size += frame.totals().outer_text();
  const auto start = [&](written_part written) {
    const u64 kept = written.position;
    const extra_options extra = keep(place_.start + kept);
    auto encoder = std::make_unique<packed_encoder>(output, options, extra, std::move(written),
                                                    tuning, text_size);
    encoder->set_catalogue_coder(std::bind_front(extend_catalogue, source_));
    if (past_) encoder->go_on_from(std::move(*past_));
    put_recipes_from(kept, *encoder);
    return encoder;
  };

  packed_encoder planner(nullptr, options, {}, {}, tuning);
  const frame_entry whole = frames.empty() ? frame_entry() : entry_of(last_frame());
  const bool fits = !frames.empty() && whole.decode_memory() <= options.memory &&
                    planner.can_resume(whole.totals());
  if (!fits && (frames.empty() || !planner.can_resume_outgrown(whole))) {
    if (past_) planner.refuse_increment(whole);
    written_part written = part_before(catalogue_start(file_, place_));
    written.frames = frames;
    return start(std::move(written));
  }

  const frame_entry& last = frames.back();
  const bool same_coder = options.level == header_.level && options.extreme == header_.extreme;
  const u64 recoded = first_recoded(planner.block_size(), same_coder && fits);
  written_part written = part_before(last.blocks()[recoded].position);
  written.frames.assign(frames.begin(), frames.end() - 1);
  u64 kept_groups = 0;
  for (const block_entry& entry : std::span(last.blocks()).first(recoded)) {
    written.open_frame.add(entry, place_.start + entry.position);
    kept_groups += entry.totals.is_group() ? 1U : 0U;
  }
  const frame_entry& kept = written.open_frame;
  unwritten_part rest;
  const base_point before = past_ ? past_->link.point : base_point{};
  rest.first_sequence = before.sequences + kept.totals().sequences;
  rest.first_literal = before.literals + kept.literals();
  rest.outer_start = kept.totals().outer_text();
  auto store = fits ? load(kept_groups, threads_or_cores(options.threads),
                           options.memory - whole.decode_memory(), rest)
                    : load_last_group(rest);
  auto encoder = start(std::move(written));
  encoder->resume(std::move(store), std::move(rest), last.totals().outer_text());
  return encoder;
}

}  // namespace lzend::detail
