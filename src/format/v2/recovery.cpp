#include "format/recovery.hpp"

#include <utility>

#include "base/shares.hpp"
#include "format/block_guess.hpp"

namespace lzend::detail {
namespace {

constexpr int usual_level = 3;
/// A header with a limit below 2^42 ends by here, and no block after a header does.
constexpr u64 longest_start = 24;

block_entry lost_group(u64 literals, u64 text, u64 added) {
  return {0, 0, {1, literals, text, added}};
}

/// Places blocks with no directory. From a frame's start or a mark, each block's totals tell where
/// the next one belongs. After a gap, the blocks up to the next mark are placed backwards from it.
class frame_builder {
 public:
  frame_builder(const storage& file, const found_archive& found, const archive_facts& facts)
      : file_(file), found_(found), frame_(no_limit) {
    parts_.push_back({.facts = facts});
  }

  std::vector<recovered_part> build() {
    std::string buffer;
    found_block last{0, 0, 0, block_kind::header};
    for (const found_block& next : found_.blocks) {
      if (next.position != last.position + last.size && !(placed_ && bridge(last, next)))
        lose_track();
      last = next;
      offset_ = next.offset;
      try {
        take(found_.read(file_, next, buffer), next);
      } catch (const data_error&) {
        lose_track();
      }
    }
    const bool ended = placed_ && sized_ && frame_.literals == 0 &&
                       (is_directory(last.kind) || last.kind == block_kind::end);
    end_frame(false);
    parts_.back().is_cut = !ended;
    return std::move(parts_);
  }

 private:
  void lose_track() {
    placed_ = false;
    unplaced_.clear();
  }

  /// Whether the gap between two blocks is known to hold no group. A block of literals states its
  /// count twice, so its size can be trusted even though its checksum fails.
  bool bridge(const found_block& before, const found_block& after) try {
    if (before.size == 0) return after.position <= longest_start;
    if (after.kind == block_kind::end) {
      std::string buffer;
      const u64 directory =
          get_fixed(found_.read(file_, after, buffer).payload.substr(0, sizeof(u64)));
      if (directory <= before.position + before.size) return true;
    }
    const u64 offset = before.offset + before.size;
    const u64 size = after.position - before.position - before.size;
    const std::string head = read_string(file_, offset, std::min<u64>(size, 32));
    if (size < block_overhead(block_kind::literals)) return false;
    if (block_size(head, offset, file_format::version_2) != size) return false;
    field_reader fields(std::string_view(head).substr(block_start_size), offset);
    const auto kind = static_cast<block_kind>(head[0]);
    if (kind != block_kind::literals) return is_skippable(kind) && has_its_tag(kind, fields);
    const u64 count = read_literal_count(fields);
    if (fields.number() != 0 || fields.number() != count) return false;
    frame_.add({0, 0, {.literals = count}}, offset);
    return true;
  } catch (const data_error&) {
    return false;
  }

  void take(const block& next, const found_block& place) {
    if (next.kind == block_kind::literals || is_group(next.kind)) {
      const block_entry entry = block_entry::of(next, {place.offset - place.position});
      placed_ ? add({entry, next.offset}) : unplaced_.push_back({entry, next.offset});
    } else if (const auto anchor = mark::of(next); anchor && anchor->position == place.position) {
      move_to(anchor->progress);
    } else if (next.kind == block_kind::frame_end) {
      end_frame(placed_);
    }
  }

  void add(const frame_block& next) {
    const block_totals& more = next.entry.totals;
    if ((more.is_group() && more.literals > frame_.literals - frame_.totals.literals) ||
        std::max(frame_.totals.text + more.text, frame_.literals + more.literals) >
            sequence::most_text / 2) {
      throw_damaged("a block out of order", next.offset);
    }
    if (!sized_) {
      // Nobody knows where this frame's text belongs.
      parts_.back().is_cut = true;
      parts_.push_back({.facts = parts_.back().facts});
      parts_.back().facts.base.reset();
      sized_ = true;
      anchored_ = false;
      earlier_text_ = 0;
    }
    frame_.add(next.entry, next.offset);
  }

  void end_frame(bool whole) {
    const u64 size = frame_.totals.outer_text();
    // A turned stretch may show text from beyond the last block that is left.
    if (!whole) frame_.add(lost_group(0, 2 * changed_stretch::farthest_shift, 0), offset_);
    packed_frame ended = std::exchange(frame_, packed_frame(frame_.limit));
    if (size != 0) parts_.back().frames.push_back({size, std::move(ended)});
    earlier_text_ += size;
    sized_ = sized_ && whole;
    unplaced_.clear();
    placed_ = true;
  }

