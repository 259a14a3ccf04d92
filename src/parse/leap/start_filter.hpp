#pragma once

#include <memory>
#include <vector>

#include "parse/leap/key_filter.hpp"
#include "parse/text_window.hpp"

namespace lzend::detail {

/// Finds the positions at which the input may repeat the start of a phrase longer than tau.
///
/// Level 0 holds the first tau bytes of each such phrase. Level i + 1 holds the first 4^i tau bytes
/// of those that are as long, together with the 2 tau bytes before them. A key is the sum of these
/// bytes' words, which rolls from one position to the next.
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

  /// Lists the positions in the last part of `positions` from which a phrase may repeat the input
  /// up to `through`, with the text from `copy_start` on before it. Takes that part off
  /// `positions`. `through` is more than tau beyond them.
  void scan_part(span& positions, u64 copy_start, u64 through, std::vector<u64>& found) const;

 private:
  /// Positions that are all tested at one level.
  struct part {
    span positions;
    u64 level;
  };

  [[nodiscard]] part last_part(const span& positions, u64 copy_start, u64 through) const;
  void scan(const part& next, std::vector<u64>& found) const;

  [[nodiscard]] u64 before(u64 level) const { return level == 0 ? 0 : 2 * tau_; }
  [[nodiscard]] u64 after(u64 level) const { return level == 0 ? tau_ : tau_ << (2 * level - 2); }
  [[nodiscard]] u64 width(u64 level) const { return (before(level) + after(level)) / 8 * 8; }

  memory_account& account_;
  const text_window& window_;
  const kernels& code_;
  u64 tau_;
  std::vector<std::unique_ptr<key_filter>> levels_;
  u64 waiting_levels_ = 0;
};

}  // namespace lzend::detail
