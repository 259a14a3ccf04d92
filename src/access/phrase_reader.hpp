#pragma once

#include <mutex>
#include <shared_mutex>

#include "access/frame_reader.hpp"
#include "access/phrase_group_cache.hpp"
#include "base/stopping.hpp"
#include "expand/phrase_store.hpp"

namespace lzend::detail {

/// Reads text from frames of phrases, by whichever way is cheaper: block by block, or from
/// loaded phrases. It loads a frame's phrases, as far as a read needs them, once reading without
/// them has cost as much. So where its estimate of those costs is right, it takes at most twice as
/// long as the better way.
class phrase_reader final : public frame_reader {
 public:
  phrase_reader(std::unique_ptr<phrase_index> index, u64 memory)
      : index_(std::move(index)), budget_(memory), account_(memory), cache_(*index_) {}

  /// Reads the index of an archive, and adds its frames.
  archive_facts add(const archive_place& place);

  window_handle window(u64 frame, u64 offset, u64 wanted, u64 planned) override;
  std::vector<phrase> phrases(u64 frame, u64 first, u64 before) override;
  std::vector<text_check> checks(u64 frame) override;
  void load_all() override;
  void unload() override;
  void set_aside(u64 bytes) override;

 private:
  struct frame_state {
    std::unique_ptr<phrase_store> store;
    u64 slow_bytes = 0;    // Read block by block since the last load.
    bool damaged = false;  // Loading met damage, which a read that avoids it can survive.
  };

  void read(u64 frame, u64 offset, std::span<u8> out, u64 planned);
  void drop_stores();
  bool read_loaded(u64 frame, u64 offset, std::span<u8> out);
  void consider_loading(u64 frame, u64 until, u64 planned);
  void load(u64 frame, u64 groups);

  std::unique_ptr<phrase_index> index_;
  patient_mutex index_mutex_;
  std::shared_mutex stores_mutex_;  // Whoever changes a store holds both mutexes.
  u64 budget_;
  memory_account account_;
  phrase_group_cache cache_;
  std::vector<frame_state> frames_;
  std::vector<u64> loaded_;  // The frames that have a store.
  u64 end_ = 0;              // Of the last archive, for messages.
};

}  // namespace lzend::detail
