#pragma once

#include <lzend/archive.hpp>

#include "codec/packed_encoder.hpp"

namespace lzend::detail {

/// Those of a packed archive, with what `given` may change.
parser_options options_to_append(const parser_options& old, const parser_options& given);

/// The end of a packed archive, from which it can grow.
class packed_tail {
 public:
  /// That of the file's last archive.
  explicit packed_tail(const archive& source);

  /// Checks every block. Then it calls `keep` with how many bytes of the file stay, and returns an
  /// encoder whose output follows them, and which has the old members. `keep` returns that
  /// encoder's extra options. A frame that does not fit memory goes on only if they name the
  /// output.
  std::unique_ptr<text_encoder> resume(const parser_options& given, const byte_callback& output,
                                       const std::function<extra_options(u64)>& keep,
                                       const packed_tuning& tuning = {});

  /// Its first block, with the flag for originals. That has the same size.
  [[nodiscard]] std::string header_for_originals() const;

 private:
  void put_recipes_from(u64 position, packed_encoder& out) const;
  [[nodiscard]] u64 first_recoded(u64 block_size, bool same_coder) const;
  [[nodiscard]] written_part part_before(u64 position) const;
  [[nodiscard]] packed_frame last_frame() const;
  [[nodiscard]] std::unique_ptr<sequence_store> load(u64 first_group, u64 threads, u64 spare,
                                                     unwritten_part& rest) const;
  [[nodiscard]] std::unique_ptr<sequence_store> load_last_group(unwritten_part& rest) const;

  archive source_;
  const storage& file_;
  archive_place place_;
  packed_header header_;
  packed_directory directory_;
  std::optional<borrowed_past> past_;
};

}  // namespace lzend::detail
