// Streams the input through the paper's phases: the growing bound, frames and the memory budget.
#include "parse/phased/phased_engine.hpp"

#include <lzend/error.hpp>

#include <optional>
#include <stdexcept>

#include "parse/phased/phase.hpp"

namespace lzend::detail {
namespace {

/// Three times this must fit the suffix sorter's 31 bits.
constexpr u64 largest_bound = 512 * mebibyte;

/// About what a phase's arrays take for each byte of its length and of the bound.
constexpr u64 phase_bytes_a_byte = 72;
constexpr u64 least_trie_memory = 4 * mebibyte;

constexpr u64 spelled_piece = 256 * kibibyte;

/// The *bound* is the paper's l. It starts small and grows fourfold, up to the limit, whenever a
/// phrase reaches half of it, so the phase's arrays are only as large as the input calls for.
class phased_engine final : public parse_engine {
 public:
  phased_engine(phrase_handler& handler, const parser_options& options, const engine_tuning& tuning)
      : limit_(options.limit),
        first_phase_(tuning.first_phase),
        output_(handler),
        account_(options.memory),
        prints_(tuning.fingerprint_bits),
        window_(account_, prints_) {
    require_memory(options.memory);
    start_frame(0);
  }

  void feed(std::string_view bytes) override {
    while (!bytes.empty()) {
      if (window_.room() == 0) window_.drop_before(floor_for(phase_->settled_end(), bound_));
      const std::string_view piece = bytes.substr(0, window_.room());
      window_.append(piece);
      bytes.remove_prefix(piece.size());
      while (window_.end() >= phase_end()) run_phase(phase_end());
    }
  }

  void finish() override {
    while (phase_->position() < window_.end()) run_phase(std::min(phase_end(), window_.end()));
    hand_out_all();
  }

  void set_memory(u64 bytes) override {
    require_memory(bytes);
    account_.set_budget(bytes);
    if (account_.used() > bytes) end_frame();
  }

  [[nodiscard]] const engine_events& events() const override { return events_; }

 private:
  // Each phase sorts two bounds of older text as well, which longer phases share out.
  [[nodiscard]] u64 phase_length(u64 bound) const {
    return std::max({bound, first_phase_, std::min(4 * bound, 64 * first_phase_)});
  }
  [[nodiscard]] u64 phase_end() const { return phase_->position() + phase_length(bound_); }
  [[nodiscard]] u64 floor_for(u64 settled_end, u64 bound) const {
    return settled_end - std::min(settled_end - frame_start_, bound);
  }
  [[nodiscard]] u64 first_bound() const { return std::min(limit_, std::max<u64>(first_phase_, 4)); }

  void require_memory(u64 budget) const {
    const u64 text =
        limit_ == no_limit ? 0 : text_window::cost(3 * std::min(limit_, largest_bound));
    const u64 needed = std::max(text, window_.memory()) + least_trie_memory +
                       phase_bytes_a_byte * (first_bound() + phase_length(first_bound()));
    if (needed > budget) throw limit_error(needed, budget);
  }

  void reserve(u64 bound) {
    // A rewind brings text back in front of all that has been read ahead.
    window_.reserve(2 * bound + phase_length(bound) + phase_length(bound_));
    phase_->reserve(bound, phase_length(bound));
  }

  void start_frame(u64 position) {
    trie_.reset();
    phase_.emplace(account_, window_);
    frame_start_ = position;
    handed_out_ = 0;
    distrust_ = false;
    bound_ = first_bound();
    reserve(bound_);
    trie_.emplace(account_, window_, limit_);
    phase_->restart(position, position);
  }

  void run_phase(u64 end) {
    ++events_.phases;
    const u64 stop_length = bound_ < limit_ ? bound_ / 2 : no_limit;
    const bool within = phase_->run(*trie_, end, bound_, stop_length, distrust_);
    for (u64 i = 0; i < phase_->recent_count(); ++i) {
      if (!phase_->is_right(i)) return recover();
    }
    try {
      within ? settle() : raise_bound();
    } catch (const over_budget&) {
      end_frame();
    }
  }

