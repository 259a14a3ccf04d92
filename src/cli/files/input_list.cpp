#include "cli/files/input_list.hpp"

#include <algorithm>
#include <filesystem>

#include "cli/files/input.hpp"

namespace lzend::cli {
namespace {

namespace fs = std::filesystem;

// As in gzip, a walk passes in silence over the files that the mode has no use for.
bool is_wanted(const options& settings, const std::string& path) {
  const bool is_archive = without_archive_suffix(path, settings.suffix).has_value();
  if (!settings.takes_text()) return is_archive;
  std::error_code missing;
  if (settings.output) return !fs::equivalent(path, *settings.output, missing);
  return settings.to_stdout || !is_archive;
}

bool is_excluded(const options& settings, const std::string& path) {
  return settings.takes_text() && path != "-" && settings.excluded.excludes(path);
}

/// Whether a link leads to a directory that the walk is already in.
bool makes_loop(const fs::path& link, const fs::path& root) {
  std::error_code missing;
  for (fs::path above = link.parent_path();
       above.native().size() + 1 >= root.native().size() && !above.empty();
       above = above.parent_path()) {
    if (fs::equivalent(link, above, missing)) return true;
    if (above == above.parent_path()) break;
  }
  return false;
}

// With --rm, a link to a directory is not followed, so that nothing outside the tree goes.
void walk(const std::string& root, const options& settings, reporter& report,
          std::vector<std::string>& found, std::vector<std::string>& walked) {
  for (std::vector<fs::directory_entry> waiting = {fs::directory_entry(root)}; !waiting.empty();) {
    const fs::directory_entry next = std::move(waiting.back());
    waiting.pop_back();
    const std::string& path = next.path().native();
    if (is_excluded(settings, path)) continue;
    std::error_code problem;
    fs::file_status status = path == root ? next.status(problem) : next.symlink_status(problem);
    if (std::error_code dangling; fs::is_symlink(status) && settings.follows_links()) {
      const fs::file_status target = next.status(dangling);
      if (!dangling && !(settings.remove_input && fs::is_directory(target))) status = target;
    }
    if (path != root && fs::is_directory(status) && makes_loop(next.path(), root)) {
      report.warning(display_name(path) + ": leads back to a directory above it, skipping");
      continue;
    }
    if (fs::is_directory(status)) {
      walked.push_back(path);
      const auto first = static_cast<std::ptrdiff_t>(waiting.size());
      for (fs::directory_iterator entry(path, problem), end; entry != end;
           entry.increment(problem)) {
        waiting.push_back(*entry);
      }
      std::sort(waiting.begin() + first, waiting.end(), std::greater());
    } else if (!problem && is_wanted(settings, path)) {
      if (fs::is_regular_file(status)) {
        found.push_back(path);
      } else {
        report.warning(display_name(path) + ": is not a regular file, skipping");
      }
    }
    if (problem) report.failed_read(display_name(path) + ": " + problem.message());
  }
}

}  // namespace

void read_list(const std::string& path, char separator, std::vector<std::string>& names) {
  counter ignored;
  input list(path, ignored);
  std::string all;
  std::string piece(std::size_t{64} << 10, '\0');
  while (const std::size_t count = list.read(piece)) all.append(piece, 0, count);
  require(separator == '\0' || all.find('\0') == std::string::npos,
          "the list has NUL bytes; did you mean --null?");
  for (std::size_t start = 0, end = 0; start < all.size(); start = end + 1) {
    end = std::min(all.find(separator, start), all.size());
    const std::string name = all.substr(start, end - start);
    // A list names files, so "-" is no standard input here.
    if (!name.empty()) names.push_back(name == "-" ? "./-" : name);
  }
}

// As in tar, blanks at the end of a line do not count.
void read_exclusions(const std::string& path, exclusion& excluded) {
  std::vector<std::string> lines;
  read_list(path, '\n', lines);
  for (std::string& line : lines) {
    line.resize(line.find_last_not_of(" \t\r") + 1);
    excluded.add(std::move(line));
  }
}

std::vector<std::string> chosen_inputs(const options& settings, reporter& report,
                                       std::vector<std::string>& walked) {
  std::vector<std::string> chosen;
  for (const std::string& path : settings.inputs) {
    std::error_code missing;
    if (settings.recursive && path != "-" && fs::is_directory(path, missing)) {
      walk(path, settings, report, chosen, walked);
    } else if (!is_excluded(settings, path)) {
      chosen.push_back(path);
    }
  }
  if (settings.exclude_compressed && settings.takes_text()) {
    std::erase_if(chosen, [&](const std::string& path) {
      return without_compression_suffix(path) != path ||
             without_archive_suffix(path, settings.suffix);
    });
  }
  return chosen;
}

}  // namespace lzend::cli
