#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "base/content_hash.hpp"
#include "format/packed.hpp"

namespace lzend::detail {

/// Compares the text with its hashes where reads happen to go through a whole frame in order, and
/// keeps the verdicts. Positions are those of the file's text. Safe from many threads.
class hash_watch {
 public:
  /// Reads are about to go through the frame that starts at `start` and has these checks.
  void begin(u64 start, std::vector<text_check> checks);
  /// Throws `errc::damaged` if this text completes a stretch whose hash is wrong.
  void see(u64 position, std::string_view text);

  /// Whether all that this range overlaps has been compared, and is right or cannot be judged.
  bool is_right(extent range);
  /// The first stretch in a range that is known to be wrong.
  std::optional<extent> wrong_in(extent range);
  void note(extent stretch, bool is_right);

 private:
  std::mutex mutex_;
  std::atomic<u64> expected_ = no_limit;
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
