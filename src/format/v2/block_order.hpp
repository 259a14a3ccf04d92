#pragma once

#include <map>
#include <optional>

#include "format/v2/directory.hpp"
#include "format/v2/mark.hpp"

namespace lzend::detail {

/// Follows the blocks of one archive from front to back, and throws at the first that cannot come
/// next. It compares the directory with the blocks that went by, so an archive that reads from
/// front to back gives the same text through its index.
class block_order {
 public:
  enum class role { content, frame_end, other };

  explicit block_order(const archive_origin& origin) : origin_(origin) {}

  role take(const block& next);
  /// For literals or a group at `offset` of the file, if the block is known to agree with `entry`.
  void pass(const block_entry& entry, u64 offset);

  [[nodiscard]] bool has_header() const { return header_.has_value(); }
  /// Set for an increment.
  [[nodiscard]] const std::optional<base_link>& base() const { return header_->base; }
  [[nodiscard]] u64 limit() const { return header_->limit; }
  [[nodiscard]] const frame_entry& open_frame() const { return open_; }
  /// Those that have ended.
  [[nodiscard]] const std::vector<frame_entry>& frames() const { return frames_; }
  [[nodiscard]] bool is_finished() const { return is_finished_; }

 private:
  void take_ending(const block& next);

  archive_origin origin_;
  std::optional<packed_header> header_;
  std::vector<frame_entry> frames_;
  frame_entry open_;
  std::map<u64, std::pair<member_prefix, member_prefix>> marks_;  // By position.
  recipe_blocks recipes_;
  ending_reader ending_;
  bool is_finished_ = false;
};

}  // namespace lzend::detail
