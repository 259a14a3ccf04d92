#include "command.hpp"

#include "failure.hpp"
#include "input_list.hpp"
#include "units.hpp"

namespace lzend::cli {
namespace {

/// What the process holds beside the library's tables: its code, buffers and caches. It is the same
/// with any -T, so that frames end at the same places.
constexpr std::uint64_t fixed_overhead = 16 * mebibyte;

/// Each input's name is kept in a few places, and its status too.
std::uint64_t overhead_of(const std::string& path) { return 768 + 8 * path.size(); }

}  // namespace

command::command(const options& settings)
    : report_(settings), settings_(settings), inputs_(chosen_inputs(settings, report_)) {
  std::uint64_t names = 0;
  std::uint64_t expected = 0;
  bool sizes_known = settings.mode != mode::extract;
  struct stat status {};
  for (const std::string& path : inputs_) {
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
    const bool parsing = std::string_view(problem.task()).starts_with("parsing with this limit");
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

void command::expect_archive(const input& file) const {
  if (isatty(file.number()) == 1 && !settings_.force) {
    throw failure("an archive is not read from a terminal; use -f to force it, or -h for help");
  }
}

archive command::open_archive(input& file) {
  expect_archive(file);
  file.wait();
  const auto warn = [&](const std::string& text) { report_.warning(file.name() + ": " + text); };
  return archive::from_descriptor(file.number(),
                                  {library_memory(), warn, settings_.parsing.threads});
}

}  // namespace lzend::cli
