#include <fnmatch.h>

#include <lzend/exclusion.hpp>

#include <algorithm>
#include <set>
#include <vector>

namespace lzend {

struct exclusion::patterns {
  std::set<std::string, std::less<>> names;  // Those with no wildcard, which may be very many.
  std::vector<std::string> globs;
};

void exclusion::add(std::string pattern) {
  if (pattern.empty()) return;
  if (patterns_.use_count() != 1)
    patterns_ = std::make_shared<patterns>(patterns_ ? *patterns_ : patterns{});
  if (pattern.find_first_of("*?[\\") != std::string::npos) {
    patterns_->globs.push_back(std::move(pattern));
  } else {
    patterns_->names.insert(std::move(pattern));
  }
}

bool exclusion::empty() const { return !patterns_; }

bool exclusion::excludes(std::string_view path) const {
  if (empty()) return false;
  while (path.size() > 1 && path.ends_with('/')) path.remove_suffix(1);
  const std::string whole(path);
  for (std::size_t start = 0; start < whole.size(); ++start) {
    if (start != 0 && (whole[start - 1] != '/' || whole[start] == '/')) continue;
    for (std::size_t end = start; !patterns_->names.empty() && end < whole.size();) {
      end = std::min(whole.find('/', end + 1), whole.size());
      if (patterns_->names.contains(path.substr(start, end - start))) return true;
    }
    const auto matches = [&](const std::string& glob) {
      return fnmatch(glob.c_str(), &whole[start], FNM_LEADING_DIR) == 0;
    };
    if (std::ranges::any_of(patterns_->globs, matches)) return true;
  }
  return false;
}

}  // namespace lzend
