// What the two parsing engines have in common.
#pragma once

#include <lzend/parser.hpp>

#include <memory>
#include <utility>

#include "base/stopping.hpp"
#include "expand/phrase_store.hpp"
#include "parse/fingerprint.hpp"

namespace lzend::detail {

/// Settings that change an engine's speed but not its phrases. Tests shrink them, so that short
/// inputs reach every step.
struct engine_tuning {
  /// Leap: how many ends are tried beyond the best known one, from 2 to 32. More costs filter
  /// probes for every phrase; fewer puts more phrases into the index of long ones.
  u64 tau = 32;
  /// Leap: how far it looks ahead at first. Less saves memory, more saves repeated attempts.
  u64 first_lookahead = 256 * kibibyte;
  /// Leap: from this many phrases on, it is lean, and gives up some speed for less memory.
  u64 lean_phrases = bit(22);
  /// Leap: from this many phrases that end in runs on, it may filter ends by the runs before them.
  u64 run_phrases = 1024;
  /// Leap: how many of a suffix table key's bits are used.
  unsigned key_bits = 64;
  /// Leap: whether vector instructions may be used, if the processor has them.
  bool vectors = true;
  /// Phased: the first bound on the phrase length, and the least length of a phase. Shorter phases
  /// pay the suffix sorter's set-up more often.
  u64 first_phase = 64 * kibibyte;
  unsigned fingerprint_bits = fingerprint::full_strength;
};

/// Counts the rare events, so that tests can tell that they were reached.
struct engine_events {
  u64 collisions = 0;    ///< Phrases that failed the comparison with the input, and were redone.
  u64 reach_backs = 0;   ///< Leap: ends that only the reach-back step found.
  u64 far_looks = 0;     ///< Leap: ends that a look at a guessed place found.
  u64 phases = 0;        ///< Phased.
  u64 bound_raises = 0;  ///< Times that the lookahead, or the bound on the length, grew.
};

/// Turns the phrases of frames into the stream that a handler sees.
class phrase_output {
 public:
  explicit phrase_output(phrase_handler& handler) : handler_(handler) {}

  void put(const frame_phrase& next) {
    resume();
    check_stop_at(count_, 256);
    handler_.on_phrase(next.in_stream(frame_start_));
    ++count_;
  }
  void put_text(std::string_view text) {
    if (text.empty()) return;
    check_stop();
    resume();
    handler_.on_text(text);
  }
  /// The handler hears of it only if another frame follows.
  void end_frame() {
    if (count_ != frame_start_) break_due_ = true;
    frame_start_ = count_;
  }

 private:
  void resume() {
    if (std::exchange(break_due_, false)) handler_.on_frame_break();
  }

  phrase_handler& handler_;
  u64 count_ = 0;
  u64 frame_start_ = 0;
  bool break_due_ = false;
};

/// Parses one stream.
class parse_engine {
 public:
  virtual ~parse_engine() = default;

  virtual void feed(std::string_view bytes) = 0;
  virtual void finish() = 0;
  virtual void set_memory(u64 bytes) = 0;
  [[nodiscard]] virtual const engine_events& events() const = 0;
};

/// Checks the options, and builds the engine that they name.
std::unique_ptr<parse_engine> make_engine(phrase_handler& handler, parser_options options,
                                          const engine_tuning& tuning = {});

}  // namespace lzend::detail
