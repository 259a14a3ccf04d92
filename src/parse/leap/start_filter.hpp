#pragma once

#include <memory>
#include <vector>

#include "parse/leap/key_filter.hpp"
#include "parse/text_window.hpp"

namespace lzend::detail {

/// Finds the positions at which the input may repeat the start of a phrase longer than tau.
///
/// Level 0 holds the first tau bytes of each such phrase. Level i + 1 holds about the first 8^i tau
/// bytes of those that are as long, together with the 2 tau bytes before them. A key is the sum of
/// these bytes' words, which rolls from one position to the next.
///
/// The levels above 1 are *sparse*: a position takes the key of the next one that a sample picks by
/// content, if that is near. So one probe rejects a stretch, and level 1 sifts those that pass.
class start_filter {
 public:
  /// Positions from `first` to `last`.
  struct span {
    u64 first;
    u64 last;
  };

  start_filter(memory_account& account, const text_window& window, u64 tau, const kernels& code);

  /// Takes in a string of at least tau bytes. It counts only after `commit`.
  void add(u64 start, u64 length);
  void commit();

  /// Frees level 0. The few positions that it served all pass from now on.
  void drop_first_level() { levels_[0].keys.reset(); }

  /// Lists the positions in the last part of `positions` from which a phrase may repeat the input
  /// up to `through`, with the text from `copy_start` on before it. Takes that part off
  /// `positions`. `through` is more than tau beyond them.
  void scan_part(span& positions, u64 copy_start, u64 through, std::vector<u64>& found) const;

 private:
  /// Each level is this many doublings longer. More saves keys, and lets more positions pass.
  static constexpr u64 level_bits = 3;

  struct key_level {
    std::unique_ptr<key_filter> keys;
    u64 latest_start = 0;  // None of its strings has more text before it.
  };

  /// Positions that are all tested at one level.
  struct part {
    span positions;
    u64 level;
  };

  [[nodiscard]] u64 key_at(u64 start, u64 level) const;
  [[nodiscard]] part last_part(const span& positions, u64 copy_start, u64 through) const;
  void scan_sparsely(const part& next, std::vector<u64>& found) const;
  void scan_densely(const part& next, std::vector<u64>& found) const;

  static bool is_sparse(u64 level) { return level > 1; }
  [[nodiscard]] u64 near() const { return 2 * tau_; }
  [[nodiscard]] u64 before(u64 level) const { return level == 0 ? 0 : 2 * tau_; }
  [[nodiscard]] u64 after(u64 level) const {
    return level == 0 ? tau_ : tau_ << level_bits * (level - 1);
  }
  [[nodiscard]] u64 width(u64 level) const {
    return (before(level) + after(level) - (is_sparse(level) ? near() : 0)) / 8 * 8;
  }

  memory_account& account_;
  const text_window& window_;
  const kernels& code_;
  u64 tau_;
  std::vector<key_level> levels_;
  u64 waiting_levels_ = 0;
};

}  // namespace lzend::detail
