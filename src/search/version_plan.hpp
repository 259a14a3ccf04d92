#pragma once

#include <lzend/contents.hpp>

#include <map>
#include <optional>

#include "base/bits.hpp"

namespace lzend::detail {

/// Tells from the names alone which members make up one version of a tree.
///
/// Where a path recurs behind different prefixes, as with `--prefix DATE/`, each such prefix starts
/// a version, to which all the members that have it belong. A name that recurs whole makes each of
/// its archives a version. Members are numbered on through all the archives.
class version_plan {
 public:
  struct place {
    /// The members of a version have the same number, which is that of the last of them.
    u64 version;
    u64 prefix_size;
  };

  void add_archive(const contents& source);
  /// Must be called after the last archive has been added, and before any question.
  void settle();

  [[nodiscard]] u64 memory() const { return memory_; }
  [[nodiscard]] u64 archives() const { return archive_ends_.size(); }
  [[nodiscard]] u64 first_member(u64 archive) const;
  /// Empty for a member that it has not heard of.
  [[nodiscard]] std::string_view name_of(u64 member) const;
  /// Nothing if the member belongs to no version: neither its path recurs, nor that of any other
  /// member with its prefix.
  [[nodiscard]] std::optional<place> place_of(u64 member) const;

  struct stem_use {
    u64 count = 0;
    u64 last = 0;
  };
  /// How many members or prefixes have this stem, and the last member among them.
  [[nodiscard]] stem_use use_of(std::string_view stem) const;

 private:
  [[nodiscard]] u64 archive_of(u64 member) const;
  [[nodiscard]] std::vector<u64> recurring_starts() const;

  std::vector<std::string> names_;
  std::vector<u64> archive_ends_;
  std::vector<std::optional<place>> places_;
  std::map<std::string, stem_use, std::less<>> stems_;
  u64 memory_ = 0;
};

}  // namespace lzend::detail
