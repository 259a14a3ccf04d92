#include "cli/files/removal.hpp"

#include <unistd.h>

#include "tool/failure.hpp"

namespace lzend::cli {
namespace {

void remove_if_unchanged(const std::string& path, const struct stat& opened) {
  struct stat now {};
  if (!status_of(path, now) || !is_unchanged(now, opened)) {
    throw skipped(display_name(path) + ": has changed since it was opened, and is not removed");
  }
  if (unlink(path.c_str()) != 0) throw_errno(display_name(path) + ": cannot remove");
}

}  // namespace

void remove_inputs(command& run, const task& finished, bool output_is_file,
                   std::uint64_t old_warnings) {
  if (!run.settings().remove_input) return;
  const auto keep = [&](const std::string& reason) {
    const bool one = finished.inputs.size() == 1;
    run.report().notice(
        "--rm: " + (one ? display_name(finished.inputs[0]) + " is" : "the inputs are") +
        " kept, because " + reason);
  };
  if (!output_is_file) return keep("the output is not a file");
  if (run.report().warnings() != old_warnings) return keep("of the warning");
  if (run.has_walked() && run.settings().has_one_output()) {
    return keep(
        "an archive has no modes, times, links or empty directories; 'tar -I lzend' keeps those");
  }
  if (!finished.lost.empty()) return keep("the output does not have " + finished.lost);
  for (std::size_t i = 0; i < finished.inputs.size(); ++i) {
    const std::string& path = finished.inputs[i];
    if (run.is_remote(path))
      run.report().notice("--rm: " + display_name(path) + " is kept, because it is a URL");
    if (path == "-" || !S_ISREG(finished.opened[i].st_mode)) continue;
    if (run.is_base(finished.opened[i])) {
      run.report().notice("--rm: " + display_name(path) + " is kept, because it is a base");
      continue;
    }
    struct stat name {};
    const bool is_link = lstat(path.c_str(), &name) == 0 && S_ISLNK(name.st_mode);
    if ((is_link && !run.settings().force) || (name.st_mode & (S_ISUID | S_ISGID | S_ISVTX)) != 0) {
      run.report().notice("--rm: " + display_name(path) +
                          " is kept, because the output does not have " +
                          (is_link ? "the link" : "its set-id or sticky bits"));
      continue;
    }
    run.attempt(display_name(path), [&] { remove_if_unchanged(path, finished.opened[i]); });
  }
}

}  // namespace lzend::cli
