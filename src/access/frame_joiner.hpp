#pragma once

#include "access/file_map.hpp"
#include "access/given_bases.hpp"
#include "access/mixed_reader.hpp"
#include "access/reading_budget.hpp"

namespace lzend::detail {

/// Hands the packed frames of a file that is being opened to its reader, each with its past.
///
/// An increment that goes on from the very end of the last frame makes that frame longer, so a
/// chain is one frame, however long. Any other gets a frame of its own, which starts with a hidden
/// copy of the map of its past.
class frame_joiner {
 public:
  frame_joiner(const storage& file, mixed_reader& reader, reading_budget& budget,
               const extra_options& extra, bool is_recovering);

  /// Says that the file's next archive, which is number `part`, is about to give its frames.
  void begin_archive(u64 part, u64 offset, std::optional<base_link> base);
  /// Takes a map that has only that archive's blocks. `facts` are completed for the frame that it
  /// becomes, or joins.
  void add(packed_frame own, frame_facts& facts);
  /// How that archive has found its base, if it is an increment with a frame.
  [[nodiscard]] const std::shared_ptr<const increment_facts>& increment() const { return found_; }
  /// Says that an archive of another format has come.
  void forget();

 private:
  /// Nothing if the increment makes the last frame longer.
  std::optional<packed_frame> find_past(increment_facts& result);

  const storage& file_;
  mixed_reader& reader_;
  reading_budget& budget_;
  const given_bases* given_;
  bool may_lack_base_;
  bool is_recovering_;

  lineage line_;
  const packed_frame* open_ = nullptr;  // The last frame, if it can grow.

  // Of the archive that has begun last.
  u64 part_ = 0;
  u64 offset_ = 0;
  std::optional<base_link> base_;
  bool has_frame_ = false;
  std::shared_ptr<const increment_facts> found_;
};

}  // namespace lzend::detail
