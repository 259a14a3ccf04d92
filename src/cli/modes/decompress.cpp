// -d.
#include "cli/modes/decoding.hpp"
#include "tool/failure.hpp"

namespace lzend::cli {
namespace {

std::string decoded_name(const options& settings, const std::string& path) {
  if (const auto name = without_archive_suffix(local_name(path), settings.suffix)) return *name;
  throw skipped(display_name(path) + ": does not end in " + printable(settings.suffix) +
                ", skipping; use -c or -o");
}

/// Plain text stands for an archive only if that has one member at most, under the text's own name.
std::string lost_in_text(const options& settings, const task& job, const archive_info* index) {
  if (settings.single_archive) return "what follows the first archive";
  if (job.inputs.size() != 1) return "their names and boundaries";
  if (index == nullptr || index->members.empty()) return "";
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
      const auto source = decode(run, job, path, run.library_memory(),
                                 [&](std::string_view text) { out.write(text); });
      const archive_info* index = source ? &source->info() : nullptr;
      job.lost = lost_in_text(settings, job, index);
      if (index != nullptr && path != "-") job.note_read(*index);
      if (out.is_file() && index != nullptr && index->members.size() > 1) {
        run.report().notice(
            display_name(path) + ": its " + std::to_string(index->members.size()) +
            " members are written back to back, as one file; -x writes a file for each");
      }
    }
  };
  if (!settings.to_stdout) {
    return run_tasks(
        run, [&](const std::string& path) { return decoded_name(settings, path); }, false, work);
  }
  // As with `xz -dc`, a bad file does not keep the later ones back.
  for (const std::string& path : run.inputs()) run_to_stdout(run, path, work);
}

}  // namespace lzend::cli
