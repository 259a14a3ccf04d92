#pragma once

#include <span>
#include <vector>

#include "base/probe_table.hpp"
#include "parse/leap/phrase_table.hpp"

namespace lzend::detail {

/// Finds the phrases longer than tau that the input repeats whole from given positions on.
///
/// It is a digital search tree whose nodes are prefixes, kept by hash: first that of tau bytes,
/// then longer ones that close in on the phrase's length like a galloping search. A phrase sits at
/// the first node on its way that was free. False hits only add candidates.
class start_tree {
 public:
  start_tree(memory_account& account, const text_window& window, const phrase_table& phrases,
             u64 tau);

  /// Takes in the newest phrase, which is longer than tau. It counts only after `commit`.
  void add_newest();
  void commit();

  /// Lists candidates that end in (beyond, last], among them all phrases that start at `positions`.
  void find(std::span<const u64> positions, u64 beyond, u64 last, std::vector<match>& found);

 private:
  static constexpr u64 long_length = bit(20) - 1;
  static constexpr u64 long_step = bit(31);

  struct node {
    u32 key;
    phrase_id id;
    u32 steps;  // Bit i: there are children 2^i bytes longer. The top bit stands for all above too.
    // These two spare a look at most phrases that do not fit.
    u32 length : 20;  // Or `long_length`.
    u32 ending : 12;  // A hash of the last bytes.
    [[nodiscard]] bool empty() const { return id == 0; }
    [[nodiscard]] u32 hash() const { return key; }
  };

  /// A node to look for: the `length` bytes at `position`, which has the prefix value `prefix`.
  struct visit {
    u64 position;
    u64 prefix;
    u64 length;
    u32 key;
  };

  /// Starts to fetch the node.
  [[nodiscard]] visit aim(u64 position, u64 prefix, u64 length) const;
  [[nodiscard]] u64 first_step() const { return std::bit_ceil(tau_); }
  [[nodiscard]] u64 next_step(u64 length, u64 whole) const;
  [[nodiscard]] u32 ending(u64 end) const;

  const text_window& window_;
  const phrase_table& phrases_;
  u64 tau_;
  probe_table<node> nodes_;
  std::vector<visit> visits_;
  phrase_id waiting_ = 0;
};

}  // namespace lzend::detail
