// -x.
#include "cli/command.hpp"

#include "tool/urls.hpp"

namespace lzend::cli {
namespace {

/// A file whose index is damaged is searched for what is left, which takes a pass of its own.
void write_to_stdout(command& run, const contents& source, const selection& wanted,
                     const problem_callback& complain) {
  output out = run.open_output(std::nullopt, {});
  const auto unmatched = source.select(wanted, [&](const selected_file& next) {
    if (!next.file.has_bytes()) return true;
    try {
      if (source.is_cut(next.member)) throw error(errc::truncated, "its end is missing");
      source.copy(next.file, {0, next.file.size}, run.text_to(out), next.planned_end);
    } catch (const error& problem) {
      tool::end_if_remote(problem);
      complain(next.file.name, problem);
    }
    return true;
  });
  for (const std::string& pattern : unmatched) complain("", no_match_error(pattern));
  out.commit({}, -1);
}

}  // namespace

void extract(command& run) {
  const options& settings = run.settings();
  const std::string& path = run.inputs()[0];
  run.attempt(display_name(path), [&] {
    input file = run.open_input(path);
    const contents source = run.contents_of(run.open_or_recover(file, true), path);
    run.done().add(source.source().info());
    if (settings.members.empty()) {
      std::uint64_t size = 0;
      for (std::size_t number = 0; number < source.size(); ++number) size += source[number].size;
      run.done().expected_text.set(size);
    }
    const auto complain = [&](const std::string& name, const error& problem) {
      run.report().error(file.name() + ": " + (name.empty() ? "" : printable(name) + ": ") +
                         (problem.code() == std::errc::file_exists
                              ? "already exists; use -f to overwrite it"
                              : run.explain(problem)));
    };
    selection wanted = settings.wanted();
    wanted.on_damage = complain;
    if (settings.to_stdout) return write_to_stdout(run, source, wanted, complain);

    extract_options how{settings.directory.value_or("."),
                        settings.force,
                        settings.sparse,
                        mode_for({path}, settings.directory.value_or(".")),
                        file.number(),
                        remove_on_signal};
    how.on_bytes = [&](std::uint64_t bytes) {
      run.done().text.add(bytes);
      run.done().written.add(bytes);
    };
    how.on_entry = [&](const entry& next, bool made) {
      if (made) return run.report().detail(printable(next.name));
      run.report().notice(file.name() + ": " + printable(next.name) +
                          (next.link.empty() ? ": is no file, directory or link"
                                             : ": is a hard link to '" + printable(next.link) +
                                                   "', which is no file of its tar") +
                          ", and is left to tar");
    };
    how.on_problem = complain;
    lzend::extract(source, wanted, how);
  });
}

}  // namespace lzend::cli
