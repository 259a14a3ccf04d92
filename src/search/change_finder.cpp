#include <algorithm>
#include <lzend/search.hpp>

#include <unordered_set>
#include <utility>

namespace lzend {

bool change_finder::on_line(const selected_file& /*file*/, const found_line& line) {
  if (!line.selected) return true;
  memory_ += 2 * sizeof(kept_line) + line.text.size();
  if (memory_ > most_memory_)
    throw memory_error("comparing so many lines", 2 * memory_, most_memory_);
  file_.push_back({std::string(line.text), line.offset, line.number});
  return true;
}

/// The old lines are about to be dropped.
bool change_finder::compare(const std::string& path, const lines& old_lines,
                            const lines& new_lines) {
  for (const kept_line& next : old_lines) memory_ -= 2 * sizeof(kept_line) + next.text.size();
  const auto pass_missing = [&](const lines& from, const lines& in, bool appears) {
    std::unordered_set<std::string_view> there;
    for (const kept_line& next : in) there.insert(next.text);
    return std::ranges::all_of(from, [&](const kept_line& next) {
      return there.contains(next.text) ||
             take_(path, {next.text, next.offset, next.number}, appears);
    });
  };
  return (old_lines.empty() && new_lines.empty()) ||
         (pass_missing(old_lines, new_lines, false) && pass_missing(new_lines, old_lines, true));
}

// What is left of the tar before has no file in this one.
bool change_finder::finish() {
  if (member_ == ~std::size_t{0}) return true;
  member_ = ~std::size_t{0};
  return std::ranges::all_of(
      std::exchange(last_tar_, std::exchange(this_tar_, {})),
      [&](const auto& gone) { return compare(prefix_ + gone.first, gone.second, {}); });
}

bool change_finder::on_file_end(const selected_file& file, const file_result& /*result*/) {
  const std::string& name = file.file.name;
  if (file.member != member_ && !finish()) return false;
  lines found = std::exchange(file_, {});
  if (!file.file.in_tar) {
    const bool goes_on = compare(name, last_plain_, found);
    last_plain_ = std::move(found);
    return goes_on;
  }
  const std::size_t slash = name.find('/', file.inner_start);
  const std::size_t start = slash == std::string::npos ? file.inner_start : slash + 1;
  member_ = file.member;
  prefix_.assign(name, 0, start);
  std::string path = name.substr(start);
  // Two top directories of one tar may have the same path below them.
  if (this_tar_.contains(path) && !last_tar_.contains(path)) path = name.substr(file.inner_start);
  const auto old = last_tar_.extract(path);
  const bool goes_on = compare(name, old ? old.mapped() : lines{}, found);
  if (!found.empty()) this_tar_[path] = std::move(found);
  return goes_on;
}

}  // namespace lzend
