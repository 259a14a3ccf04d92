#include "parse/packed/packed_engine.hpp"

#include <lzend/error.hpp>

#include "base/chunker.hpp"
#include "base/shares.hpp"
#include "parse/packed/packed_parser.hpp"

namespace lzend::detail {
namespace {

class packed_engine final : public parse_engine {
 public:
  packed_engine(phrase_handler& handler, const parser_options& options)
      : handler_(handler),
        level_(settings_of(options)),
        limit_(options.limit),
        budget_(options.memory) {}

  void feed(std::string_view bytes) override {
    chunks_.feed(bytes, [this](std::string_view chunk) { take(chunk); });
  }
  void finish() override {
    chunks_.flush([this](std::string_view chunk) { take(chunk); });
    end_frame();
  }
  void set_memory(u64 bytes) override {
    if (frame_ && !frame_->parser.has_room(bytes)) end_frame();
    budget_ = bytes;
  }
  [[nodiscard]] const engine_events& events() const override { return events_; }

 private:
  struct frame {
    explicit frame(const packed_sizes& sizes) : parser(store, sizes) {}

    sequence_store store;
    packed_parser parser;
    u64 spelled = 0;
  };

  void take(std::string_view chunk) {
    if (frame_ && !frame_->parser.has_room(budget_)) end_frame();
    if (!frame_) {
      frame_.emplace(packed_sizes::plan(level_, limit_, budget_));
      const u64 needed = frame_->parser.memory();
      if (needed > budget_)
        throw memory_error("parsing", std::max(needed, shares::enough_at_a_level), budget_);
      if (phrases_before_ != 0) handler_.on_frame_break();
    }
    handler_.on_text(chunk);
    frame_->parser.feed(chunk, budget_);
    spell();
  }

  void spell() {
    for (; frame_->spelled < frame_->parser.settled(); ++frame_->spelled) {
      frame_->store.spell(frame_->spelled, phrases_before_,
                          [this](const phrase& next) { handler_.on_phrase(next); });
    }
  }

  void end_frame() {
    if (!frame_) return;
    frame_->parser.finish(budget_);
    spell();
    phrases_before_ += frame_->store.used_literals();
    frame_.reset();
  }

  phrase_handler& handler_;
  level_settings level_;
  u64 limit_;
  u64 budget_;
  chunker chunks_{packed_sizes::usual_chunk};
  std::optional<frame> frame_;
  u64 phrases_before_ = 0;
  engine_events events_;
};

}  // namespace

std::unique_ptr<parse_engine> make_packed_engine(phrase_handler& handler,
                                                 const parser_options& options) {
  return std::make_unique<packed_engine>(handler, options);
}

}  // namespace lzend::detail
