#include "command.hpp"

#include "failure.hpp"
#include "suffix.hpp"
#include "units.hpp"

namespace lzend::cli {
namespace {

/// What the process holds beside the library's tables: its code, buffers and caches. It is the same
/// with any -T, so that frames end at the same places.
constexpr std::uint64_t fixed_overhead = 16 * mebibyte;

/// Each input's name is kept in a few places, and its status too.
std::uint64_t overhead_of(const std::string& path) { return 768 + 8 * path.size(); }

bool is_unchanged(const struct stat& now, const struct stat& before) {
  return now.st_dev == before.st_dev && now.st_ino == before.st_ino &&
         now.st_size == before.st_size && now.st_mtim.tv_sec == before.st_mtim.tv_sec &&
         now.st_mtim.tv_nsec == before.st_mtim.tv_nsec;
}

}  // namespace

command::command(const options& settings) : report_(settings), settings_(settings) {
  std::uint64_t names = 0;
  std::uint64_t expected = 0;
  bool sizes_known = settings.mode != mode::extract;
  struct stat status {};
  for (const std::string& path : settings.inputs) {
    names += overhead_of(path);
    if (!status_of(path, status) || S_ISDIR(status.st_mode)) continue;
    guarded_.add(status);
    expected += static_cast<std::uint64_t>(status.st_size);
    sizes_known = sizes_known && S_ISREG(status.st_mode);
  }
  if (settings.files_from && status_of(*settings.files_from, status)) guarded_.add(status);
  overhead_ = fixed_overhead + names / mebibyte * mebibyte;
  if (sizes_known) done().expected.set(expected);
}

// To the library, 0 would mean its default.
std::uint64_t command::library_memory(std::uint64_t other) const {
  const std::uint64_t budget = settings_.parsing.memory;
  return budget > overhead_ + other ? budget - overhead_ - other : 1;
}

void command::blame(const std::string& name, const std::function<void()>& work) const {
  const std::uint64_t budget = settings_.parsing.memory;
  try {
    work();
  } catch (const failure&) {
    throw;
  } catch (const memory_error& problem) {
    const std::uint64_t rest = std::max(budget - std::min(budget, problem.allowed()), overhead_);
    const memory_error whole(problem.task(), problem.needed() + rest, budget);
    const bool parsing = settings_.mode == mode::compress;
    throw failure(name + ": " + whole.what() + "; raise --memory" +
                  (parsing ? ", or lower --limit" : ""));
  } catch (const std::bad_alloc&) {
    throw failure(name + ": the system refused memory within the budget of " +
                  readable_size(budget) + "; lower --memory");
  } catch (const std::exception& problem) {
    throw failure(name + ": " + problem.what());
  }
}

bool command::attempt(const std::string& name, const std::function<void()>& work) {
  try {
    blame(name, work);
    return true;
  } catch (const skipped& problem) {
    report_.warning(problem.what());
  } catch (const failure& problem) {
    report_.error(problem.what());
  }
  return false;
}

// xz's rules for an input that gets a file beside it.
void command::check_replaceable(const std::string& path) const {
  struct stat status {};
  const bool links = settings_.force || settings_.keep_given;
  if (!links && lstat(path.c_str(), &status) == 0 && S_ISLNK(status.st_mode)) {
    throw skipped(display_name(path) + ": is a symbolic link, skipping; use -f, -c or -o");
  }
  input::check(path);
  if (status_of(path, status) && !S_ISREG(status.st_mode)) {
    throw skipped(display_name(path) + ": is not a regular file, skipping; use -c or -o");
  }
}

void command::run_tasks(const output_namer& name_output, bool binary, const task_work& work) {
  if (settings_.has_one_output()) {
    // A missing input is found now, not after hours. An output without it would be a trap.
    task all{{}, settings_.output, {}};
    for (const std::string& path : settings_.inputs) {
      if (attempt(display_name(path), [&] { input::check(path); })) all.inputs.push_back(path);
    }
    if (report_.exit_status() == 1 || (all.inputs.empty() && !settings_.inputs.empty())) return;
    const std::string name = all.inputs.size() == 1 ? display_name(all.inputs[0])
                                                    : printable(all.output.value_or("(stdout)"));
    attempt(name, [&] { run(all, binary, 0, work); });
    return;
  }
  for (const std::string& path : settings_.inputs) {
    attempt(display_name(path), [&] {
      task own{{path}, std::nullopt, {}};
      if (path != "-") {
        check_replaceable(path);
        own.output = name_output(path);
      } else if (binary && !settings_.force && isatty(STDOUT_FILENO) == 1 &&
                 isatty(STDIN_FILENO) == 0) {
        own.output = std::string("stdin") + archive_suffix;
        report_.notice("standard output is a terminal, so the archive goes to " + *own.output);
      }
      run(own, binary, report_.warnings(), work);
    });
  }
}

void command::run_to_stdout(const std::string& path, const task_work& work) {
  task own{{path}, std::nullopt, {}};
  attempt(display_name(path), [&] { run(own, false, report_.warnings(), work); });
}

void command::run(task& next, bool binary, std::uint64_t old_warnings, const task_work& work) {
  const std::uint64_t read_before = done().read.get();
  const std::uint64_t written_before = done().written.get();
  output out(next.output, settings_, guarded_, done().written);
  if (binary && out.is_terminal() && !settings_.force) {
    throw failure("an archive is not written to a terminal; use -f to force it, or -h for help");
  }
  work(next, out);
  out.commit(next.opened);
  report_.detail((next.inputs.size() == 1 ? display_name(next.inputs[0])
                                          : std::to_string(next.inputs.size()) + " inputs") +
                 ": " + readable_size(done().read.get() - read_before) + " -> " +
                 readable_size(done().written.get() - written_before) + ", " + out.name());
  if (!settings_.remove_input) return;
  if (out.is_file() && report_.warnings() == old_warnings) return remove_inputs(next);
  report_.notice(out.is_file() ? "--rm: the input is kept, because of the warning"
                               : "--rm: the input is kept, because the output is not a file");
}

void command::remove_inputs(const task& finished) {
  for (std::size_t i = 0; i < finished.inputs.size(); ++i) {
    const std::string& path = finished.inputs[i];
    if (path == "-" || !S_ISREG(finished.opened[i].st_mode)) continue;
    const std::string name = display_name(path);
    attempt(name, [&] {
      struct stat now {};
      if (!status_of(path, now) || !is_unchanged(now, finished.opened[i])) {
        throw skipped(name + ": has changed since it was opened, and is not removed");
      }
      if (unlink(path.c_str()) != 0) throw_errno(name + ": cannot remove");
    });
  }
}

void command::expect_archive(const input& file) const {
  if (isatty(file.number()) == 1 && !settings_.force) {
    throw failure("an archive is not read from a terminal; use -f to force it, or -h for help");
  }
}

archive command::open_archive(input& file) const {
  expect_archive(file);
  file.wait();
  return archive::from_descriptor(file.number(), {library_memory()});
}

}  // namespace lzend::cli
