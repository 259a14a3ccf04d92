#include "cli/files/tasks.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "cli/files/removal.hpp"
#include "tool/failure.hpp"
#include "tool/units.hpp"

namespace lzend::cli {
namespace {

// xz's rules for an input that gets a file beside it.
void check_replaceable(const options& settings, const std::string& path) {
  struct stat status {};
  if (!settings.follows_links() && lstat(path.c_str(), &status) == 0 && S_ISLNK(status.st_mode)) {
    throw skipped(display_name(path) + ": is a symbolic link, skipping; use -f, -c or -o");
  }
  input::check(path);
  if (status_of(path, status) && !S_ISREG(status.st_mode)) {
    throw skipped(display_name(path) + ": is not a regular file, skipping; use -c or -o");
  }
}

/// Makes a path's directories again below `top`, each no more open than its original, and on disk
/// before anything in it counts as saved.
void mirror_directories(const std::filesystem::path& path, std::filesystem::path top) {
  const auto make = [](const std::filesystem::path& fresh, mode_t mode) {
    if (mkdir(fresh.c_str(), mode) != 0) {
      if (errno != EEXIST) throw_errno(printable(fresh.native()));
      return false;
    }
    sync_directory(fresh / "..");
    return true;
  };
  std::filesystem::path above;
  for (const std::filesystem::path& part : top) make(above /= part, 0777);
  std::filesystem::path original = path.root_path();
  for (const std::filesystem::path& part : path.relative_path()) {
    original /= part;
    if (!make(top /= part, 0700)) continue;
    const owned_descriptor from(open(original.c_str(), O_RDONLY | O_DIRECTORY));
    const owned_descriptor to(open(top.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW));
    if (from.get() >= 0 && to.get() >= 0) copy_access(from.get(), to.get());
  }
}

std::string in_output_directory(const options& settings, const std::filesystem::path& name) {
  if (!settings.output_directory) return name;
  const auto below = settings.mirror ? name.lexically_normal().relative_path() : name.filename();
  if (*below.begin() == "..") {
    throw failure(printable(name.native()) + ": would lie outside the output directory");
  }
  const auto whole = *settings.output_directory / below;
  if (settings.mirror)
    mirror_directories(name.lexically_normal().parent_path(), *settings.output_directory);
  return whole;
}

void perform(command& run, task& job, bool binary, std::uint64_t old_warnings,
             const task_work& work) {
  const std::uint64_t read_before = run.done().read.get();
  const std::uint64_t written_before = run.done().written.get();
  output out = run.open_output(job.output, job.inputs);
  if (binary) out.refuse_terminal();
  work(job, out);
  // A file that was found in a directory may be more private than its own mode says.
  const bool takes_after =
      job.model.get() >= 0 && job.output && run.mode_by_walk(*job.output, job.inputs) == 0666;
  out.commit(job.opened, takes_after ? job.model.get() : -1);
  run.report().detail((job.inputs.size() == 1 ? display_name(job.inputs[0])
                                              : std::to_string(job.inputs.size()) + " inputs") +
                      ": " + readable_size(run.done().read.get() - read_before) + " -> " +
                      readable_size(run.done().written.get() - written_before) + ", " + out.name());
  remove_inputs(run, job, out.is_file(), old_warnings);
}

}  // namespace

void task::note_read(const archive_info& info) {
  if (S_ISREG(opened.back().st_mode) &&
      static_cast<std::uint64_t>(opened.back().st_size) > info.file_size)
    lost = "what is being appended";
}

void task::note_opened(const input& file) {
  opened.push_back(file.status());
  if (inputs.size() == 1 && file.is_regular()) model.reset(dup(file.number()));
}

std::optional<std::vector<std::string>> readable_inputs(command& run) {
  std::vector<std::string> readable;
  for (const std::string& path : run.inputs()) {
    if (run.is_remote(path) || run.attempt(display_name(path), [&] { input::check(path); }))
      readable.push_back(path);
  }
  if (run.report().has_failed()) return std::nullopt;
  if (readable.empty() && !run.inputs().empty() && !run.settings().ignore_failed_read)
    return std::nullopt;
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
      task single{{path}};
      if (run.is_remote(path)) {
        single.output = in_output_directory(settings, name_output(path));
      } else if (path != "-") {
        check_replaceable(settings, path);
        single.output = in_output_directory(settings, name_output(path));
      } else if (binary && !settings.force && isatty(STDOUT_FILENO) == 1 &&
                 isatty(STDIN_FILENO) == 0) {
        single.output = "stdin" + settings.suffix;
        run.report().notice("standard output is a terminal, so the archive goes to " +
                            *single.output);
      }
      perform(run, single, binary, run.report().warnings(), work);
    });
  }
}

void run_to_stdout(command& run, const std::string& path, const task_work& work) {
  task single{{path}};
  run.attempt(display_name(path),
              [&] { perform(run, single, false, run.report().warnings(), work); });
}

}  // namespace lzend::cli
