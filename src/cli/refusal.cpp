#include "cli/refusal.hpp"

#include <array>

#include "cli/files/source_stream.hpp"

namespace lzend::cli {
namespace {

/// That of xz -9, for a pipe, which cannot be looked at twice.
constexpr std::uint64_t usual_window = 65 * mebibyte;

/// It goes by the file's first byte of text. Later members are mostly made in the same way.
std::uint64_t window_of(const std::string& path, compression format) {
  struct stat status {};
  if (path == "-" || !status_of(path, status) || !S_ISREG(status.st_mode)) return usual_window;
  // Members with no text may come first, as from pzstd. So much is granted to get past them.
  constexpr std::uint64_t small_window = 4 * mebibyte;
  source_options reading{.memory = 1};
  reading.on_memory = [](std::uint64_t /*bytes*/) {};
  reading.on_warning = [](const std::string& /*text*/) {};
  while (reading.memory <= small_window) {
    try {
      counter ignored;
      std::array<char, 1> first{};
      source_stream(path, ignored, -1, format, reading).read(first);
      break;
    } catch (const memory_error& problem) {
      if (problem.needed() <= reading.memory) break;
      reading.memory = problem.needed();
    } catch (const std::exception&) {
      break;
    }
  }
  return reading.memory;
}

}  // namespace

memory_error with_whole_figure(const memory_error& problem, const options& settings,
                               const std::vector<std::string>& inputs, std::uint64_t library_memory,
                               std::uint64_t least_to_append) {
  // An archive that is there already keeps its own parsing, which may be the greedy one.
  parser_options parsing = settings.parsing;
  if (!settings.is("compress")) parsing.level = 0;
  std::uint64_t needed = problem.needed();
  if (settings.is("salvage")) needed = std::max(needed, least_memory_for(parsing));
  if (settings.takes_text() && settings.originals) needed = std::max(needed, least_to_append);
  if (!settings.takes_text() || settings.from == compression::none)
    return {problem.task(), needed, problem.allowed()};

  std::uint64_t window = 0;
  for (const std::string& path : inputs) window = std::max(window, window_of(path, settings.from));
  // The refusal may be that of a window, or of a parser beside one or beside none.
  const bool is_of_window = std::string_view(problem.task()).starts_with("the window");
  window = std::max(
      window, is_of_window ? needed : library_memory - std::min(library_memory, problem.allowed()));
  const std::uint64_t parser =
      std::max({least_memory_for(parsing), least_to_append, is_of_window ? 0 : needed});
  return {problem.task(), parser + window, library_memory};
}

}  // namespace lzend::cli
