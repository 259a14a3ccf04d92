#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "base/content_hash.hpp"
#include "format/packed.hpp"

namespace lzend::detail {

/// Remembers which stretches of the text have been compared with their hashes, and how that went.
/// It also compares them itself, when reads happen to go through a whole frame in order. Positions
/// are those of the file's text. Safe from many threads.
class hash_watch {
 public:
  /// Reads are about to go through the frame that starts at `start` and has these checks.
  void begin(u64 start, std::vector<text_check> checks);
  /// Takes the text of a read, and ignores it unless it goes on where the last has ended. Throws
  /// `errc::damaged` if it completes a stretch whose hash is wrong.
  void see(u64 position, std::string_view text);

  /// Whether every stretch that overlaps this range has been looked at, and none is wrong.
  bool is_right(extent range);
  /// The first stretch in a range that is known to be wrong.
  std::optional<extent> wrong_in(extent range);
  /// Notes a verdict that was reached elsewhere. A stretch that cannot be judged counts as right.
  void note(extent stretch, bool is_right);

 private:
  std::mutex mutex_;
  std::atomic<u64> expected_ = no_limit;  // Where the next read must start to be hashed.
  u64 frame_start_ = 0;
  u64 stretch_start_ = 0;
  std::vector<text_check> checks_;  // Those that are left, the next one last.
  content_hash hash_;
  struct verdict {
    u64 start;
    bool is_right;
  };
  std::map<u64, verdict> verdicts_;  // By the ends of their stretches.
};

[[noreturn]] void throw_wrong_hash(extent stretch);

}  // namespace lzend::detail
