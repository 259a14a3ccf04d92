#pragma once

#include <mutex>
#include <shared_mutex>

#include "stream/group_cache.hpp"

namespace lzend::detail {

/// Reads text from a file, from many threads, by whichever way is cheaper: block by block, or from
/// loaded phrases. It loads a frame's phrases, as far as a read needs them, once reading without
/// them has cost as much. So it never takes more than about twice as long as the better way.
class text_reader {
 public:
  /// Whoever uses `index` holds `index_mutex`.
  text_reader(file_index& index, std::mutex& index_mutex, u64 memory)
      : index_(index),
        index_mutex_(index_mutex),
        account_(memory),
        cache_(index),
        frames_(index.frames().size()) {}

  /// The range lies in the text. The caller will go on to read up to position `planned_end`.
  void read(u64 offset, std::span<u8> out, u64 planned_end);

  void load_all();

 private:
  struct frame_state {
    std::unique_ptr<phrase_store> store;
    u64 slow_bytes = 0;    // Read block by block since the last load.
    bool damaged = false;  // Loading met damage, which a read that avoids it can survive.
  };

  void read_frame(u64 frame, u64 offset, std::span<u8> out, u64 planned);
  bool read_loaded(u64 frame, u64 offset, std::span<u8> out);
  void consider_loading(u64 frame, u64 until, u64 planned);
  void load(u64 frame, u64 groups);

  file_index& index_;
  std::mutex& index_mutex_;
  std::shared_mutex stores_mutex_;  // Changing a store takes both mutexes.
  memory_account account_;
  group_cache cache_;
  std::vector<frame_state> frames_;
  std::vector<u64> loaded_;  // The frames that have a store.
};

}  // namespace lzend::detail
