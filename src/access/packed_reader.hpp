#pragma once

#include <atomic>
#include <future>

#include "access/frame_reader.hpp"
#include "access/group_cursor.hpp"
#include "expand/sequence_walk.hpp"

namespace lzend::detail {

/// Reads text from frames of version 2. It first walks the sequences to learn which literals a read
/// needs, and then fetches those block by block. So a read decodes no block twice, however small
/// the cache is.
class packed_reader final : public frame_reader {
 public:
  packed_reader(input_file& file, u64 memory, unsigned threads);

  archive_facts add(const archive_place& place) override;
  void read(u64 frame, u64 offset, std::span<u8> out, u64 planned) override;
  std::vector<phrase> phrases(u64 frame, u64 first, u64 before) override;
  void load_all() override;
  void unload() override { blocks_.clear(); }

 private:
  /// Literals that lie in one block, and where they go.
  struct fetch {
    u32 block;
    u32 first;
    u32 count;
    u32 target;
  };

  /// Returns the last block of literals that it needed, if any. With `once`, blocks are decoded
  /// only as far as they are needed, and are not kept.
  u64 read_inner(group_cursor& cursor, const frame_map& frame, u64 from, std::span<u8> out,
                 bool once);
  void fetch_all(const frame_map& frame, std::vector<fetch>& fetches, u8* out, bool once);
  void read_ahead(const frame_map& frame, u64 block);

  input_file& file_;
  u64 threads_;
  std::vector<frame_map> frames_;
  packed_blocks blocks_;
  std::atomic<u64> last_end_ = no_limit;
  std::mutex ahead_mutex_;
  std::future<void> ahead_;  // Goes first, as it uses the rest.
};

}  // namespace lzend::detail
