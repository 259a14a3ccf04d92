#pragma once

#include <lzend/builder.hpp>
#include <lzend/error.hpp>

#include <memory>
#include <utility>

#include "base/sticky_failure.hpp"
#include "base/stopping.hpp"

namespace lzend {
namespace detail {

/// A parser and a format, joined. Its functions are those of `archive_builder`.
class text_encoder {
 public:
  virtual ~text_encoder() = default;

  virtual void write(std::string_view text) = 0;
  virtual void add_member(std::string_view name, u64 size) = 0;
  virtual void set_memory(u64 bytes) = 0;
  virtual void finish() = 0;
  [[nodiscard]] virtual phrase_tally tally() const = 0;
  [[nodiscard]] virtual u64 lendable_memory() const { return 0; }
  [[nodiscard]] virtual bool has_reached_limit() const { return false; }
  [[nodiscard]] virtual bool has_outgrown_memory() const { return tally().frame_breaks != 0; }
  [[nodiscard]] virtual double busy_seconds(stage /*part*/) const { return 0; }
  /// Comes after a call has thrown. No call but those that are const will follow.
  virtual void on_failure() noexcept {}

  /// The builder heeds it during each call.
  std::stop_token stop;
};

/// Writes the phrases one by one: in format version 1, the Toolkit's, or as text.
std::unique_ptr<text_encoder> make_phrase_encoder(byte_callback output,
                                                  const parser_options& options, format to,
                                                  unsigned int_size);

/// The one that the options and the format call for.
std::unique_ptr<text_encoder> make_text_encoder(byte_callback output, const parser_options& options,
                                                format to, unsigned int_size,
                                                const extra_options& extra);

}  // namespace detail

/// Keeps the calls in order.
class archive_builder::state {
 public:
  explicit state(std::unique_ptr<detail::text_encoder> encoder) : encoder_(std::move(encoder)) {}

  template <class Work>
  void run(Work work) {
    ++depth_;
    try {
      failure_.guard([&] {
        if (finished_) throw error(errc::bad_argument, "the archive is finished");
        const stop_scope heeded(encoder_->stop);
        detail::check_stop();
        work(*encoder_);
      });
    } catch (...) {
      if (--depth_ == 0) encoder_->on_failure();
      throw;
    }
    --depth_;
  }

  void finish() {
    run([](detail::text_encoder& encoder) { encoder.finish(); });
    finished_ = true;
  }

  [[nodiscard]] const detail::text_encoder& encoder() const { return *encoder_; }

 private:
  std::unique_ptr<detail::text_encoder> encoder_;
  detail::sticky_failure failure_;
  bool finished_ = false;
  int depth_ = 0;  // Above 1 in a call from a callback.
};

}  // namespace lzend
