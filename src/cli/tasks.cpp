#include "tasks.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "failure.hpp"
#include "removal.hpp"
#include "units.hpp"

namespace lzend::cli {
namespace {

// xz's rules for an input that gets a file beside it.
void check_replaceable(const options& settings, const std::string& path) {
  struct stat status {};
  const bool links = settings.force || settings.keep_given;
  if (!links && lstat(path.c_str(), &status) == 0 && S_ISLNK(status.st_mode)) {
    throw skipped(display_name(path) + ": is a symbolic link, skipping; use -f, -c or -o");
  }
  input::check(path);
  if (status_of(path, status) && !S_ISREG(status.st_mode)) {
    throw skipped(display_name(path) + ": is not a regular file, skipping; use -c or -o");
  }
}

std::string in_output_directory(const options& settings, const std::filesystem::path& name) {
  if (!settings.output_directory) return name;
  const auto below = settings.mirror ? name.lexically_normal().relative_path() : name.filename();
  if (*below.begin() == "..") {
    throw failure(printable(name.native()) + ": would lie outside the output directory");
  }
  const auto whole = *settings.output_directory / below;
  if (settings.mirror) std::filesystem::create_directories(whole.parent_path());
  return whole;
}

void perform(command& run, task& job, bool binary, std::uint64_t old_warnings,
             const task_work& work) {
  const std::uint64_t read_before = run.done().read.get();
  const std::uint64_t written_before = run.done().written.get();
  output out(job.output, run.settings(), run.guarded(), run.done().written, mode_for(job.inputs));
  if (binary && out.is_terminal() && !run.settings().force) {
    throw failure("an archive is not written to a terminal; use -f to force it, or -h for help");
  }
  work(job, out);
  out.commit(job.opened, job.model.get());
  run.report().detail((job.inputs.size() == 1 ? display_name(job.inputs[0])
                                              : std::to_string(job.inputs.size()) + " inputs") +
                      ": " + readable_size(run.done().read.get() - read_before) + " -> " +
                      readable_size(run.done().written.get() - written_before) + ", " + out.name());
  remove_inputs(run, job, out.is_file(), old_warnings);
}

}  // namespace

void task::note_opened(const input& file) {
  opened.push_back(file.status());
  if (inputs.size() == 1 && file.is_regular()) model.reset(dup(file.number()));
}

std::optional<std::vector<std::string>> readable_inputs(command& run) {
  std::vector<std::string> readable;
  for (const std::string& path : run.inputs()) {
    if (run.attempt(display_name(path), [&] { input::check(path); })) readable.push_back(path);
  }
  if (run.report().has_failed() || (readable.empty() && !run.inputs().empty())) return std::nullopt;
  return readable;
}

void run_tasks(command& run, const output_namer& name_output, bool binary, const task_work& work) {
  const options& settings = run.settings();
  if (settings.has_one_output()) {
    auto inputs = readable_inputs(run);
    if (!inputs) return;
    task all{std::move(*inputs), settings.output};
    const std::string name = all.inputs.size() == 1 ? display_name(all.inputs[0])
                                                    : printable(all.output.value_or("(stdout)"));
    run.attempt(name, [&] { perform(run, all, binary, 0, work); });
    return;
  }
  for (const std::string& path : run.inputs()) {
    run.attempt(display_name(path), [&] {
      task own{{path}};
      if (path != "-") {
        check_replaceable(settings, path);
        own.output = in_output_directory(settings, name_output(path));
      } else if (binary && !settings.force && isatty(STDOUT_FILENO) == 1 &&
                 isatty(STDIN_FILENO) == 0) {
        own.output = "stdin" + settings.suffix;
        run.report().notice("standard output is a terminal, so the archive goes to " + *own.output);
      }
      perform(run, own, binary, run.report().warnings(), work);
    });
  }
}

void run_to_stdout(command& run, const std::string& path, const task_work& work) {
  task own{{path}};
  run.attempt(display_name(path), [&] { perform(run, own, false, run.report().warnings(), work); });
}

}  // namespace lzend::cli
