#include <lzend/codec.hpp>

#include "base/bits.hpp"

namespace lzend {

archive_encoder::archive_encoder(const parser_options& options) : archive_encoder(options, {}) {}

archive_encoder::archive_encoder(const parser_options& options, const extra_options& extra)
    : builder_([this](std::string_view bytes) { waiting_ += bytes; }, options, format::lzend,
               writer_options{}.int_size, extra_options(extra).set_output_file(-1)) {}

bool archive_encoder::process(std::string_view& input, char*& output, char* output_end, bool last) {
  // Input is parsed in pieces, so that little output waits for the caller.
  constexpr std::size_t input_piece = 256 * detail::kibibyte;
  if (finished_ && !input.empty()) builder_.write(input);  // It refuses.
  for (;;) {
    const std::size_t count =
        waiting_.copy(output, static_cast<std::size_t>(output_end - output), sent_);
    output += count;
    sent_ += count;
    if (sent_ < waiting_.size()) return false;
    waiting_.clear();
    sent_ = 0;
    if (finished_ || (input.empty() && !last)) return finished_;
    if (input.empty()) {
      builder_.finish();
      finished_ = true;
    } else {
      const std::string_view piece = input.substr(0, input_piece);
      builder_.write(piece);
      input.remove_prefix(piece.size());
    }
  }
}

std::unique_ptr<codec> make_encoder(const parser_options& options) {
  return std::make_unique<archive_encoder>(options);
}

}  // namespace lzend
