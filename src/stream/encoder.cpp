#include <lzend/codec.hpp>
#include <lzend/writer.hpp>

#include <string>

#include "base/bits.hpp"

namespace lzend {
namespace {

/// Input is parsed in pieces, so that little output waits for the caller.
constexpr std::size_t input_piece = 256 * detail::kibibyte;

class encoder final : public codec {
 public:
  explicit encoder(const parser_options& options)
      : writer_([this](std::string_view bytes) { waiting_ += bytes; }, writer_options_for(options)),
        parser_(writer_, options) {}

  bool process(std::string_view& input, char*& output, char* output_end, bool last) override {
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
        parser_.finish();
        writer_.finish();
        finished_ = true;
      } else {
        const std::string_view piece = input.substr(0, input_piece);
        parser_.feed(piece);
        input.remove_prefix(piece.size());
      }
    }
  }

 private:
  std::string waiting_;
  std::size_t sent_ = 0;
  writer writer_;
  parser parser_;
  bool finished_ = false;
};

}  // namespace

std::unique_ptr<codec> make_encoder(const parser_options& options) {
  return std::make_unique<encoder>(options);
}

}  // namespace lzend
