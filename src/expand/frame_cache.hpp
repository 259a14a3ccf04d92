#pragma once

#include <utility>
#include <vector>

#include "expand/frame_source.hpp"
#include "expand/page_pool.hpp"
#include "expand/sequence_store.hpp"

namespace lzend::detail {

/// A sequence that a `frame_cache` has found.
struct found_sequence {
  u64 start;
  u64 literals_start;
  u64 end;
  /// The number of its first literal.
  u64 literal;
  u64 distance;
  /// Where the cache has it. That is a good hint for a position in it, and one more is for the
  /// next.
  u64 place;
};

/// The literals and sequences of a frame that has outgrown memory. The newest are in a store, the
/// `tail`. The others are in blocks, of which the cache keeps the pages that are used most.
///
/// A page that is not there is fetched only if the caller allows it and there is credit, which
/// bounds the time. Otherwise it is missing. All of that follows from the calls alone.
class frame_cache {
 public:
  frame_cache(const sequence_store& tail, frame_source& source) : tail_(tail), source_(source) {}

  /// What its maps take for a frame of so many blocks and sequences, and what its pages take.
  static u64 index_memory_for(u64 blocks, u64 sequences);
  [[nodiscard]] u64 page_memory() const { return pool_.memory(); }
  void resize(u64 page_memory);
  /// About what the whole frame would take in pages.
  [[nodiscard]] u64 weight() const {
    return tail_.used_literals() + page_starts_.size() * page_pool::page_size +
           tail_.size() * sizeof(entry);
  }

  // These take the frame's next block of each kind, as the source would give it. Once they have,
  // the tail may drop it.
  void add_literals(std::string_view bytes);
  void add_group(std::span<const placed_sequence> all);

  /// Takes the next block of literals by its size alone.
  void skip_literals(u64 count) { block_starts_.push_back(block_starts_.back() + count); }
  /// Keeps the pages with [from, until) of such a block, whose first literal is number `first`.
  void put_pages(u64 first, std::string_view block, u64 from, u64 until);

  /// From now on, a fetch keeps only the literals within so many of the wanted one.
  void narrow_fetches(u64 reach) { fetch_reach_ = reach; }

  /// Adds credit for decoding so many bytes.
  void earn(u64 bytes);
  /// Whether credit has been lacking for a fetch since the last call.
  bool take_refusal() { return std::exchange(has_refused_, false); }
  void allow_fetches(bool allowed) { may_fetch_ = allowed; }

  /// Up to `most` literals from `number` on, which last until the next call. None if missing.
  std::span<const u8> literals(u64 number, u64 most) {
    if (number >= tail_.first_literal()) return {tail_.literal(number), most};
    const u64 offset = number % page_pool::page_size;
    page_pool::page* page = pool_.find(literal_key(number));
    if (page == nullptr || offset < page->from || offset >= page->until)
      page = fetch_literals(number);
    if (page == nullptr) return {};
    page->is_used = true;
    return {pool_.bytes_of(*page) + offset, std::min(most, page->until - offset)};
  }

  /// Finds the sequence that holds a position. Returns false if it is missing. Any hint is right.
  [[gnu::always_inline]] bool find(u64 position, u64 hint, found_sequence& out) {
    if (position >= page_starts_.back()) {
      find_in_tail(position, hint, out);
      return true;
    }
    u64 number = hint >> 8;
    u64 index = hint & 0xFF;
    if (number >= page_starts_.size() - 1 || position < page_starts_[number] ||
        position >= page_starts_[number + 1]) {
      number = page_at(position, number);
      index = 0;
    }
    page_pool::page* page = pool_.find(sequence_key(number));
    if (page == nullptr && (page = fetch_sequences(number)) == nullptr) return false;
    page->is_used = true;

    auto& held = *std::launder(reinterpret_cast<sequence_page*>(pool_.bytes_of(*page)));
    const u64 start = page_starts_[number];
    index = held.locate(position - start, index);
    found_ = &held.entries[index];
    const entry& next = held.entries[index + 1];
    const u64 end = start + next.start;
    out = {start + found_->start,
           end - (u64{next.literal} - found_->literal),
           end,
           held.first_literal + found_->literal,
           found_->distance,
           number << 8 | index};
    return true;
  }
  /// The same for a position in the source of `here`, which was found last, and is replaced.
  [[gnu::always_inline]] bool find_source(u64 position, found_sequence& here) {
    entry* copy = found_;
    const u64 hint = copy != nullptr ? u64{copy->source_page} << 8 | copy->source_index
                                     : tail_[here.place ^ in_tail].source | in_tail;
    const bool is_start = position == here.start - here.distance;
    const u64 credit = credit_;
    if (!find(position, hint, here)) return false;
    // A fetch takes credit, and may have dropped the copy's page.
    if (copy != nullptr && hint != here.place && (is_start || hint == 0) && credit == credit_) {
      copy->source_page = here.place >> 8 & (bit(24) - 1);
      copy->source_index = here.place & 0xFF;
    }
    return true;
  }

 private:
  /// A sequence in a page. It takes a third less than in a store.
  struct entry {
    /// These two count from the page's first sequence.
    u64 start : 29;
    u64 literal : 27;
    /// Where its source was last found.
    u64 source_index : 8;
    u64 source_page : 24;
    u64 distance : 40;
  };
  static constexpr u64 sequences_a_page = 126;
  struct sequence_page {
    /// The index of the entry that holds a position of the page. Most lie soon after `hint`.
    [[nodiscard]] u64 locate(u64 position, u64 hint) const {
      constexpr u64 near = 8;
      u64 count = sequences_a_page;
      u64 low = 0;
      if (hint < count && entries[hint].start <= position) {
        if (entries[hint + 1].start > position) return hint;
        low = hint + 1;
        count -= low;
        if (count > near && entries[low + near].start > position) count = near;
      }
      for (; count > 1; count -= count / 2)
        low += entries[low + count / 2].start <= position ? count / 2 : 0;
      return low;
    }

    /// Those behind the last sequence all tell where that ends.
    std::array<entry, sequences_a_page + 1> entries;
    u64 first_literal;
  };
  static_assert(sizeof(sequence_page) <= page_pool::page_size);
  /// The place of a sequence in the tail is its index with this bit. Any other is its page's number
  /// times 256, and its index there.
  static constexpr u64 in_tail = bit(62);

  static u64 literal_key(u64 number) { return number / page_pool::page_size * 2; }
  static u64 sequence_key(u64 page) { return page * 2 + 1; }

  void put_literals(u64 first, std::string_view bytes);
  void put_group(u64 first_page, std::span<const placed_sequence> all);
  bool pay(u64 bytes);
  page_pool::page* fetch_literals(u64 number);
  page_pool::page* fetch_sequences(u64 page);
  [[nodiscard]] u64 page_at(u64 position, u64 hint) const;
  void find_in_tail(u64 position, u64 hint, found_sequence& out);

  const sequence_store& tail_;
  frame_source& source_;
  page_pool pool_;
  // Each of these has an extra element for the end.
  std::vector<u64> block_starts_{0};  // The first literal of each block.
  std::vector<u64> group_starts_{0};  // The first page of each group.
  std::vector<u64> page_starts_{0};   // The position of each page of sequences.

  u64 credit_ = no_budget;
  u64 fetch_reach_ = sequence::most_text;
  bool may_fetch_ = false;
  bool has_refused_ = false;
  entry* found_ = nullptr;  // The sequence that was found last, until a page is added.
};

}  // namespace lzend::detail
