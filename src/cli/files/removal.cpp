#include "cli/files/removal.hpp"

#include <unistd.h>

#include "cli/files/comparison.hpp"
#include "cli/files/feeder.hpp"
#include "tool/failure.hpp"

namespace lzend::cli {
namespace {

void expect_unchanged(const std::string& path, const struct stat& opened) {
  struct stat now {};
  if (!status_of(path, now) || !is_unchanged(now, opened)) {
    throw skipped(display_name(path) + ": has changed since it was opened, and is not removed");
  }
}

/// The finished archive, from which --originals rebuilds each input before that goes.
class stored_inputs {
 public:
  stored_inputs(command& run, const task& job)
      : run_(run),
        name_(printable(*job.output)),
        files_(archive(*job.output, {run.library_memory(), nullptr, run.settings().parsing.threads},
                       run.extra()),
               "", extra_options().set_originals(true)) {
    for (const std::string& input : job.inputs) numbers_[member_name(run.settings(), input)] = none;
    // Concatenated archives may have an older file of the same name.
    for (std::size_t number = 0; number < files_.size(); ++number) {
      if (const auto found = numbers_.find(files_[number].name); found != numbers_.end())
        found->second = number;
    }
  }

  void compare(const std::string& path) const {
    const std::size_t number = numbers_.at(member_name(run_.settings(), path));
    if (number == none) throw failure(display_name(path) + ": is not in " + name_);
    const member stored = files_[number];
    counter ignored;
    input file(path, ignored);
    comparison both([&](std::span<char> buffer) { return file.read(buffer); }, file.name(), name_);
    run_.blame(name_, [&] {
      files_.copy({stored.name, entry_type::file, stored.offset, stored.size}, {0, stored.size},
                  [&](std::string_view bytes) { both.take(bytes); });
    });
    both.finish();
  }

 private:
  static constexpr std::size_t none = ~std::size_t{0};

  command& run_;
  std::string name_;
  contents files_;
  std::map<std::string, std::size_t> numbers_;
};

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
  std::optional<stored_inputs> stored;
  if (run.settings().originals && run.settings().takes_text())
    run.blame(printable(*finished.output), [&] { stored.emplace(run, finished); });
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
    run.attempt(display_name(path), [&] {
      expect_unchanged(path, finished.opened[i]);
      if (stored) stored->compare(path);
      if (stored) expect_unchanged(path, finished.opened[i]);
      if (unlink(path.c_str()) != 0) throw_errno(display_name(path) + ": cannot remove");
    });
  }
}

}  // namespace lzend::cli
