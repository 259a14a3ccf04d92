// Goes through the archives of a file, and gives each to the decoder for its format.
#include "base/memory_budget.hpp"
#include "codec/archive_decoder.hpp"
#include "codec/codec_guard.hpp"
#include "format/toolkit.hpp"
#include "format/v1/v1.hpp"

namespace lzend {
namespace detail {
namespace {

class file_decoder final : public guarded_codec {
 public:
  explicit file_decoder(const decoder_options& options) : shared_{options, {}, {}} {
    shared_.options.memory = budget_or_default(options.memory);
  }

 private:
  bool advance(std::string_view& input, char*& output, char* output_end, bool last) override {
    while (current_ || begin_archive(input, last)) {
      const bool ended = current_->process(input, output, output_end, last);
      if (shared_.options.on_tally) shared_.options.on_tally(shared_.tally);
      if (!ended) return false;
      current_.reset();
      any_whole_ = true;
    }
    return last;
  }

  /// False if no archive starts in the input so far.
  bool begin_archive(std::string_view& input, bool last) {
    byte_gatherer& bytes = shared_.bytes;
    if (any_whole_ && bytes.held().empty()) {
      const u64 ignored =
          shared_.options.single_archive ? input.size() : input.find_first_not_of('\0');
      bytes.drop(input, std::min<u64>(ignored, input.size()));
      if (input.empty()) return false;
    }
    const std::string signature(bytes.peek(input, signature_size).value_or(bytes.held()));
    const auto format = identify(signature, bytes.offset());
    if (!format && last) throw_truncated(bytes.offset() + signature.size());
    if (!format) return false;
    bytes.drop(input, signature_size);
    current_ = decoder_for(*format, signature);
    return true;
  }

  std::unique_ptr<codec> decoder_for(file_format format, std::string_view signature) {
    if (format == file_format::toolkit) {
      return make_phrase_decoder(shared_, make_toolkit_stream(shared_.bytes, signature));
    }
    if (format == file_format::version_2) return make_packed_decoder(shared_);
    return make_phrase_decoder(shared_, v1::make_stream(shared_.bytes));
  }

  decoding shared_;
  std::unique_ptr<codec> current_;
  bool any_whole_ = false;
};

}  // namespace
}  // namespace detail

std::unique_ptr<codec> make_decoder(const decoder_options& options) {
  return std::make_unique<detail::file_decoder>(options);
}

}  // namespace lzend
