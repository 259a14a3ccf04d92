#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "parse/leap/key_filter.hpp"
#include "parse/text_window.hpp"

namespace lzend::detail {

/// Finds the positions at which the input may repeat the start of a phrase longer than tau.
///
/// Each *level* holds the text around these starts in one shape: so many bytes before, and so many
/// after, for the phrases that are as long. A position is tested in the widest shape that fits into
/// the copy, as the more versions there are, the more of them agree in a narrow one. A key is the
/// sum of the text's words, which rolls from one position to the next.
///
/// The two narrowest levels are *dense*, with a probe for each position. The others are *sparse*: a
/// position takes the key of the next one that a sample picks by content, if that is near, and its
/// offset from there. So one probe tests a stretch.
class start_filter {
 public:
  /// How far before a phrase's start the window must reach.
  static constexpr u64 longest_before = 4096;

  /// Positions from `first` to `last`.
  struct span {
    u64 first;
    u64 last;
  };

  start_filter(memory_account& account, const text_window& window, u64 tau, const kernels& code);

  /// Takes in a string of at least tau bytes. It counts only after `commit`.
  void add(u64 start, u64 length);
  void commit();

  /// Frees the levels that only save time. More positions pass from now on.
  void turn_lean();

  /// Lists the positions in the last part of `positions` from which a phrase may repeat the input
  /// up to `through`, with the text from `copy_start` on before it. Takes that part off
  /// `positions`. `through` is more than tau beyond them.
  void scan_part(span& positions, u64 copy_start, u64 through, std::vector<u64>& found) const;

 private:
  struct shape {
    u64 before;
    u64 after;
    [[nodiscard]] u64 size() const { return before + after; }
  };

  struct sparse_level : shape {
    sparse_level(shape own, memory_account& account) : shape(own), keys(account) {}
    offset_filter keys;
    u64 latest_start = 0;  // None of its strings has more text before it.
    bool spare = false;
  };

  sparse_level& add_level(shape own);
  void add_to(sparse_level& level, u64 start);
  [[nodiscard]] u64 dense_key(shape own, u64 start) const;

  [[nodiscard]] const sparse_level* widest_within(shape room) const;
  [[nodiscard]] u64 least_after_beyond(shape own, u64 before) const;
  void scan_sparsely(const sparse_level& level, span part, std::vector<u64>& found) const;
  void scan_densely(const key_filter& keys, shape own, span part, std::vector<u64>& found) const;
  void sift(std::vector<u64>& found) const;

  [[nodiscard]] u64 near() const { return 2 * tau_; }
  [[nodiscard]] shape bare() const { return {0, tau_}; }
  [[nodiscard]] shape narrow() const { return {2 * tau_, tau_}; }
  /// How many bytes a key sums up. A sparse one may start as much later as a pick is near.
  static u64 dense_width(shape own) { return own.size() / word_bytes * word_bytes; }
  [[nodiscard]] u64 sparse_width(shape own) const {
    return (own.size() - near()) / word_bytes * word_bytes;
  }

  memory_account& account_;
  const text_window& window_;
  const kernels& code_;
  u64 tau_;
  std::optional<key_filter> bare_keys_;
  key_filter narrow_keys_;
  std::vector<std::unique_ptr<sparse_level>> levels_;  // By size.
  u64 next_after_;  // No string is this long. The first that is gets a new level.
  bool waiting_ = false;
};

}  // namespace lzend::detail
