#include "search/tree_version.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "base/content_hash.hpp"
#include "search/version_names.hpp"

namespace lzend::detail {
namespace {

std::string_view below_top(std::string_view path) { return path.substr(path.find('/') + 1); }

}  // namespace

u64 memory_of(const kept_lines& lines) {
  u64 bytes = 0;
  for (const kept_line& next : lines) bytes += 3 * sizeof(kept_line) + next.text.size();
  return bytes;
}

bool compare_lines(const std::string& path, const kept_lines& before, const kept_lines& now,
                   const change_finder::callback& take) {
  const auto pass_missing = [&](const kept_lines& from, const kept_lines& in, bool appears) {
    std::unordered_set<std::string_view> there;
    for (const kept_line& next : in) there.insert(next.text);
    return std::ranges::all_of(from, [&](const kept_line& next) {
      return there.contains(next.text) ||
             take(path, {next.text, next.offset, next.number}, appears);
    });
  };
  return pass_missing(before, now, false) && pass_missing(now, before, true);
}

void tree_version::add(std::string_view path, std::string_view shown,
                       std::optional<kept_lines> lines) {
  const std::string_view key = is_tar_ ? below_top(path) : path;
  const std::string_view top = path.substr(0, path.size() - key.size());
  if (paths_.empty() && is_tar_) top_ = top;
  if (top_ && *top_ != top) top_.reset();
  paths_.push_back(hash_of(key, 0));
  memory_ += 2 * sizeof(u64);
  if (lines && lines->empty()) return;
  memory_ += 3 * sizeof(file) + path.size() + shown.size() + (lines ? memory_of(*lines) : 0);
  files_.push_back({std::string(path), std::string(shown), std::move(lines)});
}

void tree_version::close() { std::ranges::sort(paths_); }

bool tree_version::has_top_like(const tree_version& other) const {
  return top_ && other.top_ && stem_of(*top_) == stem_of(*other.top_);
}

double tree_version::overlap(const tree_version& other) const {
  const auto& [few, many] = std::minmax(
      paths_, other.paths_, [](const auto& a, const auto& b) { return a.size() < b.size(); });
  const auto shared = std::ranges::count_if(
      few, [&all = many](u64 path) { return std::ranges::binary_search(all, path); });
  return static_cast<double>(shared) / static_cast<double>(std::max<u64>(few.size(), 1));
}

// The top directory counts only where one of the two has several. A file that has lost all its
// lines is not among `files_`, and so comes last, with those that have gone.
bool tree_version::compare(tree_version before, const change_finder::callback& take) {
  const bool by_tops = top_ && before.top_;
  const auto key_of = [&](const tree_version& own, const file& next) {
    return std::string_view(next.path).substr(by_tops ? own.top_->size() : 0);
  };
  std::unordered_map<std::string_view, file*> old;
  for (file& next : before.files_) old.emplace(key_of(before, next), &next);
  for (file& next : files_) {
    const auto found = old.extract(key_of(*this, next));
    kept_lines lines;
    if (found && found.mapped()->lines) lines = *std::exchange(found.mapped()->lines, std::nullopt);
    if (!next.lines) {
      memory_ += memory_of(next.lines.emplace(std::move(lines)));
    } else if (!compare_lines(next.shown.empty() ? prefix_ + next.path : next.shown, lines,
                              *next.lines, take)) {
      return false;
    }
  }
  return std::ranges::all_of(before.files_, [&](const file& gone) {
    const std::string path = prefix_ + (by_tops ? *top_ : "") + std::string(key_of(before, gone));
    return !gone.lines || compare_lines(path, *gone.lines, {}, take);
  });
}

}  // namespace lzend::detail
