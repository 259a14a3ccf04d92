#pragma once

#include <array>

#include "base/probe_table.hpp"
#include "parse/leap/phrase_table.hpp"

namespace lzend::detail {

/// Finds the oldest phrase whose end is preceded by given text.
///
/// For a phrase of depth u, the table maps its suffix of length u to it. Each shorter length that
/// results from clearing low bits of u is mapped to the oldest phrase with that suffix, so a binary
/// search on the length, from the top bit down, ends at the only phrase that can match.
/// Long suffixes also leave a mark under their last bytes. Without one, a search skips them all.
///
/// A slot holds only part of a key, so a hit may be false. Only the last hit of a search matters,
/// and it is checked; if it was false, the search is repeated with a check of every hit.
class suffix_table {
 public:
  static constexpr u64 widest_batch = 4;

  /// Only `key_bits` of each key are used. No query is longer than `longest_copy`.
  suffix_table(memory_account& account, const text_window& window, phrase_table& phrases,
               u64 longest_copy, unsigned key_bits);

  /// Starts to fetch what `find` will need.
  void prefetch_search(u64 end, u64 length) const;

  /// The first of `ends` for which a phrase ends with the input from `start` to there, with the
  /// oldest such phrase. The source is 0 if there is none. The searches' cache misses overlap.
  [[nodiscard]] match find(u64 start, std::span<const u64> ends);

  /// Takes in the newest phrase. It is entered over the next few calls, one cache miss at a time,
  /// so that nothing waits for memory; until then `find` compares it directly.
  void add_newest();

  /// Enters all waiting phrases, after which the window may drop their text.
  void flush();

 private:
  /// The top bits are those of the key. The rest, as few as will do, are the phrase.
  struct slot {
    u64 word;
    [[nodiscard]] bool empty() const { return word == 0; }
    [[nodiscard]] u32 hash() const { return static_cast<u32>(word >> 32); }
  };

  struct hit {
    u64 length = 0;
    phrase_id id = 0;
  };

  /// A suffix's key, for any length. It keeps the prefix value at the suffix's end.
  class suffix_keys;

  [[nodiscard]] phrase_id look_up(u64 key) const;
  [[nodiscard]] hit search(u64 end, u64 length) const;
  template <class Check>
  [[nodiscard]] hit search_checked(u64 end, u64 length, Check ends_with) const;

  [[nodiscard]] phrase_id confirm(u64 end, u64 length, hit last);

  [[nodiscard]] u64 reach(phrase_id id) const;
  void advance();
  void search_for(phrase_id id);
  [[nodiscard]] hit closest_older(phrase_id id, hit found) const;
  void enter(phrase_id id, hit found);
  void put(u64 key, phrase_id id);
  void make_room();
  void widen_ids();

  const text_window& window_;
  phrase_table& phrases_;
  probe_table<slot> slots_;
  u64 longest_copy_;
  u64 seed_;
  u64 key_mask_;
  u64 id_mask_ = bit(12) - 1;
  phrase_id entered_ = 0;
  phrase_id searched_ = 0;  // The phrase after `entered_`, if `closest_` is its search's result.
  hit closest_;
  bool advance_due_ = false;
};

}  // namespace lzend::detail
