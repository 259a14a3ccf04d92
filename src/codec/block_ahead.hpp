#pragma once

#include <array>
#include <optional>
#include <utility>

#include "base/jobs.hpp"
#include "codec/written_blocks.hpp"

namespace lzend::detail {

/// A later version mostly wants a frame's old blocks of literals in their order. This decodes the
/// next one on another thread. It saves time, and has no say in which blocks the parser gets.
class block_ahead {
 public:
  explicit block_ahead(const written_blocks& written) : written_(written) {}

  /// Takes what it needs of `spare` for blocks of this kind, if it has been of use lately. Returns
  /// the rest.
  u64 fit(u64 spare, const coding& how, u64 block);
  /// Hears that new text has filled a block. That work needs the memory more, if it goes on.
  void note_new_block() { is_wanted_ = std::exchange(has_followed_, false); }
  void release();

  /// Hears that a block is wanted. Returns its literals if it has them; they last until any other
  /// call.
  std::optional<std::string_view> take(u64 number);

 private:
  struct buffers {
    std::string coded;
    literal_decoder decoder;
    std::array<byte_buffer, 2> decoded;  // They take turns.
    u64 turn = 0;
    /// Declared last, so destroyed first: its task uses the others.
    started_job done;
  };

  void start(u64 number);

  const written_blocks& written_;
  std::unique_ptr<buffers> held_;
  u64 block_ = 0;
  u64 last_ = no_limit;
  u64 started_ = no_limit;
  bool has_followed_ = false;
  bool is_wanted_ = false;
};

}  // namespace lzend::detail
