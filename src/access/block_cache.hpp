#pragma once

#include <condition_variable>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "base/bits.hpp"

namespace lzend::detail {

/// Decoded blocks by their number, for many threads. Beyond its size it drops those that have gone
/// unused for longest. A block lasts as long as anyone holds it.
class block_cache {
 public:
  using handle = std::shared_ptr<const void>;

  void set_size(u64 bytes);

  /// Null unless the block is there.
  handle find(u64 number);
  /// Calls `load` for a block of `bytes`, unless it is there or another thread is loading it.
  handle get(u64 number, u64 bytes, const std::function<handle()>& load);
  void clear();

 private:
  struct entry {
    handle block;  // Null while it is being loaded.
    u64 bytes;
    std::list<u64>::iterator use;
  };

  handle touch(entry& found);
  void drop_oldest();

  std::mutex mutex_;
  std::condition_variable loaded_;
  std::unordered_map<u64, entry> entries_;
  std::list<u64> uses_;  // The numbers of the loaded blocks, the newest first.
  u64 size_ = 0;
  u64 used_ = 0;
};

}  // namespace lzend::detail
