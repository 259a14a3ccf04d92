#include "format/block_scan.hpp"

#include <algorithm>

#include "format/block_guess.hpp"
#include "format/stored_archive.hpp"
#include "format/v2/directory.hpp"

namespace lzend::detail {
namespace {

/// Bytes that may be hashed in vain, for each byte of the file.
constexpr u64 credit_a_byte = 256;
/// Beyond this many, only the first detours and the last are remembered.
constexpr u64 most_detours = 64;

/// An archive's start may lie before the file's, if bytes are missing. It then wraps round.
bool lies_before(u64 start, u64 offset) { return static_cast<std::int64_t>(start - offset) < 0; }

u64 distance(u64 one, u64 other) { return lies_before(one, other) ? other - one : one - other; }

class scanner {
 public:
  explicit scanner(const storage& file)
      : file_(file),
        credit_(credit_a_byte * file.size() + largest_long_payload),
        reserve_(credit_ / 2),
        credit_in_line_(credit_) {}

  std::vector<found_archive> scan() {
    begin_archive(0);
    for (u64 offset = signature_size; offset < file_.size();) {
      const std::optional<found_block> next = sound_block(offset, start_, credit_in_line_);
      offset = next ? take(*next) : find_way_back(offset);
    }
    std::erase_if(archives_, [](const found_archive& next) { return next.blocks.empty(); });
    return std::move(archives_);
  }

 private:
  /// Where blocks are sound again, with another start.
  struct other_start {
    u64 start;
    u64 offset;
  };

  /// How things stood before the scan believed another start. What it found there may turn out to
  /// be an archive that is stored as text.
  struct detour {
    u64 archives;
    u64 blocks;  // Of the last of those.
    file_format version;
    u64 start;
    u64 reached;
    u64 bad;
    u64 told_at;
    bool same_archive;
  };

  void begin_archive(u64 start) {
    archives_.emplace_back();
    start_ = start;
    last_sizes_.clear();
  }

  [[nodiscard]] std::string head_at(u64 offset) const {
    return read_string(file_, offset, std::min(telling_size, file_.size() - offset));
  }

  std::optional<found_block> sound_block(u64 offset, u64 start) {
    return sound_block(offset, start, credit_);
  }

  std::optional<found_block> sound_block(u64 offset, u64 start, u64& credit) {
    if (offset >= file_.size()) return std::nullopt;
    const std::string head = head_at(offset);
    const u64 size = claimed_size(head).value_or(no_limit);
    if (size > file_.size() - offset || size > credit) return std::nullopt;
    const auto kind = static_cast<block_kind>(head[0]);
    read_into(buffer_, file_, offset, size);
    if (is_sealed(buffer_, offset - start)) return found_block{offset, offset - start, size, kind};
    credit -= size;
    return std::nullopt;
  }

  /// Returns where the next block should be.
  u64 take(const found_block& found) {
    found_archive& current = archives_.back();
    current.blocks.push_back(found);
    const std::string_view payload = std::string_view(buffer_).substr(
        block_head_size(found.kind), found.size - block_overhead(found.kind));
    // A header of version 2 starts with the parsing 3.
    if (found.kind == block_kind::segment || found.kind == block_kind::group ||
        (found.kind == block_kind::header && !payload.starts_with('\3')) ||
        (found.kind == block_kind::frame_end && !payload.empty())) {
      current.version = file_format::version_1;
    }
    if (found.kind == block_kind::mark)
      last_sizes_ = sizes_noted_in({found.kind, payload, found.offset});
    const u64 end = found.offset + found.size;
    if (found.kind != block_kind::end) return end;
    begin_archive(end);
    if (sound_block(end + signature_size, end)) return end + signature_size;
    start_ = zeros_after(file_, end, file_.size());
    return start_ + signature_size;
  }

  /// What looks sound in compressed bytes would use up the credit, and all behind them would be
  /// lost. So the reserve is only for blocks that another seems to follow.
  bool is_worth_hashing(u64 offset, std::string_view head, u64 size) {
    if (!looks_sound(head, size)) return false;
    if (size <= short_block || credit_ >= reserve_ + size) return true;
    const std::string next = head_at(offset + size);
    return next.size() < block_start_size || claimed_size(next);
  }

