#pragma once

#include <optional>

#include "originals/predictor.hpp"

namespace lzend::detail::deflate {

/// What has been found for one stretch, as a start for a later one.
struct found_rules {
  search_rules rules;
  /// Among the tokens of a sample, or all.
  u64 misses = 0;
  u64 judged = 0;

  /// Whether the writer seems to be zlib or its kin, so that all misses may be avoidable.
  [[nodiscard]] bool is_kin() const { return 64 * misses <= judged + 128; }
  /// Whether they are so often wrong that a recipe would save little.
  [[nodiscard]] bool is_hopeless() const { return 5 * misses > 3 * judged; }
};

struct rule_hint {
  found_rules earlier;
  /// Whether to be content with rules that miss about as often as they did then.
  bool is_trusted = false;
};

/// Finds the rules that predict a stretch best, by trials on small samples of its tokens. Nothing
/// here is part of the format.
class rule_finder {
 public:
  rule_finder(const stretch& own, predictor& trials, const std::optional<rule_hint>& hint);

  [[nodiscard]] const search_rules& best() const { return best_; }
  /// Those, with how they did on the first sample that told anything.
  [[nodiscard]] found_rules result() const { return {best_, first_.misses, first_.judged}; }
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
  bool try_guess(search_rules guess);
  bool try_hashes();
  bool try_levels(search_rules base);
  void try_all_kin();
  bool try_rarities();
  [[nodiscard]] found_rules so_far() const { return {best_, misses_, judged_}; }
  void improve();

  const stretch& own_;
  predictor& trials_;
  u32 reach_;
  std::vector<sample> samples_;
  found_rules first_;
  search_rules best_;
  u64 misses_ = 0;
  u64 judged_ = 0;
};

}  // namespace lzend::detail::deflate