  void move_to(const archive_progress& there) {
    if (!anchored_ || there.earlier_text < earlier_text_) return;
    const std::vector<frame_block> waiting = std::exchange(unplaced_, {});
    if (there.earlier_text != earlier_text_) {
      if (there.earlier_text - earlier_text_ < frame_.totals.outer_text()) return lose_track();
      end_frame(false);
      parts_.back().add_lost(there.earlier_text - earlier_text_, offset_);
      earlier_text_ = there.earlier_text;
    }
    sized_ = true;
    archive_progress start = there;
    for (const frame_block& next : waiting) {
      const block_totals& totals = next.entry.totals;
      (totals.is_group() ? start.used_literals : start.held_literals) -= totals.literals;
      start.inner_text -= totals.text;
      start.outer_text -= totals.outer_text();
    }
    if (fill_up_to(start, there)) {
      for (const frame_block& next : waiting) add(next);
    }
    placed_ = fill_up_to(there, there);
  }

  /// Adds lost blocks up to `goal`. False if that does not lie between here and `most`.
  bool fill_up_to(const archive_progress& goal, const archive_progress& most) {
    const block_totals have = frame_.totals;
    const u64 literals = goal.used_literals - have.literals;
    const u64 text = goal.inner_text - have.text;
    const u64 added = goal.outer_text - goal.inner_text - have.added;
    if (goal.held_literals < frame_.literals || goal.held_literals > most.held_literals ||
        goal.used_literals > goal.held_literals || goal.inner_text > most.inner_text ||
        goal.inner_text < have.text || literals > text || added > 2 * text) {
      return false;
    }
    if (goal.held_literals != frame_.literals) {
      frame_.add({0, 0, {.literals = goal.held_literals - frame_.literals}}, offset_);
    }
    if (text != 0) frame_.add(lost_group(literals, text, added), offset_);
    return true;
  }

