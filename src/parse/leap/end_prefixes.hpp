#pragma once

#include <bit>

#include "expand/phrase_store.hpp"
#include "parse/fingerprint.hpp"

namespace lzend::detail {

/// The prefix value at each phrase end.
///
/// A lean table leaves out those of most short phrases. Their text lies back to back in the store's
/// tails, so their values follow from the last one that is kept.
class end_prefixes {
 public:
  /// A phrase whose number is a multiple of this always has its value kept.
  static constexpr phrase_id interval = 8;

  /// `first` is the value at the start of the frame.
  end_prefixes(memory_account& account, const phrase_store& store, const fingerprint& prints,
               u64 first);

  /// Takes in the value of the store's newest phrase.
  void add_newest(u64 prefix);
  void turn_lean() { first_lean_ = store_.size() + 1; }

  [[nodiscard]] u64 operator[](phrase_id id) const {
    return id < first_lean_ ? values_[id] : lean_value(id);
  }
  void fetch(phrase_id id) const { prefetch(&values_[id < first_lean_ ? id : last_kept(id)]); }

 private:
  static constexpr phrase_id group_size = 32;
  static_assert(group_size % interval == 0);

  struct group {
    u32 first;  // The index of its first phrase's value.
    u32 kept;   // Bit i: its phrase i has a value.
  };

  /// The bits of a phrase's group, shifted so that its own is the highest.
  [[nodiscard]] u32 kept_up_to(phrase_id id) const {
    return groups_[id / group_size].kept << (group_size - 1 - id % group_size);
  }
  /// The index of the last value up to a phrase's own.
  [[nodiscard]] u64 last_kept(phrase_id id) const {
    return groups_[id / group_size].first + static_cast<u64>(std::popcount(kept_up_to(id))) - 1;
  }
  [[nodiscard]] u64 lean_value(phrase_id id) const;

  const phrase_store& store_;
  const fingerprint& prints_;
  page_array<u64> values_;
  page_array<group> groups_;
  u32 count_ = 0;
  phrase_id first_lean_ = ~phrase_id{0};
};

}  // namespace lzend::detail
