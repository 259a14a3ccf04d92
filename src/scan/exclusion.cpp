#include <fnmatch.h>

#include <lzend/exclusion.hpp>

#include <algorithm>

namespace lzend {

void exclusion::add(std::string pattern) {
  if (pattern.find_first_of("*?[\\") != std::string::npos) {
    globs_.push_back(std::move(pattern));
  } else if (!pattern.empty()) {
    names_.insert(std::move(pattern));
  }
}

bool exclusion::excludes(std::string_view path) const {
  if (empty()) return false;
  while (path.size() > 1 && path.ends_with('/')) path.remove_suffix(1);
  const std::string whole(path);
  for (std::size_t start = 0; start < whole.size(); ++start) {
    if (start != 0 && (whole[start - 1] != '/' || whole[start] == '/')) continue;
    for (std::size_t end = start; !names_.empty() && end < whole.size();) {
      end = std::min(whole.find('/', end + 1), whole.size());
      if (names_.contains(path.substr(start, end - start))) return true;
    }
    const auto matches = [&](const std::string& glob) {
      return fnmatch(glob.c_str(), &whole[start], FNM_LEADING_DIR) == 0;
    };
    if (std::ranges::any_of(globs_, matches)) return true;
  }
  return false;
}

}  // namespace lzend
