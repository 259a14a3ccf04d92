#pragma once

#include <deque>

#include "format/frame_past.hpp"
#include "format/lineage.hpp"
#include "storage/opened_storage.hpp"

namespace lzend::detail {

/// What a `base_list` holds: the frames of its files, with each increment joined to its base. Every
/// block has a home. Its const functions are safe from many threads.
class given_bases {
 public:
  given_bases(u64 budget, bool may_spool) : budget_(budget), may_spool_(may_spool) {}

  /// Null for a list with no file.
  static const given_bases* of(const base_list& list);

  [[nodiscard]] opened_storage open(int descriptor) const;
  [[nodiscard]] opened_storage open(const std::string& url,
                                    const warning_callback& on_notice) const;
  void add(const opened_storage& file, const std::string& name);
  [[nodiscard]] u64 memory() const { return memory_; }
  [[nodiscard]] bool ends_torn() const { return ends_torn_; }
  /// Whether this open file is one of them.
  [[nodiscard]] bool has_file(int descriptor) const;

  /// The past that ends at a point, and the archives that have it. `trusts_counts` is as for
  /// `lineage::find`.
  [[nodiscard]] std::optional<packed_frame> past_at(const base_point& point, bool trusts_counts,
                                                    base_line* line = nullptr) const;

  /// The header of the last archive. Throws if that is not packed.
  [[nodiscard]] const archive_facts& last_facts() const;
  /// The frame that a new increment goes on from. Null if no packed text is at their end.
  [[nodiscard]] const packed_frame* last_frame() const { return last_frame_; }
  /// What a new increment goes on from. Nothing if there is no such frame.
  [[nodiscard]] std::optional<borrowed_past> last_past() const;

  /// The archives that have that.
  [[nodiscard]] base_line last_line() const { return line_to(line_.back().archive); }

 private:
  [[nodiscard]] u64 memory_left() const;
  struct relative {
    base_archive own;
    std::optional<u64> parent = std::nullopt;
  };

  [[nodiscard]] base_line line_to(u64 archive) const;
  void add_frame(const packed_frame& own, const std::optional<base_link>& base,
                 const std::shared_ptr<const base_file>& home);

  u64 budget_;
  bool may_spool_;
  std::shared_ptr<const base_file> last_file_;
  std::vector<std::shared_ptr<const file_storage>> files_;  // Those that are regular ones.
  std::optional<archive_facts> last_facts_;
  std::deque<packed_frame> frames_;  // The lineage points to them.
  std::vector<relative> archives_;
  lineage line_;
  lineage newest_;  // Only the last archive and its ancestors, among which the next base mostly is.
  const packed_frame* last_frame_ = nullptr;
  u64 memory_ = 0;
  bool ends_torn_ = false;
};

}  // namespace lzend::detail
