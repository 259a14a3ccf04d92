#include "expand/sequence_walk.hpp"
#include "search/border_sieve.hpp"
#include "search/fresh_hits.hpp"

namespace lzend::detail {
namespace {

class string_hunter {
 public:
  string_hunter(const sequence_store& store, const string_finder& wanted,
                const std::vector<doubtful_borders>& borders)
      : store_(store), wanted_(wanted), borders_(borders), reach_(wanted.text().size() - 1) {}

  /// The last of the hits may end in the first copy of the next group.
  void search(const frame_block& group, hit_budget& budget, fresh_hits::of_group& out) {
    const u64 end = group.first_sequence + group.entry.totals.sequences;
    hits_ = &out.hits;
    budget_ = &budget;
    searched_ = group.first_sequence;
    for (u64 index = group.first_sequence; index < end; ++index) {
      const u64 entered = borders_[index / 64].entered >> index % 64;
      const u64 left = borders_[index / 64].left >> index % 64;
      if ((entered | left) == 0) index |= 63;
      if (entered % 2 != 0) {
        search_literals(index);
        const u64 start = store_[index].literals_start();
        search_across(start, store_[index + 1].start - start);
      }
      if (left % 2 != 0) {
        search_literals(index + 1);
        search_across(store_[index + 1].start, store_[index + 1].copy);
      }
    }
    search_literals(end);
    budget.spend(std::exchange(unpaid_, 0));
  }

 private:
  void add(u64 hit) {
    constexpr u64 paid_at_once = 1024;
    hits_->add(hit);
    if (++unpaid_ == paid_at_once) budget_->spend(std::exchange(unpaid_, 0));
  }

  /// Finds the hits within the literals of each sequence, up to `end`.
  void search_literals(u64 end) {
    const std::string_view literals = as_text(store_.literals(), store_[end].literal);
    u64 index = std::exchange(searched_, end);
    for (u64 at = store_[index].literal;
         (at = wanted_.find(literals, at)) != std::string_view::npos; ++at) {
      while (store_[index + 1].literal <= at + reach_) ++index;
      const placed_sequence& here = store_[index];
      if (at >= here.literal) add(here.literals_start() + (at + reach_ - here.literal));
    }
  }

  /// Finds the hits that cross a border, and end within `most` bytes of it.
  void search_across(u64 border, u64 most) {
    if (most == 0) return;
    if (++crossed_ % 64 == 0) budget_->spend(0);
    std::array<char, 2 * longest_sifted> bytes{};
    const u64 from = border - std::min(border, reach_);
    const std::string_view text(bytes.data(), border + std::min(most, reach_) - from);
    spell_text(store_, from, {as_bytes(bytes.data()), text.size()}, stack_);
    for (u64 at = 0; (at = wanted_.find(text, at)) != std::string_view::npos; ++at)
      add(from + at + reach_);
  }

  const sequence_store& store_;
  const string_finder& wanted_;
  const std::vector<doubtful_borders>& borders_;
  u64 reach_;
  std::vector<text_stretch> stack_;
  u64 crossed_ = 0;  // Counts the borders, so that only some of them look at the clock.

  // For the group that is being searched.
  hit_list* hits_ = nullptr;
  hit_budget* budget_ = nullptr;
  u64 unpaid_ = 0;    // Hits that the budget has not heard of yet.
  u64 searched_ = 0;  // The literals of the sequences before this one have been searched.
};

}  // namespace

std::optional<fresh_hits> find_fresh(const loaded_frame& frame, const string_finder& wanted,
                                     const search_limits& limits) try {
  const string_finder key = key_of(wanted);
  fresh_hits found =
      search_groups<string_hunter>(frame, limits, key, sift_borders(frame, key, limits));
  found.reach = key.text().size() - 1;
  return found;
} catch (const gives_up&) {
  return std::nullopt;
}

}  // namespace lzend::detail
