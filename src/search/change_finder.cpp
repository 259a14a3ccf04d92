// Sorts the files of a search into versions, and finds for each the series that it goes on with.
#include <lzend/search.hpp>

#include <list>
#include <tuple>
#include <utility>

#include "search/tree_version.hpp"
#include "search/version_names.hpp"
#include "search/version_plan.hpp"

namespace lzend {

using detail::kept_lines;
using detail::tree_version;
using detail::u64;

struct change_finder::work {
  /// This exists only so that a `callback` can hold the `work`; see `change_finder::take_`.
  bool operator()(const std::string& path, const found_line& line, bool appears) const {
    return take(path, line, appears);
  }

  void take_line(const found_line& line) {
    file_memory += 3 * sizeof(detail::kept_line) + line.text.size();
    if (has_room()) file.push_back({std::string(line.text), line.offset, line.number});
  }

  bool take_file(const selected_file& next, bool is_binary) {
    if (!std::exchange(is_settled, true)) plan.settle();
    const u64 member = plan.first_member(archives) + next.member;
    if (!has_room()) return measure(member, next.file);
    if (!close_before(member)) return false;
    std::optional<kept_lines> lines = std::exchange(file, {});
    file_memory = 0;
    if (is_binary) lines.reset();
    const std::string_view name = next.file.name;
    const auto place = plan.place_of(member);
    if (next.file.in_tar) {
      const std::string_view prefix = name.substr(0, next.inner_start);
      const std::string_view own = plan.name_of(member);
      add({member, true}, prefix, own.empty() ? prefix : own, name.substr(prefix.size()), "",
          std::move(lines));
    } else if (place) {
      const std::string_view own = plan.name_of(member);
      const std::string_view prefix = own.substr(0, place->prefix_size);
      add({place->version, false}, prefix, prefix, own.substr(prefix.size()),
          own == name ? "" : name, std::move(lines));
    } else if (lines) {
      memory += detail::memory_of(*lines) - detail::memory_of(loose);
      return detail::compare_lines(next.file.name, std::exchange(loose, std::move(*lines)), loose,
                                   take);
    }
    return true;
  }

  /// Compares the versions that end before this member.
  bool close_before(u64 member) {
    while (!open.empty() && open.begin()->first.first < member) {
      auto ended = open.extract(open.begin());
      tree_version& now = ended.mapped();
      now.close();
      tree_version before("", "", false);
      if (const auto found = series_for(now, ended.key().first); found != series.end()) {
        before = std::move(*found);
        series.erase(found);
      }
      memory -= before.memory() + now.memory();
      if (!now.compare(std::move(before), take)) return false;
      memory += now.memory();
      series.push_front(std::move(now));
      // Each tar is compared with every series, so unrelated ones would take quadratic time.
      constexpr u64 most_series = 1024;
      if (series.size() <= most_series) continue;
      memory -= series.back().memory();
      series.pop_back();
    }
    return true;
  }

  void expect_fit() const {
    // A later archive may need more.
    if (!is_full || archives + 1 < plan.archives()) return;
    u64 needed = plan.memory() + 2 * memory;
    for (const auto& [stem, largest] : largest_by_stem) needed += 2 * largest;
    throw memory_error("comparing so many lines", needed, most_memory);
  }

  callback take;
  u64 most_memory;
  detail::version_plan plan = {};
  bool is_settled = false;
  u64 archives = 0;  // How many have been searched.
  u64 memory = 0;

  bool is_full = false;
  u64 measured = no_limit;  // The version that `measured_memory` is of.
  u64 measured_memory = 0;
  std::map<std::string, u64> largest_by_stem = {};

  kept_lines file = {};
  u64 file_memory = 0;
  /// The lines of the last member whose path does not recur.
  kept_lines loose = {};
  /// The versions that are being gathered. The key is their last member, and whether they are a
  /// tar.
  std::map<std::pair<u64, bool>, tree_version> open = {};
  /// The last version of each series, the newest first.
  std::list<tree_version> series = {};

 private:
  /// Once the lines have not fitted, the search goes on only to find the figure for the refusal.
  bool has_room() {
    is_full = is_full || plan.memory() + memory + file_memory > most_memory;
    return !is_full;
  }

  bool measure(u64 member, const entry& next) {
    const auto place = next.in_tar ? std::nullopt : plan.place_of(member);
    if (const u64 version = place ? place->version : member;
        std::exchange(measured, version) != version)
      measured_memory = 0;
    measured_memory += std::exchange(file_memory, 0) + 256 + next.name.size();
    u64& largest =
        largest_by_stem[std::string(next.in_tar ? detail::stem_of(plan.name_of(member)) : "")];
    largest = std::max(largest, measured_memory);
    return true;
  }

  void add(std::pair<u64, bool> key, std::string_view prefix, std::string_view name,
           std::string_view path, std::string_view shown, std::optional<kept_lines> lines) {
    auto found = open.find(key);
    if (found == open.end()) {
      found = open.try_emplace(key, std::string(prefix), detail::stem_of(name), key.second).first;
    }
    memory -= found->second.memory();
    found->second.add(path, shown, std::move(lines));
    memory += found->second.memory();
  }

  /// The series that a version goes on with. A like name counts most, then a like top directory,
  /// then shared paths. Among equal series, the newest wins.
  std::list<tree_version>::iterator series_for(const tree_version& now, u64 member) {
    auto best = series.end();
    std::tuple<bool, bool, bool> best_rank;
    for (auto next = series.begin(); next != series.end(); ++next) {
      if (next->is_tar() != now.is_tar()) continue;
      const bool same_stem = next->stem() == now.stem();
      const bool same_top = now.has_top_like(*next);
      if (best != series.end() && std::tuple(same_stem, same_top, true) <= best_rank) continue;
      const double overlap = now.overlap(*next);
      const auto own = plan.use_of(now.stem());
      const auto other = plan.use_of(next->stem());
      // Two names that each recur are two series, unless one ends and the other has its top
      // directory.
      const bool both_recur = own.count > 1 && other.count > 1;
      const bool is_apart = other.last > member ? both_recur || !same_top : both_recur && !same_top;
      const bool goes_on = same_stem ? same_top || overlap > 0
                                     : !is_apart && (overlap >= 0.5 || (same_top && overlap > 0));
      const std::tuple rank(same_stem, same_top, overlap >= 0.5);
      if (!goes_on || (best != series.end() && rank <= best_rank)) continue;
      best = next;
      best_rank = rank;
    }
    return best;
  }
};

change_finder::work& change_finder::started() {
  if (take_.target<work>() == nullptr) take_ = work{std::move(take_), most_memory_};
  return *take_.target<work>();
}

void change_finder::expect(const contents& source) {
  if (started().is_settled)
    throw error(errc::bad_argument, "an archive is expected after a search has begun");
  started().plan.add_archive(source.as_text());
}

bool change_finder::on_line(const selected_file& /*file*/, const found_line& line) {
  if (line.selected) started().take_line(line);
  return true;
}

bool change_finder::on_file_end(const selected_file& file, const file_result& result) {
  return started().take_file(file, result.binary);
}

bool change_finder::finish() {
  started().expect_fit();
  ++started().archives;
  return started().is_full || started().close_before(no_limit);
}

}  // namespace lzend
