#pragma once

#include "originals/predictor.hpp"

namespace lzend::detail::deflate {

/// Finds the rules that predict a stretch best, by trials on small samples of its tokens. Nothing
/// here is part of the format.
class rule_finder {
 public:
  rule_finder(const stretch& own, predictor& trials);

  [[nodiscard]] const search_rules& best() const { return best_; }
  /// Whether it is so often wrong that a recipe would save little.
  [[nodiscard]] bool is_hopeless() const { return 5 * misses_ > 3 * judged_; }
  /// Whether the writer seems to be zlib or its kin, so that all misses may be avoidable.
  [[nodiscard]] bool is_kin() const { return 32 * misses_ <= judged_ + 64; }
  /// Tries again around these positions, where the best guess has missed. True if it has a new one.
  bool reconsider(std::span<const u32> missed);

 private:
  /// Tokens are followed from `position` on, and `count` are judged from `judged_from` on.
  struct sample {
    u64 part;
    u32 token;
    u32 position;
    u32 judged_from;
    u32 count;
  };

  void add_sample(u32 judged_from, u32 count);
  /// It stops at `most`.
  u64 count_misses(const search_rules& guess, u64 most);
  void judge(const search_rules& guess, const sample& from, u64 most, u64& misses, u64& judged);
  bool try_guess(const search_rules& guess);
  bool try_hashes();
  bool try_levels();
  bool try_rarities();
  void improve();

  const stretch& own_;
  predictor& trials_;
  std::vector<sample> samples_;
  search_rules best_;
  u64 misses_ = 0;
  u64 judged_ = 0;
};

}  // namespace lzend::detail::deflate
