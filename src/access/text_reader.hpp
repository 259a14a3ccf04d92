#pragma once

#include "access/file_map.hpp"
#include "access/hash_watch.hpp"

namespace lzend::detail {

class frame_reader;

/// Reads ranges of a file's text, across its frames, and compares them with the text's hashes. Safe
/// from many threads.
class text_reader {
 public:
  text_reader(const file_map& map, frame_reader& frames) : map_(map), frames_(frames) {}

  /// Passes on a range, and throws at the first byte that is lost. The caller will go on to read up
  /// to position `planned_end`. If those reads cover a frame, it is compared with its hashes.
  void copy(extent range, u64 planned_end, const byte_callback& output);

  /// As `lzend::check_hashes`.
  void check_hashes(extent range);

  /// Reads all the text, and passes on each run of lost bytes, and each stretch that differs from
  /// its hash. They come in the order of their ends, and may touch or overlap.
  void find_holes(const std::function<void(extent)>& take);

 private:
  void judge_frame(u64 frame, extent range);

  const file_map& map_;
  frame_reader& frames_;
  hash_watch hashes_;
};

}  // namespace lzend::detail
