// --delete.
#include "cli/files/feeder.hpp"
#include "tool/failure.hpp"

namespace lzend::cli {
namespace {

/// The parsing that the flags ask for. Some of them only change a part of the archive's own.
std::optional<parser_options> parsing_for(command& run, const std::string& path) {
  const options& settings = run.settings();
  if (names_parsing(settings)) return settings.parsing;
  if (!settings.limit_given && settings.parsing.unwrap) return std::nullopt;
  return parsing_asked_for(
      settings, archive(path, {run.library_memory()}, run.extra().set_may_lack_base(true)));
}

}  // namespace

void delete_from(command& run) {
  const options& settings = run.settings();
  const std::string& path = run.inputs()[0];
  run.attempt(display_name(path), [&] {
    if (struct stat status{}; status_of(path, status) && run.is_base(status))
      throw failure(display_name(path) + ": is also an input of this run, as --base");
    const auto parsing = parsing_for(run, path);
    parsing_watch watch(run);
    delete_options how{run.library_memory(), settings.parsing.threads, settings.dry_run,
                       remove_on_signal};
    how.on_progress = [&](std::uint64_t text, const phrase_tally& now) {
      run.done().text.add(text);
      watch.update(now, parsing);
    };
    how.on_warning = [&](const std::string& text) {
      run.report().warning(display_name(path) + ": " + text);
    };
    run.done().expected.set(0);
    for (const member& gone :
         delete_members_with(path, settings.members, how, parsing, run.extra())) {
      settings.dry_run
          ? static_cast<void>(print_answer(printable(gone.name) + '\n'))
          : run.report().detail(display_name(path) + ": deleted '" + printable(gone.name) + "'");
    }
  });
}

}  // namespace lzend::cli
