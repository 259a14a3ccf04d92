#include "tool/base_files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <lzend/file.hpp>
#include <lzend/text.hpp>

#include "tool/failure.hpp"
#include "tool/units.hpp"

namespace lzend::tool {

base_list open_bases(const std::vector<std::string>& paths, process_budget& budget, bool may_spool,
                     const warning_callback& notice) {
  base_list bases(budget.for_library(), may_spool);
  bool has_pipe = false;
  for (const std::string& path : paths) {
    const std::string subject = "--base " + printable(path);
    const owned_descriptor file(path == "-" ? dup(STDIN_FILENO)
                                            : open(path.c_str(), O_RDONLY | O_NOCTTY | O_CLOEXEC));
    if (file.get() < 0) throw_errno(subject);
    if (isatty(file.get()) == 1) throw failure(subject + ": a base is not read from a terminal");
    has_pipe = has_pipe || lseek(file.get(), 0, SEEK_CUR) < 0;
    try {
      bases.add(file.get(), path);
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
