#pragma once

#include <lzend/entry.hpp>

#include <span>

namespace lzend::detail {

/// A name, a directory or a shell glob, cut at its slashes.
class path_pattern {
 public:
  explicit path_pattern(std::string_view text);

  /// The pattern has matched all of a node's path, with `used` of its parts.
  struct match {
    name_tree::node_id node;
    std::size_t used;
  };

  /// The nodes that its parts from number `first` on lead to: those that use them all, and files
  /// that come before its end. If the parts lead somewhere as plain names, they are no globs.
  [[nodiscard]] std::vector<match> find(const name_tree& tree, std::size_t first = 0,
                                        bool globs = true) const;

  [[nodiscard]] std::size_t size() const { return parts_.size(); }
  /// Its parts from number `first` on, as a path.
  [[nodiscard]] std::string rest(std::size_t first) const;
  /// Whether a match in a file leaves something for the inside of it, if only a last slash.
  [[nodiscard]] bool reaches_past(const match& found) const {
    return found.used < parts_.size() || ends_with_slash_;
  }

 private:
  std::vector<std::string> parts_;
  bool ends_with_slash_;
};

/// Passes on the items of a node and of all below it.
void visit_subtree(const name_tree& tree, name_tree::node_id top,
                   const std::function<void(std::uint32_t)>& take);
/// Sets `chosen` for those.
inline void choose_subtree(const name_tree& tree, name_tree::node_id top,
                           std::vector<bool>& chosen) {
  visit_subtree(tree, top, [&](std::uint32_t item) { chosen[item] = true; });
}

}  // namespace lzend::detail
