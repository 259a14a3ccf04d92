#include <lzend/error.hpp>
#include <lzend/writer.hpp>

#include "base/sticky_failure.hpp"
#include "format/format_writer.hpp"

namespace lzend {
namespace detail {

void format_writer::break_frame() {
  throw error(errc::does_not_fit,
              "this format holds one parsing only, and the phrases form several frames");
}

namespace {

constexpr u64 output_piece = 64 * kibibyte;

class tsv_writer final : public format_writer {
 public:
  explicit tsv_writer(std::string& out) : out_(out) {}

  void put(const frame_phrase& next) override {
    out_ += std::to_string(next.length) + '\t';
    out_ += next.source == 0 ? "-" : std::to_string(next.source - 1);
    out_ += '\t' + std::to_string(next.byte) + '\n';
  }

 private:
  std::string& out_;
};

std::unique_ptr<format_writer> make_format(std::string& out, const writer_options& options) {
  if (options.limit == 0) throw error(errc::bad_argument, "the limit must be at least 1");
  if (options.format == format::lzend) return make_archive_writer(out, options);
  if (options.format == format::toolkit) return make_toolkit_writer(out, options.int_size);
  return std::make_unique<tsv_writer>(out);
}

}  // namespace
}  // namespace detail

using detail::phrase_store;
using detail::u64;

class writer::state {
 public:
  state(byte_callback output, const writer_options& options)
      : output_(std::move(output)),
        limit_(options.limit),
        format_(detail::make_format(buffer_, options)) {}

  template <class Work>
  void run(Work work) {
    failure_.guard([&] {
      if (finished_) throw error(errc::bad_argument, "the writer has finished");
      work(*format_);
      if (buffer_.size() < detail::output_piece && (!finished_ || buffer_.empty())) return;
      output_(buffer_);
      buffer_.clear();
    });
  }

  void put(const phrase& next) {
    const bool copies = next.length > 1;
    if (next.length == 0 || next.length > limit_ ||
        (copies && (next.source < frame_start_ || next.source >= count_))) {
      throw error(errc::bad_argument, "phrase " + std::to_string(count_) + " is impossible");
    }
    tail_bytes_ += std::min(next.length, phrase_store::tail_size);
    if (++count_ - frame_start_ > phrase_store::most_phrases ||
        next.length > phrase_store::most_text - text_size_ ||
        tail_bytes_ > phrase_store::most_tail_bytes) {
      throw error(errc::does_not_fit, "too many phrases, or too much text, for one frame");
    }
    text_size_ += next.length;
    const auto source = static_cast<detail::phrase_id>(copies ? next.source - frame_start_ + 1 : 0);
    format_->put({next.length, source, next.byte});
  }

  void break_frame() {
    format_->break_frame();
    frame_start_ = count_;
    text_size_ = tail_bytes_ = 0;
  }

  void finish() {
    format_->finish();
    finished_ = true;
  }

 private:
  byte_callback output_;
  u64 limit_;
  std::string buffer_;
  std::unique_ptr<detail::format_writer> format_;
  detail::sticky_failure failure_;
  u64 count_ = 0;
  u64 frame_start_ = 0;
  u64 text_size_ = 0;
  u64 tail_bytes_ = 0;
  bool finished_ = false;
};

writer::writer(byte_callback output, const writer_options& options)
    : state_(std::make_unique<state>(std::move(output), options)) {}
writer::~writer() = default;

void writer::on_phrase(const phrase& next) {
  state_->run([&](auto& /*format*/) { state_->put(next); });
}
void writer::on_text(std::string_view text) {
  state_->run([&](auto& format) { format.put_text(text); });
}
void writer::on_frame_break() {
  state_->run([&](auto& /*format*/) { state_->break_frame(); });
}
void writer::add_member(std::string_view name, std::uint64_t size) {
  state_->run([&](auto& format) { format.add_member(name, size); });
}
void writer::finish() {
  state_->run([&](auto& /*format*/) { state_->finish(); });
}

}  // namespace lzend