  /// Where the blocks end that follow each other from `offset` on, and whether an end block is
  /// last.
  std::pair<u64, bool> follow(other_start from) {
    while (const auto next = sound_block(from.offset, from.start)) {
      from.offset += next->size;
      credit_ -= std::min(credit_, next->size);
      if (next->kind == block_kind::end) return {from.offset, true};
    }
    return {from.offset, false};
  }

  /// Whether an archive that starts within the bad block, which claims to end at `claimed_end`, is
  /// only text that the block stores. Otherwise the block is torn, and the archive follows it.
  bool is_stored_text(other_start found, u64 bad, u64 claimed_end) {
    if (found.start >= claimed_end) return false;
    const auto [end, whole] = follow(found);
    if (end > claimed_end) return false;
    if (!whole || seems_stored(file_, bad, {found.start, end - found.start}, last_sizes_))
      return true;
    return end != file_.size() && !sound_block(end + signature_size, end);
  }

  // The old start is tried up to where the bad block claims to end, before any other is believed:
  // a block of literals may hold other archives as they are.
  u64 find_way_back(u64 bad) {
    const u64 claimed_end = bad + claimed_size(head_at(bad)).value_or(0);
    const u64 patience = claimed_end == bad ? largest_long_payload : claimed_end - bad;
    if (claimed_end != bad && sound_block(claimed_end, start_)) return claimed_end;
    std::optional<other_start> other;
    for (u64 offset = bad; offset < file_.size(); ++offset) {
      if (other && (offset - bad > patience || credit_ < credit_a_byte)) break;
      credit_ -= other ? credit_a_byte / 8 : 0;
      const std::string head = look_from(offset);
      const auto size = claimed_size(head);
      if (!size || *size > file_.size() - offset || !is_worth_hashing(offset, head, *size))
        continue;
      if (sound_block(offset, start_)) return offset;
      const auto start = other ? std::nullopt : start_told_at(offset, head);
      if (!start || !sound_block(offset, *start) || goes_back(*start, offset, bad) ||
          repeats_last_archive({*start, offset}, *size)) {
        continue;
      }
      if (lies_before(*start, bad) || !is_stored_text({*start, offset}, bad, claimed_end)) {
        other = {*start, offset};
      }
    }
    if (!other) return file_.size();
    if (const auto number = detour_ended_by(*other)) {
      const detour back = detours_[*number];
      detours_.resize(*number);
      archives_.resize(back.archives);
      archives_.back().blocks.resize(back.blocks);
      archives_.back().version = back.version;
      bad = back.bad;
    } else {
      const bool same_archive = lies_before(other->start, bad) && !starts_anew(*other);
      if (detours_.size() == most_detours) detours_.erase(detours_.begin() + most_detours / 2);
      detours_.push_back({archives_.size(), archives_.back().blocks.size(),
                          archives_.back().version, start_, reached(), bad, other->offset,
                          same_archive});
      if (!same_archive) begin_archive(other->start);
    }
    start_ = other->start;
    return first_sound_block(bad, other->offset);
  }

  /// The detour whose archive goes on at `found`, so that all since then lay inside that archive.
  /// Missing bytes shift a start, so the nearest one is taken.
  [[nodiscard]] std::optional<u64> detour_ended_by(other_start found) const {
    if (starts_anew(found)) return std::nullopt;
    // An archive that has not ended may well go on itself.
    const u64 doubt = archives_.back().blocks.empty() ? 1 : 4;
    u64 nearest = distance(found.start, start_) / doubt;
    std::optional<u64> best;
    for (u64 number = 0; number < detours_.size(); ++number) {
      const detour& next = detours_[number];
      if (distance(found.start, next.start) >= nearest || !lies_before(found.start, next.told_at) ||
          found.offset - found.start < next.reached ||
          (next.same_archive && archives_.size() == next.archives)) {
        continue;
      }
      nearest = distance(found.start, next.start);
      best = number;
    }
    return best;
  }

