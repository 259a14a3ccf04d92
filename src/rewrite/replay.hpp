// What appending and converting share: an open archive's text, from front to back.
#pragma once

#include <lzend/codec.hpp>

#include <algorithm>

#include "format/survey.hpp"

namespace lzend::detail {

/// Decodes some archives of a file, and checks all that a decoder does. Messages give offsets in
/// the file, even if archives are left out.
class replay {
 public:
  replay(const input_file& file, const decoder_options& options, byte_callback on_text)
      : file_(file), decoder_(make_decoder(options)), on_text_(std::move(on_text)) {}

  void decode(const archive_place& place, bool last) {
    const u64 left_out = place.start - fed_;
    try {
      for (u64 from = place.start; from < place.end; from += piece_.size()) {
        piece_.resize(std::min(place.end - from, 256 * kibibyte));
        file_.copy(from, piece_);
        fed_ += piece_.size();
        decoder_->pump(piece_, last && from + piece_.size() == place.end, on_text_);
      }
    } catch (const data_error& problem) {
      const std::string words = problem.what();
      throw data_error(problem.cause(), words.substr(0, words.rfind(" at byte ")),
                       problem.offset() + left_out);
    }
  }

 private:
  const input_file& file_;
  std::unique_ptr<codec> decoder_;
  byte_callback on_text_;
  std::string piece_;
  u64 fed_ = 0;
};

}  // namespace lzend::detail
