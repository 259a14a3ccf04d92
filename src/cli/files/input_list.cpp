#include "cli/files/input_list.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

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
          std::vector<std::string>& found, std::vector<std::string>& walked, list_budget& counted) {
  for (std::vector<std::string> waiting = {root}; !waiting.empty();) {
    const std::string path = std::move(waiting.back());
    waiting.pop_back();
    if (is_excluded(settings, path)) continue;
    std::error_code problem;
    fs::file_status status =
        path == root ? fs::status(path, problem) : fs::symlink_status(path, problem);
    if (std::error_code dangling; fs::is_symlink(status) && settings.follows_links()) {
      const fs::file_status target = fs::status(path, dangling);
      if (!dangling && !(settings.remove_input && fs::is_directory(target))) status = target;
    }
    if (path != root && fs::is_directory(status) && makes_loop(path, root)) {
      report.warning(display_name(path) + ": leads back to a directory above it, skipping");
      continue;
    }
    if (fs::is_directory(status)) {
      if (counted.admit(memory_of_input(settings, path) / 4)) walked.push_back(path);
      const auto first = static_cast<std::ptrdiff_t>(waiting.size());
      for (fs::directory_iterator entry(path, problem), end; entry != end;
           entry.increment(problem)) {
        waiting.push_back(entry->path());
      }
      std::sort(waiting.begin() + first, waiting.end(), std::greater());
    } else if (!problem && is_wanted(settings, path)) {
      if (fs::is_regular_file(status)) {
        if (counted.admit(memory_of_input(settings, path))) found.push_back(path);
      } else {
        report.warning(display_name(path) + ": is not a regular file, skipping");
      }
    }
    if (problem) report.failed_read(display_name(path) + ": " + problem.message());
  }
}

/// What a string in a list or a set takes, with an index beside it.
std::uint64_t memory_of_item(const std::string& text) { return 160 + text.size(); }

void read_list(const std::string& path, char separator,
               const std::function<void(std::string)>& take) {
  // No file has a longer name, and other data must not fill the memory.
  constexpr std::size_t longest_line = mebibyte;
  counter ignored;
  input list(path, ignored);
  std::string line;
  std::string piece(std::size_t{64} << 10, '\0');
  while (const std::size_t count = list.read(piece)) {
    std::string_view rest(piece.data(), count);
    require(separator == '\0' || rest.find('\0') == std::string::npos,
            "the list has NUL bytes; did you mean --null?");
    for (std::size_t end = 0; (end = rest.find(separator)) < rest.size();
         rest.remove_prefix(end + 1)) {
      if (!(line += rest.substr(0, end)).empty()) take(std::exchange(line, {}));
    }
    if ((line += rest).size() > longest_line) throw failure(list.name() + ": a name of over 1 MiB");
  }
  if (!line.empty()) take(line);
}

}  // namespace

void read_inputs(const std::string& path, options& settings) {
  list_budget counted = settings.lists;  // They are counted for good among the chosen inputs.
  read_list(path, settings.list_separator, [&](std::string name) {
    // A list names files, so "-" is no standard input here.
    if (counted.admit(memory_of_input(settings, name)))
      settings.inputs.push_back(name == "-" ? "./-" : std::move(name));
  });
  counted.expect_fit(display_name(path) + ": holding so many names");
}

// As in tar, blanks at the end of a line do not count.
void read_exclusions(const std::string& path, options& settings) {
  read_list(path, '\n', [&](std::string line) {
    line.resize(line.find_last_not_of(" \t\r") + 1);
    if (settings.lists.admit(2 * memory_of_item(line))) settings.excluded.add(std::move(line));
  });
  settings.lists.expect_fit(display_name(path) + ": holding so many patterns");
}

void read_regions(const std::string& path, options& settings) {
  read_list(path, '\n', [&](std::string line) {
    if (settings.lists.admit(memory_of_item(line))) settings.regions.push_back(std::move(line));
  });
  settings.lists.expect_fit(display_name(path) + ": holding so many regions");
}

std::vector<std::string> chosen_inputs(const options& settings, reporter& report,
                                       std::vector<std::string>& walked) {
  std::vector<std::string> chosen;
  list_budget counted = settings.lists;
  for (const std::string& path : settings.inputs) {
    std::error_code missing;
    if (settings.recursive && path != "-" && fs::is_directory(path, missing)) {
      walk(path, settings, report, chosen, walked, counted);
      counted.expect_fit(display_name(path) + ": holding so many names");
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
