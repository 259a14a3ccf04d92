#pragma once

#include <lzend/entry.hpp>

#include <array>
#include <mutex>
#include <span>

#include "format/frame_past.hpp"

namespace lzend::detail {

/// How an increment has found its base.
struct increment_facts {
  base_link link;
  /// The number of the base among the file's archives, if it is one of them.
  std::optional<u64> parent = std::nullopt;
  /// Whether it goes on from the very end of that archive.
  bool is_at_end = false;
  /// Otherwise, the base behind its ancestors, if it is among those that were given.
  base_line given = {};
};

/// One of the archives that are concatenated in a file.
struct archive_part {
  archive_place place;
  /// The options that it was parsed with. Only those that an archive records are set.
  parser_options options;
  lzend::parsing parsing;
  extent text;
  /// Its members are those of the file from this number on.
  u64 first_member;
  u64 member_count;
  u64 decode_memory = 0;
  /// In a recovered file: whether more text may have followed.
  bool is_cut = false;
  /// In a recovered file: whether it may have had members that are not known any more.
  bool has_lost_names = false;
  /// Null unless it is an increment.
  std::shared_ptr<const increment_facts> increment = nullptr;
  recipe_blocks recipes = {};
  /// A *family* is an archive with no base in the file, and those that descend from it. This is how
  /// far back its family starts, and for the first of a family how far on that ends.
  u64 behind_root = 0;
  u64 followers = 0;
};

using part_span = std::span<const archive_part>;

/// Divides some of a file's archives into families. The first and the last may be incomplete.
void visit_families(part_span parts, const std::function<void(part_span)>& take);
/// Whether a decoder that gets just these archives of one family could not read them, or only with
/// a spool.
bool needs_index(part_span family);

/// What lies where in a file's text: its archives, their frames and their members. It is filled
/// while the file is opened. After that it does not change, and is safe from many threads.
class file_map {
 public:
  struct frame {
    extent text;
    u64 first_phrase;
  };

  explicit file_map(u64 file_size) { info_.file_size = file_size; }

  archive_part& begin_part(const archive_place& place, archive_facts facts,
                           std::shared_ptr<const increment_facts> increment);
  /// Adds a frame to the part that has begun last.
  void add_frame(const frame_facts& facts);
  /// Notes that a torn archive is left out behind the text so far.
  void note_tear() { info_.torn_at = info_.text_size; }
  void note_recovery() { is_recovered_ = true; }
  /// Notes that a recovered file ends with the start of an archive, of which no block is whole.
  void note_stump() { has_stump_ = true; }

  [[nodiscard]] const archive_info& info() const { return info_; }
  [[nodiscard]] bool is_recovered() const { return is_recovered_; }
  [[nodiscard]] bool has_stump() const { return has_stump_; }
  /// Whether some frame copies from text that is not its own.
  [[nodiscard]] bool has_hidden_text() const { return has_hidden_text_; }
  [[nodiscard]] part_span parts() const { return parts_; }
  [[nodiscard]] std::span<const frame> frames() const { return frames_; }
  [[nodiscard]] std::span<const member> members_of(const archive_part& part) const {
    return std::span(info_.members).subspan(part.first_member, part.member_count);
  }

  /// These give the number of the part or the frame that holds a position of the text. For the end
  /// of the text, that is how many there are.
  [[nodiscard]] u64 part_at(u64 position) const;
  [[nodiscard]] u64 frame_at(u64 position) const;
  [[nodiscard]] u64 frame_of_phrase(u64 number) const;

  /// The first two members that have this name, or null in their place.
  [[nodiscard]] std::array<const member*, 2> members_named(std::string_view name) const;

 private:
  archive_info info_;
  bool is_recovered_ = false;
  bool has_stump_ = false;
  bool has_hidden_text_ = false;
  std::vector<archive_part> parts_;
  std::vector<frame> frames_;

  mutable std::mutex by_name_mutex_;
  mutable u64 lookups_ = 0;
  mutable std::vector<const member*> by_name_;  // Empty until enough lookups have come to sort.
};

}  // namespace lzend::detail
