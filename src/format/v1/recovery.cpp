#include "format/recovery.hpp"

#include <utility>

#include "format/v1/directory.hpp"
#include "format/v1/segment.hpp"

namespace lzend::detail {
namespace {

struct segment_place {
  u64 position;
  u64 phrases;
  u64 text;
};

class patchy_frame final : public patchy_phrases {
 public:
  patchy_frame(std::shared_ptr<const found_archive> found, std::vector<segment_place> segments)
      : found_(std::move(found)), segments_(std::move(segments)) {}

  void read(const storage& file, const std::function<void(const phrase_group&)>& on_group,
            const std::function<void(u64, u64)>& on_lost) const override {
    const auto codes = std::make_unique<v1::segment>();
    std::string buffer;
    const auto read_at = [&](u64 position, const auto& take) {
      const found_block* left = found_->at(position);
      try {
        if (left != nullptr) take(found_->read(file, *left, buffer));
        return left != nullptr;
      } catch (const data_error&) {
        return false;
      }
    };
    u64 before = 0;
    for (const segment_place& next : segments_) {
      u64 shift = 0;
      const bool has_codes = read_at(next.position, [&](const block& head) {
        codes->read(head, before, no_limit);
        shift = next.position - head.offset;
      });
      before += next.phrases;
      if (!has_codes || codes->phrases() != next.phrases || codes->text_size() != next.text) {
        on_lost(next.phrases, next.text);
        continue;
      }
      phrase_group group;
      for (u64 i = 0; i < codes->groups(); ++i) {
        read_at(codes->group_offset(i) + shift,
                [&](const block& body) { codes->read_group(i, body, group); })
            ? on_group(group)
            : on_lost(std::min(group_phrases, next.phrases - i * group_phrases),
                      codes->text_start(i + 1) - codes->text_start(i));
      }
    }
  }

  [[nodiscard]] u64 memory() const override {
    u64 bytes = 0;
    for (const segment_place& next : segments_) {
      bytes += std::min(next.phrases * frame_totals::memory_for(no_limit),
                        next.phrases * frame_totals::memory_a_phrase + next.text);
    }
    return bytes;
  }

  [[nodiscard]] u64 offset() const override {
    return found_->blocks[0].offset - found_->blocks[0].position + segments_[0].position;
  }

  [[nodiscard]] std::vector<text_check> checks(const storage& file) const override try {
    u64 phrases = 0;
    u64 text = 0;
    for (const segment_place& next : segments_) {
      phrases += next.phrases;
      text += next.text;
    }
    const found_block* head = found_->at(segments_.back().position);
    if (head == nullptr) return {};
    const auto codes = std::make_unique<v1::segment>();
    std::string buffer;
    codes->read(found_->read(file, *head, buffer), phrases - segments_.back().phrases, no_limit);
    const found_block* end =
        found_->at(codes->group_offset(codes->groups()) - head->offset + head->position);
    if (end == nullptr) return {};
    return {{text, v1::hash_in(found_->read(file, *end, buffer))}};
  } catch (const data_error&) {
    return {};
  }

 private:
  std::shared_ptr<const found_archive> found_;
  std::vector<segment_place> segments_;
};

void add_frame(recovered_part& part, const std::shared_ptr<const found_archive>& found,
               std::vector<segment_place> segments) {
  u64 size = 0;
  for (const segment_place& next : segments) size += next.text;
  if (size == 0) return;
  part.frames.push_back({size, std::make_shared<const patchy_frame>(found, std::move(segments))});
}

bool fill_by_directory(const storage& file, const std::shared_ptr<const found_archive>& found,
                       recovered_part& part) try {
  const auto ending = found->ending(file);
  if (!ending) return false;
  v1::directory directory = v1::directory::read(ending->first.directory(), ending->second);
  for (const v1::frame_entry& frame : directory.frames) {
    std::vector<segment_place> segments;
    for (u64 i = 0; i < frame.segments.size(); ++i) {
      const bool last = i + 1 == frame.segments.size();
      segments.push_back(
          {frame.segments[i].position,
           std::min(v1::segment_phrases, frame.totals.phrases - i * v1::segment_phrases),
           (last ? frame.totals.text_size : frame.segments[i + 1].text_start) -
               frame.segments[i].text_start});
    }
    add_frame(part, found, std::move(segments));
  }
  part.facts.members = std::move(directory.members);
  return true;
} catch (const data_error&) {
  return false;
}

}  // namespace

// With no directory, a segment is of use only if all before it in its frame are known: its phrases
// name their sources by counting back.
std::vector<recovered_part> recover_phrases(const storage& file, found_archive blocks) {
  const auto found = std::make_shared<const found_archive>(std::move(blocks));
  std::string buffer;
  archive_facts facts{parsing::greedy, default_limit};
  if (found->blocks[0].kind == block_kind::header) {
    const v1::header head = v1::header::read(found->read(file, found->blocks[0], buffer));
    facts = {head.parsing, head.limit};
  }
  std::vector<recovered_part> parts(1, {.facts = facts});
  if (fill_by_directory(file, found, parts[0])) return parts;

  // A header is shorter than this, and a frame is longer.
  constexpr u64 shortest_segment = 28;
  const auto codes = std::make_unique<v1::segment>();
  std::vector<segment_place> segments;
  u64 phrases = 0;
  u64 expected = signature_size;  // Where the next block that is no group should lie.
  bool on_track = true;
  for (const found_block& next : found->blocks) {
    if (next.kind == block_kind::group || next.position < expected) continue;
    on_track = on_track && (next.position == expected ||
                            (phrases == 0 && next.position - expected < shortest_segment));
    expected = next.position + next.size;
    if (next.kind == block_kind::segment && on_track) {
      try {
        codes->read(found->read(file, next, buffer), phrases, no_limit);
        if (parts.back().is_cut) parts.push_back({.facts = facts});
        segments.push_back({next.position, codes->phrases(), codes->text_size()});
        phrases += codes->phrases();
        expected = codes->group_offset(codes->groups()) - next.offset + next.position;
      } catch (const data_error&) {
        on_track = false;
      }
    } else if (next.kind == block_kind::frame_end) {
      add_frame(parts.back(), found, std::exchange(segments, {}));
      parts.back().is_cut = parts.back().is_cut || !on_track;
      phrases = 0;
      on_track = true;
    }
  }
  const block_kind last = found->blocks.back().kind;
  if (!segments.empty() || !(last == block_kind::end || last == block_kind::directory)) {
    parts.back().is_cut = true;
  }
  add_frame(parts.back(), found, std::move(segments));
  parts[0].has_lost_names = true;
  return parts;
}

}  // namespace lzend::detail
