#include "codec/file_decoder.hpp"

#include "base/memory_budget.hpp"
#include "format/toolkit.hpp"
#include "format/v1/v1.hpp"

namespace lzend {
namespace detail {

file_decoder::file_decoder(const decoder_options& options, const extra_options& extra)
    : guarded_codec(extra.stop_token()),
      shared_{options, {}, {}, extra.may_spool(), extra.bases()} {
  shared_.options.memory = budget_or_default(options.memory);
}

void file_decoder::count_in(const phrase_tally& other) {
  if (other.phrases != 0) shared_.begin_frame();
  phrase_tally& sum = shared_.tally;
  sum = {sum.phrases + other.phrases, std::max(sum.longest_phrase, other.longest_phrase),
         sum.frame_breaks + other.frame_breaks};
  if (shared_.options.on_tally) shared_.options.on_tally(sum);
}

bool file_decoder::advance(std::string_view& input, char*& output, char* output_end, bool last) {
  while (current_ || begin_archive(input, last)) {
    const bool ended = current_->process(input, output, output_end, last);
    if (shared_.options.on_tally) shared_.options.on_tally(shared_.tally);
    if (!ended) return false;
    current_.reset();
    any_whole_ = true;
  }
  if (last) forget();
  return last;
}

/// False if no archive starts in the input so far.
bool file_decoder::begin_archive(std::string_view& input, bool last) {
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
  if (*format != file_format::version_2) forget();
  current_ = decoder_for(*format, signature);
  return true;
}

std::unique_ptr<codec> file_decoder::decoder_for(file_format format, std::string_view signature) {
  if (format == file_format::toolkit) {
    return make_phrase_decoder(shared_, make_toolkit_stream(shared_.bytes, signature));
  }
  if (format == file_format::version_2) return make_packed_decoder(shared_);
  return make_phrase_decoder(shared_, v1::make_stream(shared_.bytes));
}

}  // namespace detail

std::unique_ptr<codec> make_decoder(const decoder_options& options) {
  return make_decoder_with(options, {});
}

std::unique_ptr<codec> make_decoder_with(const decoder_options& options,
                                         const extra_options& extra) {
  return std::make_unique<detail::file_decoder>(options, extra);
}

}  // namespace lzend
