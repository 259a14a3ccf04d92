#include "inside/selection.hpp"

#include <lzend/text.hpp>

#include <map>
#include <unordered_map>

#include "base/stopping.hpp"
#include "scan/path_pattern.hpp"

namespace lzend {
namespace {

using detail::file_callback;
using detail::u64;

/// Chosen files are read as one run across gaps of up to this size, which is that of a narrow
/// window.
constexpr u64 widest_gap = 256 * detail::kibibyte;

/// Tells a reader how far to plan: to the end of the run of chosen files that follow each other
/// closely. The files must be visited in order.
class run_finder {
 public:
  template <class TextOf>
  u64 end_for(std::size_t number, const std::vector<bool>& chosen, TextOf text_of) {
    if (number < next_) return end_;
    end_ = text_of(number).end();
    for (next_ = number + 1; next_ < chosen.size(); ++next_) {
      const extent text = text_of(next_);
      if (text.offset > end_ + widest_gap) break;
      if (chosen[next_]) end_ = std::max(end_, text.end());
    }
    return end_;
  }

 private:
  std::size_t next_ = 0;
  u64 end_ = 0;
};

class selector {
 public:
  selector(const contents& all, const selection& wanted, const exclusion& excluded)
      : all_(all),
        wanted_(wanted),
        excluded_(excluded),
        patterns_(wanted.patterns.begin(), wanted.patterns.end()),
        matched_(patterns_.size()),
        whole_(all.size(), patterns_.empty()) {
    match_exact_names();
    for (std::size_t i = 0; i < patterns_.size(); ++i) {
      if (!matched_[i] && !wanted.patterns[i].empty()) match_members(i);
    }
  }

  /// Returns false if `take` has ended the selection.
  bool visit(const file_callback& take, const detail::member_access& members) {
    const detail::listing_source& inside = members.inside;
    run_finder runs;
    for (std::size_t number = 0; number < all_.size(); ++number) {
      if (!whole_[number] && !deeper_.contains(number)) continue;
      detail::check_stop();
      const std::string path = all_.tree().path(all_.tree().node_of(number));
      const u64 planned_end = whole_[number] ? runs.end_for(number, whole_, members.text_of) : 0;
      const bool opens =
          wanted_.inside == selection::depth::everywhere ||
          (wanted_.inside == selection::depth::as_asked && patterns_.empty() && all_.is_nameless());
      std::shared_ptr<const tar_listing> listing;
      try {
        if (whole_[number] ? opens : true) listing = inside(number);
      } catch (const data_error& problem) {
        if (!wanted_.on_damage) throw;
        wanted_.on_damage(path, problem);
        for (const deeper& next : deeper_[number]) matched_[next.pattern] = true;
        continue;
      }
      if (listing) {
        if (!visit_inside(number, path, *listing, planned_end, take)) return false;
        continue;
      }
      if (!whole_[number]) continue;
      const member file = all_[number];
      if (!is_excluded(path, file.name) && !take({{path, entry_type::file, file.offset, file.size},
                                                  number,
                                                  path.size(),
                                                  planned_end})) {
        return false;
      }
      // What lies inside has been passed on with it.
      if (deeper_.contains(number)) {
        if ((listing = inside(number))) choose_inside(number, *listing);
      }
    }
    return true;
  }

  [[nodiscard]] std::vector<std::string> unmatched() const {
    std::vector<std::string> left;
    for (std::size_t i = 0; i < patterns_.size(); ++i) {
      if (!matched_[i]) left.push_back(wanted_.patterns[i]);
    }
    return left;
  }

 private:
  /// A pattern that goes on inside a member, after `used` of its parts.
  struct deeper {
    std::size_t pattern;
    std::size_t used;
  };

  /// A pattern may be written for the safe path, or for the name as it was stored, such as "./a".
  [[nodiscard]] bool is_excluded(std::string_view path, std::string_view stored) const {
    return excluded_.excludes(path) || excluded_.excludes(stored);
  }

  void match_exact_names() {
    if (patterns_.empty() || all_.source().info().members.empty()) return;
    std::unordered_multimap<std::string_view, std::size_t> by_text;
    for (std::size_t i = 0; i < patterns_.size(); ++i) by_text.emplace(wanted_.patterns[i], i);
    for (std::size_t number = 0; number < all_.size(); ++number) {
      for (auto [at, end] = by_text.equal_range(all_[number].name); at != end; ++at) {
        matched_[at->second] = whole_[number] = true;
      }
    }
  }

