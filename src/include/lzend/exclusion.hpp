#pragma once

#include <memory>
#include <string>
#include <string_view>

#include <lzend/export.hpp>

namespace lzend {

/// Paths that are left out, by the rules of GNU tar's --exclude. A pattern is a shell glob whose
/// wildcards match slashes too. It may match from the start of a path or behind any slash, and up
/// to the path's end or any slash.
class LZEND_API exclusion {
 public:
  void add(std::string pattern);

  [[nodiscard]] bool empty() const;
  [[nodiscard]] bool excludes(std::string_view path) const;

 private:
  struct patterns;
  std::shared_ptr<patterns> patterns_;  // Null if there is none. Copies share it until one adds.
};

}  // namespace lzend
