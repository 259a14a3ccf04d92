#pragma once

#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include <lzend/export.hpp>

namespace lzend {

/// Paths that are left out, by the rules of GNU tar's --exclude. A pattern is a shell glob whose
/// wildcards match slashes too. It may match from the start of a path or behind any slash, and up
/// to the path's end or any slash.
class LZEND_API exclusion {
 public:
  void add(std::string pattern);

  [[nodiscard]] bool empty() const { return names_.empty() && globs_.empty(); }
  [[nodiscard]] bool excludes(std::string_view path) const;

 private:
  /// The patterns with no wildcard, which may be very many.
  std::set<std::string, std::less<>> names_;
  std::vector<std::string> globs_;
};

}  // namespace lzend
