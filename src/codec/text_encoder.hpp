#pragma once

#include <lzend/builder.hpp>
#include <lzend/error.hpp>
#include <lzend/originals.hpp>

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
  virtual u64 write_original(std::string_view /*bytes*/) { refuse_originals(); }
  virtual u64 end_original(std::string_view /*name*/, std::string_view /*text_name*/) {
    refuse_originals();
  }

  // What those two come to, for an encoder that was made with `set_originals`.
  virtual void add_recipe(std::string_view /*bytes*/) { refuse_originals(); }
  /// Its recipe is all that has been added since the last one. Its text may come later.
  virtual void add_original(const original& /*file*/) { refuse_originals(); }
  /// That of its archive so far.
  virtual u64 text_size() { refuse_originals(); }

  [[nodiscard]] virtual phrase_tally tally() const = 0;
  [[nodiscard]] virtual u64 lendable_memory() const { return 0; }
  [[nodiscard]] virtual bool has_reached_limit() const { return false; }
  [[nodiscard]] virtual bool has_outgrown_memory() const { return tally().frame_breaks != 0; }
  [[nodiscard]] virtual double busy_seconds(stage /*part*/) const { return 0; }
  /// Comes after a call has thrown. No call but those that are const will follow.
  virtual void on_failure() noexcept {}

  /// The builder heeds it during each call.
  std::stop_token stop;

 private:
  [[noreturn]] static void refuse_originals() {
    throw error(errc::bad_argument, "originals need extra_options::set_originals");
  }
};

/// Passes every call on to another. A class that derives from it changes some.
class encoder_layer : public text_encoder {
 public:
  explicit encoder_layer(std::unique_ptr<text_encoder> inner) : inner_(std::move(inner)) {}

  void write(std::string_view text) override { inner_->write(text); }
  void add_member(std::string_view name, u64 size) override { inner_->add_member(name, size); }
  void set_memory(u64 bytes) override { inner_->set_memory(bytes); }
  void finish() override { inner_->finish(); }
  void add_recipe(std::string_view bytes) override { inner_->add_recipe(bytes); }
  void add_original(const original& file) override { inner_->add_original(file); }
  u64 text_size() override { return inner_->text_size(); }
  [[nodiscard]] phrase_tally tally() const override { return inner_->tally(); }
  [[nodiscard]] u64 lendable_memory() const override { return inner_->lendable_memory(); }
  [[nodiscard]] bool has_reached_limit() const override { return inner_->has_reached_limit(); }
  [[nodiscard]] bool has_outgrown_memory() const override { return inner_->has_outgrown_memory(); }
  [[nodiscard]] double busy_seconds(stage part) const override {
    return inner_->busy_seconds(part);
  }
  void on_failure() noexcept override { inner_->on_failure(); }

 protected:
  [[nodiscard]] text_encoder& inner() const { return *inner_; }

 private:
  std::unique_ptr<text_encoder> inner_;
};

/// Puts those layers around a program's encoder that its extra options ask for.
std::unique_ptr<text_encoder> with_layers(std::unique_ptr<text_encoder> encoder,
                                          const parser_options& options,
                                          const extra_options& extra);

/// For an archive that would have to hold originals, and has no level.
[[noreturn]] void refuse_originals_without_level();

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
