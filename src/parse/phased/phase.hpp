#pragma once

#include <span>

#include "parse/phased/marked_tree.hpp"
#include "parse/phased/prefix_order.hpp"
#include "parse/phased/prefix_trie.hpp"

namespace lzend::detail {

/// The paper's phase loop. It keeps the parsing of the input read so far, one byte at a time. The
/// *settled* phrases, which can no longer change, are in the trie; the *recent* ones are here.
class phase {
 public:
  struct recent_phrase {
    u64 end;
    /// Where the source ends, until `resolve` has turned that into `source`. 0 if it is not needed.
    u64 source_end;
    phrase_id source;
  };

  phase(memory_account& account, const text_window& window);

  /// Makes room for phases of `length` bytes with phrases of up to `bound` bytes.
  void reserve(u64 bound, u64 length);

  /// Forgets the recent phrases. The settled ones end at `position`, in a frame that starts at
  /// `frame_start`.
  void restart(u64 frame_start, u64 position);

  /// Parses on to position `end`, with phrases of up to `bound` bytes. Stops early, and returns
  /// false, after a phrase has reached `stop_length`. With `distrust`, whatever fingerprints call
  /// equal is also compared byte for byte.
  bool run(const prefix_trie& trie, u64 end, u64 bound, u64 stop_length, bool distrust);

  /// The post-processing of a phase, after the first `count` recent phrases have gone into the
  /// trie.
  void settle(u64 count);

  [[nodiscard]] u64 position() const { return position_; }
  [[nodiscard]] u64 settled_end() const { return settled_end_; }
  [[nodiscard]] u64 recent_count() const { return count_; }
  [[nodiscard]] u64 start(u64 index) const { return index == 0 ? settled_end_ : end(index - 1); }
  [[nodiscard]] u64 end(u64 index) const { return recent_[index].end; }
  [[nodiscard]] frame_phrase at(u64 index) const {
    return {end(index) - start(index), recent_[index].source, *window_.at(end(index) - 1)};
  }

  /// Whether a recent phrase's copy is the input, byte for byte.
  [[nodiscard]] bool is_right(u64 index) const;

 private:
  /// The paper's lens and lnks for one position: the last phrase of the parsing that ends with it.
  struct last_phrase {
    u32 length;
    phrase_id link;  // A source for it in the trie, or 0.
  };

  /// A recent phrase end, and its common suffix with the position that was asked about.
  struct neighbour {
    u64 end = 0;
    u64 common = 0;
  };

  void append_byte(phrase_id candidate);
  [[nodiscard]] bool absorb_one(phrase_id candidate, u64 length) const;
  [[nodiscard]] bool common_part(phrase_id candidate, u64 length) const;
  [[nodiscard]] neighbour marked_lcp(u64 position) const;
  [[nodiscard]] u64 common_suffix(u64 a, u64 b) const;
  [[nodiscard]] phrase_id phrase_ending_at(u64 position) const;
  void resolve();

  [[nodiscard]] u64 rank(u64 position) const { return order_.rank(position - floor_); }
  [[nodiscard]] last_phrase& last_at(u64 position) { return lasts_[position - settled_end_]; }
  [[nodiscard]] last_phrase last_at(u64 position) const { return lasts_[position - settled_end_]; }

  const text_window& window_;
  prefix_order order_;
  marked_tree marks_;  // The ranks of the recent phrases' ends, but for the last two.
  page_array<recent_phrase> recent_;
  page_array<last_phrase> lasts_;
  u64 count_ = 0;
  u64 frame_start_ = 0;
  u64 settled_end_ = 0;
  u64 position_ = 0;

  // Set by each `run`.
  const prefix_trie* trie_ = nullptr;
  phrase_id settled_count_ = 0;
  u64 floor_ = 0;  // Where the text of `order_` starts.
  u64 bound_ = 0;
  bool distrust_ = false;
};

}  // namespace lzend::detail
