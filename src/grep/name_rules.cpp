#include "grep/name_rules.hpp"

#include <fnmatch.h>

#include <optional>

namespace lzend::grep {

void name_rules::add(name_rule rule) {
  if (rule.glob.find_first_of("*?[\\") == std::string::npos) {
    names_[std::move(rule.glob)] = includes_.size();
  } else {
    globs_.emplace_back(std::move(rule.glob), includes_.size());
  }
  includes_.push_back(rule.includes);
}

bool name_rules::accept(std::string_view name) const {
  std::optional<std::size_t> last;
  if (const auto found = names_.find(name); found != names_.end()) last = found->second;
  const std::string whole(name);
  for (auto next = globs_.rbegin(); next != globs_.rend() && next->second > last; ++next) {
    if (fnmatch(next->first.c_str(), whole.c_str(), 0) == 0) last = next->second;
  }
  return last ? includes_[*last] : empty() || !includes_[0];
}

}  // namespace lzend::grep
