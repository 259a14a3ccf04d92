// -d and -t.
#include "decoding.hpp"
#include "failure.hpp"

namespace lzend::cli {
namespace {

std::string text_name(const options& settings, const std::string& path) {
  if (const auto name = without_archive_suffix(path, settings.suffix)) return *name;
  throw skipped(display_name(path) + ": does not end in " + printable(settings.suffix) +
                ", skipping; use -c or -o");
}

/// Plain text stands for an archive only if that has one member at most, under the text's own name.
std::string lost_in_text(const options& settings, const task& job,
                         const std::optional<archive_info>& index) {
  if (settings.single_archive) return "what follows the first archive";
  if (job.inputs.size() != 1) return "their names and boundaries";
  if (!index || index->members.empty()) return "";
  const member& first = index->members[0];
  if (index->members.size() > 1 || first.size != index->text_size) {
    return "its members' names and boundaries";
  }
  const bool kept = base_name(first.name) == base_name(job.output.value_or(""));
  return kept ? "" : "the name of its member, '" + printable(first.name) + "'";
}

}  // namespace

void decompress(command& run) {
  const options& settings = run.settings();
  const auto work = [&](task& job, output& out) {
    for (const std::string& path : job.inputs) {
      const auto index = decode(run, job, path, run.library_memory(),
                                [&](std::string_view text) { out.write(text); });
      job.lost = lost_in_text(settings, job, index);
    }
  };
  if (!settings.to_stdout) {
    return run_tasks(
        run, [&](const std::string& path) { return text_name(settings, path); }, false, work);
  }
  // As with `xz -dc`, a bad file does not keep the later ones back.
  for (const std::string& path : run.inputs()) run_to_stdout(run, path, work);
}

void test(command& run) {
  for (const std::string& path : run.inputs()) {
    run.attempt(display_name(path), [&] {
      task job{{path}};
      decode(run, job, path, run.library_memory(), [](std::string_view /*text*/) {});
      run.report().detail(display_name(path) + ": OK");
    });
  }
}

}  // namespace lzend::cli
