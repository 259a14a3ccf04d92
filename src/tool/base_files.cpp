#include "tool/base_files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <lzend/file.hpp>

#include "tool/failure.hpp"
#include "tool/units.hpp"
#include "tool/urls.hpp"

namespace lzend::tool {
namespace {

/// Returns whether it is a pipe.
bool add_file(base_list& bases, const std::string& path) {
  const owned_descriptor file(path == "-" ? dup(STDIN_FILENO)
                                          : open(path.c_str(), O_RDONLY | O_NOCTTY | O_CLOEXEC));
  if (file.get() < 0) throw error(errc::io, std::generic_category().message(errno));
  if (isatty(file.get()) == 1) throw error(errc::io, "a base is not read from a terminal");
  bases.add(file.get(), path);
  return lseek(file.get(), 0, SEEK_CUR) < 0;
}

}  // namespace

base_list open_bases(const std::vector<std::string>& paths, process_budget& budget, bool may_spool,
                     const warning_callback& notice) {
  base_list bases(budget.for_library(), may_spool);
  bool has_pipe = false;
  for (const std::string& path : paths) {
    const std::string subject = "--base " + shown_name(path);
    try {
      if (names_url(path)) {
        bases.add(open_url(path, budget, may_spool, notice), without_secrets(path));
      } else if (add_file(bases, path)) {
        has_pipe = true;
      }
    } catch (const std::exception& problem) {
      throw failure(subject + ": " + explain(problem, budget, true));
    }
    if (bases.ends_torn())
      notice(subject +
             ": it ends with a truncated archive, or an interrupted append, which is left out");
  }
  budget.overhead += bases.memory() / mebibyte * mebibyte;
  // A piped base takes up to a quarter of any budget.
  if (has_pipe) budget.growth *= 4.0 / 3;
  return bases;
}

}  // namespace lzend::tool
