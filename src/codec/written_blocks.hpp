#pragma once

#include <lzend/extra_options.hpp>

#include <optional>

#include "codec/frame_spool.hpp"

namespace lzend::detail {

/// Reads back the blocks that a writer has made of its open frame: from the output if that can be
/// read, and otherwise from a spool. Until `keep` is called, it only notes their checksums.
class written_blocks {
 public:
  /// The output has `written` bytes of the archive already.
  written_blocks(const extra_options& extra, u64 written);

  [[nodiscard]] bool reads_output() const { return output_ != nullptr; }
  /// False if there is no place for the blocks, or if a spool has failed.
  [[nodiscard]] bool can_keep() const { return reads_output() || may_spool_; }
  /// What it holds for a frame of so many blocks, once it keeps them.
  static u64 memory_for(u64 blocks) { return 3 * blocks * (sizeof(frame_block) + sizeof(u32)); }

  /// Says that the frame starts with a past, whose blocks have homes.
  void go_on_from(const packed_frame& past) { map_ = past; }
  /// Hears of a block that has gone to the output.
  void add(const block_entry& entry, std::string_view payload, u32 checksum);
  /// Throws if the output has fewer bytes of the archive than `written`.
  void expect_uncut(u64 written) const;
  /// Makes the `blocks` so far, and all later ones, readable. `store` has what they hold,
  /// unless the output can be read.
  void keep(std::span<const block_entry> blocks, const sequence_store& store);
  /// Checks the blocks that it has kept in the output once more, and forgets them.
  void end_frame();

  /// The blocks that can be read.
  [[nodiscard]] const packed_frame& map() const { return spool_ ? spool_->map() : map_; }
  /// Calls `decode` with a block of that map. Throws `errc::io` if it is not what was written.
  void read(const frame_block& from, std::string& buffer,
            const std::function<void(const block&)>& decode) const;

 private:
  struct checked_block {
    u64 position;
    u32 checksum;
  };

  void try_spool(const std::function<void()>& work);
  [[noreturn]] void throw_changed() const;

  std::unique_ptr<growing_file> output_;
  bool may_spool_;
  extra_options::failure_callback on_spool_failure_;
  bool keeps_ = false;
  std::optional<frame_spool> spool_;
  packed_frame map_{no_limit};
  /// Another archive could have sound blocks of the same sizes in the same places. Those that were
  /// there before an append are not listed.
  std::vector<checked_block> checksums_;
};

}  // namespace lzend::detail
