#pragma once

#include "format/frame_loader.hpp"
#include "storage/growing_file.hpp"

namespace lzend::detail {

/// Keeps the blocks of a frame that is still going by, so that they can be read again. They lie in
/// a temporary file with no name, which holds coded blocks and nothing else.
class frame_spool {
 public:
  /// Throws `errc::io` if no spool can be made.
  frame_spool();

  /// Forgets its blocks, and goes on from a past: one of its own map, or one whose blocks have
  /// homes.
  void go_on_from(packed_frame past) {
    map_ = std::move(past);
    map_.limit = no_limit;
  }
  /// Adds a frame's first blocks, which have gone by already. They are coded anew
  /// from `store`, without their layouts.
  void recode(const sequence_store& store, std::span<const block_entry> blocks);
  /// These throw `errc::io` if the spool cannot grow.
  void add(std::string_view payload, const block_totals& totals);
  void add(std::vector<sequence> sequences);

  [[nodiscard]] const storage& file() const { return *file_; }
  [[nodiscard]] const packed_frame& map() const { return map_; }

 private:
  std::unique_ptr<growing_file> file_;
  u64 spooled_ = 0;
  packed_frame map_{no_limit};
};

}  // namespace lzend::detail
