// -t.
#include "cli/modes/as_they_came.hpp"
#include "cli/modes/damage_lines.hpp"
#include "cli/modes/decoding.hpp"
#include "tool/urls.hpp"

namespace lzend::cli {
namespace {

void test_selected(command& run, const std::string& path) {
  input file = run.open_input(path);
  const contents source = run.contents_of(run.open_or_recover(file, false), path);
  selection wanted = run.settings().wanted();
  wanted.on_damage = [&](const std::string& name, const error& problem) {
    run.report().error(file.name() + ": " + printable(name) + ": " + run.explain(problem));
  };
  const auto count = [&](std::string_view text) { run.done().text.add(text.size()); };
  bool is_short_of_memory = false;
  const auto check_hashes_of = [&](const entry& wanted_file) {
    try {
      check_hashes(source.source(), {wanted_file.offset, wanted_file.stored_size()});
    } catch (const memory_error& problem) {
      is_short_of_memory = true;
      run.report().notice(
          file.name() + ": only the checksums of its blocks are checked; for those of its text, " +
          run.explain(problem));
    }
  };
  const auto unmatched = source.select(wanted, [&](const selected_file& next) {
    try {
      if (source.is_cut(next.member)) throw error(errc::truncated, "its end is missing");
      if (source.original_of(next.member) != nullptr) {
        source.copy(next.file, {0, next.file.size}, count, next.planned_end);
      } else {
        source.source().copy(next.file.offset, next.file.stored_size(), count, next.planned_end);
        if (!is_short_of_memory) check_hashes_of(next.file);
      }
      run.report().detail(file.name() + ": " + printable(next.file.name) + ": OK");
    } catch (const error& problem) {
      tool::end_if_remote(problem);
      wanted.on_damage(next.file.name, problem);
    }
    return true;
  });
  for (const std::string& pattern : unmatched) {
    run.report().error(file.name() + ": " + no_match_error(pattern).what());
  }
}

/// After a fault: reads the file again, and goes on past the damage.
void name_damage(command& run, const std::string& path) {
  const input file = run.open_input(path);
  std::optional<archive> left;
  try {
    left = file.open_archive(archive::recovery::always,
                             {run.library_memory(), nullptr, run.settings().parsing.threads},
                             run.extra().set_may_lack_base(true));
  } catch (const data_error&) {
    return;  // It is no archive at all, as has been said.
  }
  const contents members(*left, name_of_text(path));
  const damage_report damage = find_damage(members);
  describe_damage(members, damage, find_lost_originals(members, damage),
                  [&](const std::string& line) { run.report().error(file.name() + ": " + line); });
}

}  // namespace

void test(command& run) {
  for (const std::string& path : run.inputs()) {
    const std::string name = display_name(path);
    if (!run.settings().members.empty()) {
      run.attempt(name, [&] { test_selected(run, path); });
      continue;
    }
    struct stat status {};
    const bool can_read_again =
        status_of(path, status) ? S_ISREG(status.st_mode) : run.is_remote(path);
    const off_t start = path == "-" ? lseek(STDIN_FILENO, 0, SEEK_CUR) : 0;
    run.attempt(name, [&] {
      try {
        if (run.settings().originals) return test_originals(run, path);
        task job{{path}};
        decode(run, job, path, run.library_memory(), nullptr);
        run.report().detail(name + ": OK");
      } catch (const damaged_data& problem) {
        run.report().error(problem.what());
        if (can_read_again && path == "-") lseek(STDIN_FILENO, start, SEEK_SET);
        if (can_read_again) name_damage(run, path);
      }
    });
  }
}

}  // namespace lzend::cli