  /// Whether a block behind an archive's end is a second copy of one of that archive's own.
  bool repeats_last_archive(other_start found, u64 size) {
    if (archives_.size() < 2 || !archives_.back().blocks.empty()) return false;
    const found_archive& last = archives_[archives_.size() - 2];
    const found_block* twin = last.at(found.offset - found.start);
    // An equal archive that has only lost its header does not reach back into the last.
    if (twin == nullptr || twin->size != size ||
        !lies_before(found.start + telling_size,
                     last.blocks.back().offset + last.blocks.back().size)) {
      return false;
    }
    const auto check_of = [&](u64 offset) {
      return read_string(file_, offset + size - block_check_size, block_check_size);
    };
    return check_of(twin->offset) == check_of(found.offset);
  }

  /// Moves `offset` on to the next letter that could be a kind, within what one read brings.
  std::string look_from(u64& offset) {
    const std::string_view bytes = stretch_from(offset);
    u64 at = 0;
    while (at + telling_size < bytes.size() && !claimed_size(bytes.substr(at, block_start_size)))
      ++at;
    offset += at;
    return std::string(bytes.substr(at, telling_size));
  }

  std::string_view stretch_from(u64 offset) {
    const u64 end = stretch_start_ + stretch_.size();
    if (offset < stretch_start_ || std::min(offset + telling_size + 1, file_.size()) > end) {
      stretch_start_ = offset;
      read_into(stretch_, file_, offset, std::min(16 * kibibyte, file_.size() - offset));
    }
    return std::string_view(stretch_).substr(offset - stretch_start_);
  }

  [[nodiscard]] u64 reached() const {
    const std::vector<found_block>& blocks = archives_.back().blocks;
    return blocks.empty() ? 0 : blocks.back().position + blocks.back().size;
  }
  static bool starts_anew(other_start found) {
    return found.offset - found.start == signature_size;
  }
  /// Whether a block that seems to be of this archive would come before those that were found.
  [[nodiscard]] bool goes_back(u64 start, u64 offset, u64 bad) const {
    return lies_before(start, bad) && !starts_anew({start, offset}) && offset - start < reached();
  }

  /// With the new start, blocks before the one that told of it may be sound too.
  u64 first_sound_block(u64 from, u64 known) {
    for (u64 offset = from; offset < known; ++offset) {
      const std::string head = look_from(offset);
      const auto size = claimed_size(head);
      if (size && offset + *size <= known && !lies_before(offset, start_ + reached()) &&
          is_worth_hashing(offset, head, *size) && sound_block(offset, start_)) {
        return offset;
      }
    }
    return sound_block(known, start_) ? known : file_.size();
  }

  const storage& file_;
  u64 credit_;
  u64 reserve_;  // The last of the credit.
  /// For blocks that follow a sound one, so that no search can use up what they need.
  u64 credit_in_line_;
  std::vector<detour> detours_;
  std::vector<found_archive> archives_;
  u64 start_ = 0;
  std::vector<u64> last_sizes_;  // Of the members that the last mark notes, sorted.
  std::string buffer_;           // The last block that was hashed.
  std::string stretch_;
  u64 stretch_start_ = 0;
};

}  // namespace

const found_block* found_archive::at(u64 position) const {
  const auto found = std::ranges::lower_bound(blocks, position, {}, &found_block::position);
  return found != blocks.end() && found->position == position ? &*found : nullptr;
}

block found_archive::read(const storage& file, const found_block& found,
                          std::string& buffer) const {
  return read_block(file, found.offset, {found.offset - found.position, version}, buffer,
                    file.size());
}

std::optional<std::pair<ending_reader, u64>> found_archive::ending(const storage& file) const {
  auto next = std::ranges::find_if(blocks, is_directory, &found_block::kind);
  if (next == blocks.end()) return std::nullopt;
  std::pair<ending_reader, u64> joined{{}, next->offset - next->position};
  std::string buffer;
  for (u64 position = next->position;
       next != blocks.end() && next->position == position && is_directory(next->kind); ++next) {
    joined.first.take(read(file, *next, buffer), joined.second);
    position += next->size;
  }
  return joined;
}

std::vector<found_archive> scan_blocks(const storage& file) {
  file.will_read(0, file.size());
  return scanner(file).scan();
}

}  // namespace lzend::detail
