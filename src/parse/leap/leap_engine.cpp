// Streams the input past the leap index: lookahead, frames and the memory budget.
#include "parse/leap/leap_engine.hpp"

#include <lzend/error.hpp>

#include <optional>

#include "base/shares.hpp"
#include "parse/leap/leap_index.hpp"

namespace lzend::detail {
namespace {

/// Input is taken in pieces that are still in cache when they are hashed.
constexpr u64 feed_piece = 128 * kibibyte;

/// With less than this for the index, frames would be too short to be of use.
constexpr u64 least_index_memory = 2 * mebibyte;

/// The index aims filter probes this far beyond the lookahead.
constexpr u64 overshoot = 64;

/// Every decision depends on the lookahead and never on how much input happens to be there, so the
/// phrases and the frames are the same however the input is cut.
class leap_engine final : public parse_engine {
 public:
  leap_engine(phrase_handler& handler, const parser_options& options, const engine_tuning& tuning)
      : options_(options),
        tuning_(tuning),
        output_(handler),
        account_(options.memory),
        prints_(tuning.fingerprint_bits),
        window_(account_, prints_),
        lookahead_(tuning.first_lookahead) {
    require_memory(options.memory);
    window_.reserve(capacity_for(lookahead_));
  }

  void feed(std::string_view bytes) override {
    while (!bytes.empty()) {
      if (window_.room() == 0) {
        if (index_) index_->flush();
        window_.drop_before(next_ - std::min(next_, leap_index::reach_before));
      }
      const std::string_view piece = bytes.substr(0, std::min(window_.room(), feed_piece));
      window_.append(piece);
      bytes.remove_prefix(piece.size());
      while (window_.end() - next_ > lookahead_ + overshoot) parse_phrase();
      pass_text();
    }
  }

  void finish() override {
    while (next_ < window_.end()) parse_phrase();
    end_frame();
  }

  void set_memory(u64 bytes) override {
    require_memory(bytes);
    account_.set_budget(bytes);
    if (account_.used() > bytes) end_frame();
  }

  [[nodiscard]] const engine_events& events() const override { return events_; }

 private:
  static u64 capacity_for(u64 lookahead) {
    return 2 * (lookahead + overshoot) + leap_index::reach_before;
  }
  static u64 memory_for(u64 lookahead) {
    const u64 window = text_window::cost(capacity_for(lookahead));
    return window + std::min(window, 2 * page_block::huge_page) + least_index_memory;
  }

  void require_memory(u64 budget) const {
    const bool limited = options_.limit != no_limit;
    const u64 needed = memory_for(limited ? std::max(options_.limit, lookahead_) : lookahead_);
    if (needed > budget) throw limit_error(needed, budget);
  }

  void parse_phrase() {
    if (!index_) index_.emplace(account_, window_, next_, options_, tuning_, events_);
    const u64 horizon = std::min(options_.limit, window_.end() - next_);
    const match copy = index_->longest_copy(next_ + std::min(horizon, lookahead_) - 1);
    const bool certain =
        horizon <= lookahead_ || copy.end + index_->widest_gap() < next_ + lookahead_;
    if (!certain && raise_lookahead()) return;

    const frame_phrase next{copy.end + 1 - next_, copy.source, *window_.at(copy.end)};
    output_.put(next);
    next_ += next.length;
    // A phrase that might have been longer is still the greedy one if the frame ends with it.
    if (!certain) return end_frame();
    try {
      index_->append(next);
    } catch (const over_budget&) {
      end_frame();
    }
  }

  bool raise_lookahead() {
    const u64 wider = std::min(2 * lookahead_, options_.limit);
    if (options_.limit == no_limit &&
        memory_for(wider) > shares::unlimited_window(account_.budget()))
      return false;
    try {
      window_.reserve(capacity_for(wider));
    } catch (const over_budget&) {
      return false;
    }
    lookahead_ = wider;
    ++events_.bound_raises;
    return true;
  }

  void pass_text() { output_.put_text(window_.text(std::exchange(passed_, next_), next_)); }

  void end_frame() {
    index_.reset();
    pass_text();
    output_.end_frame();
  }

  parser_options options_;
  engine_tuning tuning_;
  engine_events events_;
  phrase_output output_;
  memory_account account_;
  fingerprint prints_;
  text_window window_;
  std::optional<leap_index> index_;
  u64 lookahead_;
  u64 next_ = 0;    // Where the next phrase starts.
  u64 passed_ = 0;  // How much text the handler has seen.
};

}  // namespace

std::unique_ptr<parse_engine> make_leap_engine(phrase_handler& handler,
                                               const parser_options& options,
                                               const engine_tuning& tuning) {
  return std::make_unique<leap_engine>(handler, options, tuning);
}

}  // namespace lzend::detail
