#pragma once

#include <span>

#include "base/probe_table.hpp"
#include "expand/phrase_store.hpp"
#include "parse/text_window.hpp"

namespace lzend::detail {

/// The paper's compressed trie: it holds the text before each settled phrase end, read backwards.
/// A leaf is a phrase. Edges have no labels but their first symbol; the text is in the store.
class prefix_trie {
 public:
  /// The most positions that `approximate_find` takes at once.
  static constexpr u64 batch = 64;

  /// No phrase is longer than `limit`.
  prefix_trie(memory_account& account, const text_window& window, u64 limit);

  [[nodiscard]] const phrase_store& store() const { return store_; }
  /// The fingerprint of a whole phrase.
  [[nodiscard]] u64 print(phrase_id id) const { return leaves_[id].print; }

  /// Adds a phrase that ends at position `end` of the window. If that throws `over_budget`, the
  /// trie and its store are as they were.
  void push(const frame_phrase& next, u64 end);
  /// Undoes the last `push`.
  void pop();

  /// The paper's approxFind for consecutive positions from `first` on, side by side so that their
  /// cache misses overlap: the phrase whose end has the longest common suffix with the input before
  /// each, or 0. Reads the window back to position `floor`, and by less than `most` bytes.
  void approximate_find(u64 first, u64 floor, u64 most, std::span<phrase_id> found) const;

  /// Whether the nearest common ancestor of two phrases' leaves is at least `depth` deep.
  [[nodiscard]] bool share_suffix(phrase_id a, phrase_id b, u64 depth) const;

 private:
  /// The index of an inner vertex, or `leaf_flag` with a phrase. The root is 0.
  using vertex = u32;
  static constexpr vertex leaf_flag = bit(31);
  /// The symbol before the start of the text, which keeps one string from being a prefix of
  /// another.
  static constexpr u16 text_start = 256;

  struct edge {
    vertex parent;
    u16 symbol;
  };

  struct inner {
    u64 key;  // Of the handle: the prefix whose length on the edge from above has the most low
              // zeros.
    edge up;
    u32 depth;
    phrase_id phrase;  // The oldest below it.
  };

  struct leaf {
    u64 print;
    edge up;  // A phrase without a leaf of its own has `no_leaf` here, and a twin as its parent.
  };
  static constexpr u16 no_leaf = 257;

  struct slot {
    u32 key;
    vertex target;
    [[nodiscard]] bool empty() const { return target == 0; }
    [[nodiscard]] u32 hash() const { return key; }
  };

  [[nodiscard]] static u64 handle_key(u64 print, u64 length) { return mix(print + length, golden); }
  [[nodiscard]] static u32 edge_key(edge from) {
    return static_cast<u32>(mix((u64{from.parent} << 16) + from.symbol + 1, golden));
  }
  [[nodiscard]] edge& up(vertex v) {
    return v >= leaf_flag ? leaves_[v - leaf_flag].up : inner_[v].up;
  }
  [[nodiscard]] edge up(vertex v) const {
    return v >= leaf_flag ? leaves_[v - leaf_flag].up : inner_[v].up;
  }
  [[nodiscard]] phrase_id phrase_below(vertex v) const {
    return v >= leaf_flag ? v - leaf_flag : inner_[v].phrase;
  }
  [[nodiscard]] vertex child(edge from) const;
  [[nodiscard]] u64 handle_length(vertex v) const;
  [[nodiscard]] u16 symbol_at(phrase_id id, u64 depth) const;

  [[nodiscard]] u64 hint_index(u64 end) const;

  struct search;
  bool aim_step(search& own, u64 step) const;
  void take_step(std::span<search*> asking, u64 step) const;
  void take_last_edges(std::span<const search> searches, std::span<phrase_id> found) const;

  void link(vertex v, edge from);
  void unlink(vertex v);
  void set_handle(vertex v, u64 key);
  void clear_handle(vertex v);
  vertex split(vertex below, u64 depth, u64 end);

  const text_window& window_;
  u64 limit_;
  phrase_store store_;
  page_array<inner> inner_;
  page_array<leaf> leaves_;
  probe_table<slot> children_;  // The paper's v.map, for all vertices.
  probe_table<slot> nav_;  // Handles of inner vertices. The last step of a search finds leaves.
  page_array<phrase_id> made_by_;  // For each inner vertex, the phrase that split an edge with it,
  page_array<vertex> made_above_;  // and the vertex that the edge led to.
  /// By a hash of their first `hint_length` symbols, the powers of two that long handles have as
  /// their length. It spares most searches the long steps, which nearly always miss.
  page_array<u32> hints_;
  vertex inner_count_ = 1;
};

}  // namespace lzend::detail