  const storage& file_;
  const found_archive& found_;
  std::vector<recovered_part> parts_;
  packed_frame frame_;
  std::vector<frame_block> unplaced_;
  u64 offset_ = 0;
  u64 earlier_text_ = 0;
  bool placed_ = true;    // Whether the next block's place in its frame is known.
  bool sized_ = true;     // Whether the size of the text before the frame is.
  bool anchored_ = true;  // Whether the last part starts where the archive does.
};

/// The members of the marks that are left. They may leave gaps.
std::vector<member> noted_in(const storage& file, const found_archive& found, u64 memory) {
  std::vector<member> members;
  member_prefix reached;
  u64 name_bytes = 0;
  std::string buffer;
  for (const found_block& next : found.blocks) {
    if (next.kind != block_kind::mark) continue;
    const auto noted = mark::of(found.read(file, next, buffer));
    if (!noted || noted->position != next.position || noted->before.count < reached.count ||
        noted->before.size < reached.size) {
      continue;
    }
    name_bytes += noted->name_bytes;
    const u64 needed = memory_of_members(2 * members.size(), name_bytes);
    if (needed > shares::names(memory)) throw memory_error("listing", 2 * needed, memory);
    const u64 before = members.size();
    try {
      noted->append_members(members);
      reached = noted->after;
    } catch (const data_error&) {
      members.resize(before);
    }
  }
  return members;
}

std::optional<recovered_part> by_directory(const storage& file, const found_archive& found,
                                           const archive_facts& facts, u64 memory) try {
  const auto ending = found.ending(file);
  if (!ending) return std::nullopt;
  const u64 start = ending->second;
  packed_directory directory = packed_directory::read(ending->first, start);
  recovered_part part{.facts = facts};
  part.place = {{start, found.version}, file.size(), ending->first.directory().offset() - start};
  for (const frame_entry& listed : directory.frames) {
    packed_frame frame(no_limit);
    for (block_entry entry : listed.blocks()) {
      const found_block* left = found.at(entry.position);
      const u64 offset = left != nullptr ? left->offset : start + entry.position;
      if (left == nullptr) entry.size = 0;
      frame.add(entry, offset);
    }
    part.frames.push_back({listed.totals().outer_text(), std::move(frame)});
  }
  part.facts.recipes = std::move(directory.recipes);
  for (recipe_block& listed : part.facts.recipes.all()) {
    if (const found_block* left = found.at(listed.position)) listed.offset = left->offset;
  }
  std::vector<member>& members = part.facts.members;
  if (directory.noted.prefix.count != 0) members = noted_in(file, found, memory);
  std::erase_if(members, [&](const member& next) {
    return next.offset + next.size > directory.noted.prefix.size;
  });
  part.has_lost_names = members.size() != directory.noted.prefix.count;
  std::ranges::move(directory.members, std::back_inserter(members));
  return part;
} catch (const data_error&) {
  return std::nullopt;
}

/// Whether the lost blocks in a gap may have listed originals. Their starts may still tell.
bool may_hide_originals(const storage& file, extent gap) {
  for (u64 at = gap.offset; at != gap.end();) {
    const std::string head = read_string(
        file, at,
        std::min({telling_size, gap.end() - at, file.size() - std::min(file.size(), at)}));
    const u64 size = claimed_size(head).value_or(no_limit);
    if (size > gap.end() - at || head.substr(block_start_size).starts_with(originals_tag) ||
        static_cast<block_kind>(head[0]) == block_kind::originals) {
      return true;
    }
    at += size;
  }
  return false;
}

/// With `is_flagged`, a gap that may have been a list stands for one, which cannot be read.
recipe_blocks recipes_left(const storage& file, const found_archive& found, bool is_flagged) {
  recipe_blocks left;
  std::string buffer;
  const found_block* last = nullptr;
  for (const found_block& next : found.blocks) {
    const found_block* before = std::exchange(last, &next);
    if (before != nullptr && (is_flagged || !left.all().empty()) &&
        next.position > before->position + before->size) {
      const u64 position = before->position + before->size;
      const extent gap{before->offset + before->size, next.position - position};
      if (may_hide_originals(file, gap)) left.add({position, 0, {left.total(), 0}, gap.offset});
    }
    if (next.kind != block_kind::recipes && next.kind != block_kind::originals) continue;
    try {
      left.add(found.read(file, next, buffer), next.position);
    } catch (const data_error&) {
      continue;  // It is as good as lost.
    }
  }
  return left;
}

/// Gives a link its name, or finds the one that a lost header had.
void find_link(const storage& file, const found_archive& found, std::optional<base_link>& link) {
  std::string buffer;
  for (const found_block& next : found.blocks) {
    if (next.kind != block_kind::base) continue;
    const block sound = found.read(file, next, buffer);
    if (!link) link = base_link::of(sound);
    if (link) link->take_name(sound);
  }
}

}  // namespace

u64 recovered_part::text_size() const {
  u64 size = 0;
  for (const recovered_frame& frame : frames) size += frame.text_size;
  return size;
}

void recovered_part::add_lost(u64 size, u64 offset) {
  if (size == 0) return;
  packed_frame frame(no_limit);
  frame.add(lost_group(0, size, 0), offset);
  frames.push_back({size, std::move(frame)});
}

std::vector<recovered_part> recover_packed(const storage& file, const found_archive& found,
                                           u64 memory) {
  packed_header head{default_limit, usual_level};
  bool has_header = false;
  try {
    std::string buffer;
    head = packed_header::read(found.read(file, found.blocks[0], buffer));
    has_header = true;
  } catch (const data_error& problem) {
    if (problem.cause() == errc::unsupported) throw;
  }
  if (!has_header || head.base) find_link(file, found, head.base);
  std::vector<recovered_part> parts;
  if (auto whole = by_directory(file, found, head.facts(), memory)) {
    parts.push_back(std::move(*whole));
    return parts;
  }
  parts = frame_builder(file, found, head.facts()).build();
  recovered_part& first = parts[0];
  first.facts.members = noted_in(file, found, memory);
  if (!has_header || head.has_originals)
    first.facts.recipes = recipes_left(file, found, head.has_originals);
  u64 unnamed = 0;
  for (const recovered_part& next : parts) unnamed += next.text_size();
  for (const member& next : first.facts.members) unnamed -= std::min(unnamed, next.size);
  first.has_lost_names = unnamed != 0 || first.facts.members.empty();
  if (first.facts.members.empty()) return parts;
  const u64 named = first.facts.members.back().offset + first.facts.members.back().size;
  first.add_lost(named - std::min(named, first.text_size()), file.size());
  return parts;
}

}  // namespace lzend::detail