  void match_members(std::size_t i) {
    const bool may_enter = wanted_.inside != selection::depth::members;
    if (may_enter && all_.is_nameless() && matches_inside_nameless(i)) {
      return deeper_[0].push_back({i, 0});
    }
    const name_tree& tree = all_.tree();
    for (const detail::path_pattern::match& found : patterns_[i].find(tree)) {
      if (tree[found.node].is_directory || !patterns_[i].reaches_past(found)) {
        detail::choose_subtree(tree, found.node, whole_);
        matched_[i] = true;
      } else if (may_enter && !all_.is_nameless()) {
        deeper_[tree[found.node].item].push_back({i, found.used});
      }
    }
  }

  [[nodiscard]] bool matches_inside_nameless(std::size_t i) const {
    const auto listing = all_.inside(0);
    if (!listing) return false;
    return std::ranges::any_of(patterns_[i].find(listing->tree), [&](const auto& found) {
      return found.used == patterns_[i].size();
    });
  }

  std::vector<bool> choose_inside(std::size_t number, const tar_listing& listing) {
    std::vector<bool> chosen(listing.entries.size());
    if (whole_[number]) detail::choose_subtree(listing.tree, name_tree::root, chosen);
    const auto patterns = deeper_.find(number);
    if (patterns == deeper_.end()) return chosen;
    for (const deeper& next : patterns->second) {
      for (const auto& found : patterns_[next.pattern].find(listing.tree, next.used)) {
        if (found.used != patterns_[next.pattern].size()) continue;
        detail::choose_subtree(listing.tree, found.node, chosen);
        matched_[next.pattern] = true;
      }
    }
    return chosen;
  }

  /// The node that has taken an entry's place.
  static name_tree::node_id successor(const tar_listing& listing, const entry& replaced) {
    const auto found = detail::path_pattern(replaced.name).find(listing.tree, 0, false);
    return found.empty() ? name_tree::root : found[0].node;
  }

  bool visit_inside(std::size_t number, const std::string& path, const tar_listing& listing,
                    u64 planned_end, const file_callback& take) {
    const std::vector<bool> chosen = choose_inside(number, listing);
    const std::string prefix = all_.is_nameless() ? "" : path + '/';
    const auto text_of = [&](std::size_t i) {
      return extent{listing.entries[i].offset, listing.entries[i].stored_size()};
    };
    const bool is_member_excluded = !all_.is_nameless() && is_excluded(path, all_[number].name);
    run_finder runs;
    selected_file next{{}, number, prefix.size()};
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      name_tree::node_id node = listing.tree.node_of(i);
      if (node == name_tree::none && wanted_.replaced)
        node = successor(listing, listing.entries[i]);
      if (node == name_tree::none) continue;
      if (const auto item = listing.tree[node].item; item == name_tree::none || !chosen[item])
        continue;
      detail::check_stop();
      next.file = listing.entries[i];
      next.file.name.assign(prefix) += listing.tree.path(node);
      if (node == name_tree::root) next.file.name += '.';
      next.planned_end = whole_[number] ? planned_end : runs.end_for(i, chosen, text_of);
      if (next.file.type == entry_type::hard_link) next.planned_end = 0;
      if (is_member_excluded || is_excluded(next.file.name, listing.entries[i].name)) continue;
      if (!take(next)) return false;
    }
    return true;
  }

  const contents& all_;
  const selection& wanted_;
  const exclusion& excluded_;
  std::vector<detail::path_pattern> patterns_;
  std::vector<bool> matched_;
  std::vector<bool> whole_;
  std::map<std::size_t, std::vector<deeper>> deeper_;
};

}  // namespace

std::vector<std::string> detail::select_files(const contents& all, const selection& wanted,
                                              const exclusion& excluded, const file_callback& take,
                                              const member_access& members) {
  selector files(all, wanted, excluded);
  return files.visit(take, members) ? files.unmatched() : std::vector<std::string>{};
}

error no_match_error(std::string_view pattern) {
  return {errc::unknown_member, "no member or file matches '" + printable(pattern) + "'"};
}

}  // namespace lzend
