#pragma once

#include <map>
#include <string>
#include <vector>

namespace lzend::grep {

struct name_rule {
  std::string glob;
  bool includes;
};

/// --include and --exclude. As in GNU grep, the last rule that matches decides. With none, the
/// first says what the others are exceptions to.
class name_rules {
 public:
  void add(name_rule rule);
  [[nodiscard]] bool empty() const { return includes_.empty(); }
  [[nodiscard]] bool accept(std::string_view name) const;

 private:
  std::vector<bool> includes_;  // For each rule.
  /// The numbers of the rules. Those with no wildcard may be very many.
  std::map<std::string, std::size_t, std::less<>> names_;
  std::vector<std::pair<std::string, std::size_t>> globs_;
};

}  // namespace lzend::grep
