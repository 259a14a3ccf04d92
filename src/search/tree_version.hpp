#pragma once

#include <lzend/search.hpp>

#include <optional>

#include "base/bits.hpp"

namespace lzend::detail {

struct kept_line {
  std::string text;
  u64 offset;
  u64 number;
};
using kept_lines = std::vector<kept_line>;

u64 memory_of(const kept_lines& lines);

/// Passes on the lines that have gone, and then those that are new. Returns false if `take` does.
bool compare_lines(const std::string& path, const kept_lines& before, const kept_lines& now,
                   const change_finder::callback& take);

/// The selected lines of one version of a tree of files: a tar, or the members behind one prefix.
class tree_version {
 public:
  /// `prefix` goes before the paths of its files when they are passed on. `stem` is `stem_of` its
  /// name.
  tree_version(std::string prefix, std::string stem, bool is_tar)
      : prefix_(std::move(prefix)), stem_(std::move(stem)), is_tar_(is_tar) {}

  /// `shown` is the whole path, if that is not the prefix and `path`. With no lines, the file is
  /// one whose lines are not known.
  void add(std::string_view path, std::string_view shown, std::optional<kept_lines> lines);
  /// Must be called after the last file has been added.
  void close();

  [[nodiscard]] const std::string& stem() const { return stem_; }
  [[nodiscard]] bool is_tar() const { return is_tar_; }
  [[nodiscard]] u64 memory() const { return memory_; }
  /// Whether all the files of each lie in one top directory, and the two have the same stem.
  [[nodiscard]] bool has_top_like(const tree_version& other) const;
  /// The share of the smaller one's paths that both have, from 0 to 1.
  [[nodiscard]] double overlap(const tree_version& other) const;

  /// Passes on the changes since `before`, which is of no use afterwards. Returns false if `take`
  /// does.
  bool compare(tree_version before, const change_finder::callback& take);

 private:
  struct file {
    std::string path;
    std::string shown;
    std::optional<kept_lines> lines;
  };

  std::string prefix_;
  std::string stem_;
  bool is_tar_;
  /// A tar's top directory with its slash, if it has only one.
  std::optional<std::string> top_;
  std::vector<file> files_;  // Those that have selected lines, or whose lines are not known.
  std::vector<u64> paths_;  // A hash for every file, less a tar's top directory. Sorted in the end.
  u64 memory_ = 0;
};

}  // namespace lzend::detail
