#include "codec/tallying_writer.hpp"
#include "codec/text_encoder.hpp"

namespace lzend::detail {
namespace {

class phrase_encoder final : public text_encoder {
 public:
  phrase_encoder(byte_callback output, const parser_options& options, format to, unsigned int_size)
      : writer_(std::move(output), {to, int_size, options.limit}), parser_(writer_, options) {}

  void write(std::string_view text) override { parser_.feed(text); }
  void add_member(std::string_view name, u64 size) override {
    writer_.target.add_member(name, size);
  }
  void set_memory(u64 bytes) override { parser_.set_memory(bytes); }
  void finish() override {
    parser_.finish();
    writer_.target.finish();
  }
  [[nodiscard]] phrase_tally tally() const override { return writer_.tally; }
  [[nodiscard]] bool has_reached_limit() const override { return writer_.may_be_cut; }

 private:
  tallying_writer writer_;
  parser parser_;
};

}  // namespace

std::unique_ptr<text_encoder> make_phrase_encoder(byte_callback output,
                                                  const parser_options& options, format to,
                                                  unsigned int_size) {
  return std::make_unique<phrase_encoder>(std::move(output), options, to, int_size);
}

}  // namespace lzend::detail
