// How the commands word what the library throws.
#pragma once

#include <lzend/error.hpp>

#include <cstdint>
#include <exception>
#include <string>

namespace lzend::tool {

/// The budget of a process, and the least of it that the process keeps from the library.
struct process_budget {
  std::uint64_t whole;
  std::uint64_t overhead;
  /// By how much the whole must grow for each byte that the library lacks. It is above 1 where a
  /// share of any budget goes elsewhere.
  double growth = 1;
  /// Whether the archive comes through a pipe. In a larger budget, the library may hold it in
  /// memory where it used a file, and that takes up to a sixth of the library's share.
  bool holds_pipe = false;
  /// The part of the overhead that is for URLs, and what each of those may hold.
  std::uint64_t all_urls = 0;
  std::uint64_t each_url = 0;

  /// What is left for the library, beside `other` bytes. It is never 0, which would mean the
  /// default.
  [[nodiscard]] std::uint64_t for_library(std::uint64_t other = 0) const {
    return whole > overhead + other ? whole - overhead - other : 1;
  }
};

/// The cause, with what to try next. `in_archive` says that bad data would be an archive's.
std::string explain(const std::exception& problem, const process_budget& budget, bool in_archive);

/// The name for the text of an archive that has no members: that of its file, less ".lzend".
std::string name_of_text(const std::string& archive_path);

/// For a file that is read without its torn end.
std::string explain_torn_append(const data_error& tear);

}  // namespace lzend::tool
