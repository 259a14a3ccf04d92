#pragma once

#include <memory>
#include <vector>

#include "base/probe_table.hpp"
#include "parse/leap/phrase_table.hpp"
#include "parse/leap/start_scan.hpp"

namespace lzend::detail {

/// Finds the phrases longer than tau that the input repeats whole from some position on.
///
/// Filters of how phrases start, for the widths tau, 4 tau, 16 tau and so on, find the positions.
/// A digital search tree finds the phrases. Its nodes are prefixes, kept by hash: first that of tau
/// bytes, then longer ones that add the set bits of the remaining length from the top down. A
/// phrase sits at the first node on its way that was free. False hits only add candidates.
class start_index {
 public:
  start_index(memory_account& account, const text_window& window, const phrase_table& phrases,
              u64 tau, bool vectors);

  /// Takes in the newest phrase. It counts only after `commit`.
  void add_newest();
  void commit();

  void prefetch_start(u64 position) const { filters_[0]->prefetch_key(first_key(position)); }
  /// False only if no long phrase starts like the input at `position`.
  [[nodiscard]] bool may_start(u64 position) const {
    return filters_[0]->may_contain(first_key(position));
  }

  /// Calls `visit` with each position in [from, to] from which a phrase may repeat the input up to
  /// position `through`, which is more than tau beyond `to`.
  template <class Visit>
  void scan(u64 from, u64 to, u64 through, Visit visit) const {
    start_scan::hit_list hits;
    while (from <= to) {
      const u64 level = floor_log2((through - from) / tau_) / 2;
      const u64 width = tau_ << (2 * level);
      const u64 stop = std::min(to, through - width) + 1;
      if (level < filters_.size()) {
        start_scan positions(*filters_[level], window_.at(from), width, vectors_);
        for (; from < stop; from += start_scan::batch) {
          const u64 found = positions.next(std::min(stop - from, start_scan::batch), hits);
          for (u64 i = 0; i < found; ++i) visit(from + hits[i]);
        }
      }
      from = stop;
    }
  }

  /// Lists phrases with a length in [shortest, longest], among them all that the input repeats from
  /// `position` on.
  void candidates(u64 position, u64 shortest, u64 longest, std::vector<phrase_id>& out) const;

 private:
  struct node {
    u32 key;
    phrase_id id;
    u64 children : 44;  // Bit i: there are children that are 2^i bytes longer.
    u64 length : 20;    // Of the phrase, or `long_length`. It saves a look at the phrase.
    [[nodiscard]] bool empty() const { return id == 0; }
    [[nodiscard]] u32 hash() const { return key; }
  };
  static constexpr u64 long_length = bit(20) - 1;

  struct query {
    u64 position;
    u64 prefix;
    u64 shortest;
    u64 longest;
  };

  [[nodiscard]] u64 first_key(u64 position) const { return start_key(window_.at(position), tau_); }
  [[nodiscard]] u32 node_key(u64 position, u64 prefix, u64 length) const;
  void collect(const query& wanted, u64 length, u32 key, std::vector<phrase_id>& out) const;

  memory_account& account_;
  const text_window& window_;
  const phrase_table& phrases_;
  u64 tau_;
  bool vectors_;
  std::vector<std::unique_ptr<key_filter>> filters_;
  probe_table<node> nodes_;
  phrase_id waiting_ = 0;
};

}  // namespace lzend::detail
