#include "cli/files/feeder.hpp"
#include "tool/failure.hpp"

namespace lzend::cli {
namespace {

std::string output_name(const options& settings, const std::string& path) {
  if (const auto stem = without_archive_suffix(path, settings.suffix); stem && !settings.force) {
    throw skipped(display_name(path) + ": already has the suffix " +
                  printable(path.substr(stem->size())) + ", skipping");
  }
  return text_name(settings, path) + (settings.format == format::tsv ? ".tsv" : settings.suffix);
}

/// The Toolkit's format has a text and nothing else. Only its file name can tell what that was.
std::string lost_in_toolkit_format(const options& settings, const task& job) {
  if (job.inputs.size() != 1) return "their names and boundaries";
  if (settings.from != compression::none) return "a checksum";
  const auto stem = without_archive_suffix(job.output.value_or(""), settings.suffix);
  return base_name(stem.value_or("")) == base_name(job.inputs[0]) ? "" : "its name";
}

}  // namespace

void compress(command& run) {
  const options& settings = run.settings();
  if (settings.has_one_output() && !run.attempt("", [&] { refuse_equal_names(run); })) return;
  const auto work = [&](task& job, output& out) {
    if (settings.format == format::toolkit) job.lost = lost_in_toolkit_format(settings, job);
    archive_builder builder([&](std::string_view bytes) { out.write(bytes); }, within_budget(run),
                            settings.format, settings.int_size, run.extra_for(out));
    feeder(run, builder)
        .feed(job, settings.stdin_name || !settings.prefix.empty() ||
                       job.inputs != std::vector<std::string>{"-"});
  };
  run_tasks(
      run, [&](const std::string& path) { return output_name(settings, path); },
      settings.format != format::tsv, work);
}

}  // namespace lzend::cli
