#pragma once

#include "codec/packed_encoder.hpp"

namespace lzend::detail {

/// The end of an archive of version 2, from which it can grow.
class packed_tail {
 public:
  packed_tail(input_file& file, const archive_place& place);

  /// Those of the archive, with what `given` may change.
  [[nodiscard]] parser_options options_with(const parser_options& given) const;

  /// Calls `keep` with how many bytes of the file stay, and returns an encoder whose output follows
  /// them.
  std::unique_ptr<text_encoder> resume(const parser_options& given, const byte_callback& output,
                                       const std::function<void(u64)>& keep,
                                       const packed_tuning& tuning = {});

 private:
  [[nodiscard]] u64 first_recoded(u64 block_size, bool same_coder) const;
  [[nodiscard]] std::unique_ptr<sequence_store> load(u64 recoded, unsigned threads, u64 spare,
                                                     unwritten_part& rest) const;

  input_file& file_;
  archive_place place_;
  v2::header header_;
  std::vector<v2::frame_entry> frames_;
};

}  // namespace lzend::detail