  void recover() {
    if (distrust_) throw std::logic_error("a phrase differs from the input; nothing was written");
    ++events_.collisions;
    distrust_ = true;
    phase_->restart(frame_start_, phase_->settled_end());
  }

  // A phrase that starts a whole bound back cannot grow, and cannot be absorbed.
  void settle() {
    const u64 position = phase_->position();
    u64 count = 0;
    for (; count < phase_->recent_count() && phase_->start(count) + bound_ <= position; ++count) {
      check_stop_at(count, 256);
      trie_->push(phase_->at(count), phase_->end(count));
    }
    phase_->settle(count);
    const phrase_store& store = trie_->store();
    phrase_id final = handed_out_;
    while (final < store.size() && position - frame_start_ - store.end(final) >= limit_) ++final;
    hand_out(final);
  }

  // Phrases that the new bound lets change leave the trie, and their text is parsed again. The
  // paper rereads it from the input; here it comes back from the phrases.
  void raise_bound() {
    const u64 wider = std::min(4 * bound_, limit_);
    if (wider > largest_bound) throw over_budget();
    reserve(wider);
    ++events_.bound_raises;
    const phrase_store& store = trie_->store();
    const u64 parsed = phase_->position() - frame_start_;
    phrase_id kept = store.size();
    while (kept != 0 && store.end(kept - 1) + wider > parsed) --kept;
    const u64 kept_end = frame_start_ + store.end(kept);

    const std::span<u8> older = window_.extend_back(floor_for(kept_end, wider));
    const u64 outside =
        std::min<u64>(frame_start_ - std::min(frame_start_, window_.begin()), older.size());
    store.read(window_.begin() + outside - frame_start_, older.subspan(outside));
    window_.rehash();
    while (store.size() > kept) trie_->pop();
    bound_ = wider;
    phase_->restart(frame_start_, kept_end);
  }

  // Until the bound has reached the limit, the window may have moved on before a phrase is final.
  // The handler's text therefore comes from the store, whose phrases were compared with the input.
  void hand_out(phrase_id last) {
    const phrase_store& store = trie_->store();
    std::vector<u8> text;
    for (u64 offset = store.end(handed_out_); offset < store.end(last); offset += text.size()) {
      text.resize(std::min(store.end(last) - offset, spelled_piece));
      store.read(offset, text);
      output_.put_text(as_text(text.data(), text.size()));
    }
    while (handed_out_ < last) output_.put(store.at(++handed_out_));
  }

  void hand_out_all() {
    hand_out(trie_->store().size());
    // A `settle` that ran out of memory has left some recent phrases in the store.
    const u64 stored_end = frame_start_ + trie_->store().text_size();
    for (u64 i = 0; i < phase_->recent_count(); ++i) {
      if (phase_->end(i) > stored_end) output_.put(phase_->at(i));
    }
    output_.put_text(window_.text(stored_end, phase_->position()));
  }

  void end_frame() {
    hand_out_all();
    output_.end_frame();
    start_frame(phase_->position());
  }

  u64 limit_;
  u64 first_phase_;
  engine_events events_;
  phrase_output output_;
  memory_account account_;
  fingerprint prints_;
  text_window window_;
  std::optional<prefix_trie> trie_;
  std::optional<phase> phase_;
  u64 bound_ = 0;
  u64 frame_start_ = 0;
  phrase_id handed_out_ = 0;
  bool distrust_ = false;
};

}  // namespace

std::unique_ptr<parse_engine> make_phased_engine(phrase_handler& handler,
                                                 const parser_options& options,
                                                 const engine_tuning& tuning) {
  return std::make_unique<phased_engine>(handler, options, tuning);
}

}  // namespace lzend::detail
