#pragma once

#include <span>
#include <vector>

#include "base/probe_table.hpp"
#include "parse/leap/phrase_table.hpp"

namespace lzend::detail {

/// Holds phrases, or their last parts, of at least tau bytes, and finds those that the input
/// repeats whole from given positions on.
///
/// It is a digital search tree whose nodes are prefixes, kept by hash: first that of tau bytes,
/// then longer ones that close in on the string's length like a galloping search. A string sits at
/// the first node on its way that was free. False hits only add candidates.
class start_tree {
 public:
  /// In place of a phrase: several may end there, so the suffix table must be asked.
  static constexpr phrase_id any_phrase = ~phrase_id{0};

  start_tree(memory_account& account, const text_window& window, u64 tau);

  /// Takes in the input at [start, end), with which phrase `id` ends. It counts only after
  /// `commit`.
  void add(u64 start, u64 end, phrase_id id);
  void commit();

  /// Lists candidates that end in (beyond, last], among them all strings that start at `positions`.
  void find(std::span<const u64> positions, u64 beyond, u64 last, std::vector<match>& found);

  /// Notes that a phrase ends at position `end`, `length` bytes into a run. `run` is a hash of how
  /// the run starts.
  void add_run_end(u64 run, u64 length, u64 end);
  /// Lists as candidates the same ends in the run at position `start`.
  void find_run_ends(u64 run, u64 start, u64 beyond, u64 last, std::vector<match>& found) const;

 private:
  static constexpr u64 long_length = bit(20) - 1;
  static constexpr u64 long_step = bit(31);

  struct node {
    u32 key;
    phrase_id id;
    u32 steps;  // Bit i: there are children 2^i bytes longer. The top bit stands for all above too.
    u32 length : 20;  // If it is `long_length`, the true one is `long_lengths_[id]`.
    u32 ending : 12;  // A hash of the last bytes, which spares a look at most that do not fit.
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
  visit aim(u64 position, u64 prefix, u64 length) const;  // NOLINT(modernize-use-nodiscard)
  /// Lists what fits among the nodes with a key, and returns their steps.
  u64 collect(u32 key, u64 position, u64 beyond, u64 last, std::vector<match>& found) const;
  /// Queues those of a node's children below which a string may end in (beyond, last].
  void visit_children(const visit& at, u64 steps, u64 beyond, u64 last);
  void make_room(u64 length);
  [[nodiscard]] node make_node(u32 key, phrase_id id, u64 length, u64 end);
  [[nodiscard]] u64 length_of(const node& entry) const {
    return entry.length < long_length ? entry.length : long_lengths_[entry.id];
  }
  [[nodiscard]] u32 ending(u64 end) const;
  [[nodiscard]] u64 first_step() const { return std::bit_ceil(tau_); }
  [[nodiscard]] u64 next_step(u64 length, u64 whole) const;

  const text_window& window_;
  u64 tau_;
  probe_table<node> nodes_;
  page_array<u64> long_lengths_;
  u64 long_count_ = 0;
  std::vector<visit> visits_;
  u64 waiting_start_ = 0;
  match waiting_{0, 0};
};

}  // namespace lzend::detail
