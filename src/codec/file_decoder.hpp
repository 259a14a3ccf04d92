#pragma once

#include "base/codec_guard.hpp"
#include "codec/archive_decoder.hpp"

namespace lzend::detail {

/// Goes through the archives of a file, and gives each to the decoder for its format.
class file_decoder final : public guarded_codec {
 public:
  explicit file_decoder(const decoder_options& options, const extra_options& extra = {});

  /// Before an archive, says where in the file it starts, so that others can be left out.
  void move_to(u64 offset) { shared_.bytes.move_to(offset); }
  /// Gives back what it keeps of the last archive for an increment.
  void forget() { shared_.frame.forget(); }
  /// Adds an archive that was read in another way to the tally.
  void count_in(const phrase_tally& other);

 private:
  bool advance(std::string_view& input, char*& output, char* output_end, bool last) override;
  bool begin_archive(std::string_view& input, bool last);
  std::unique_ptr<codec> decoder_for(file_format format, std::string_view signature);

  decoding shared_;
  std::unique_ptr<codec> current_;
  bool any_whole_ = false;
};

}  // namespace lzend::detail
