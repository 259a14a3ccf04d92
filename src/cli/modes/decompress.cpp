// -d.
#include "cli/modes/as_they_came.hpp"
#include "cli/modes/decoding.hpp"
#include "tool/failure.hpp"

namespace lzend::cli {
namespace {

/// "a.tar.lzend" gives "a.tgz" if it holds just that. The archive chooses no more than the suffix.
std::string name_of_original(command& run, const std::string& path, const std::string& text_name) {
  input file = run.open_input(path);
  const contents files = run.contents_of(run.open_archive(file), path);
  if (files.size() != 1 || files.original_of(0) == nullptr) return text_name;
  const std::string own = base_name(files[0].name);
  if (without_compression_suffix(own) != base_name(text_name)) return text_name;
  return text_name.substr(0, text_name.rfind('/') + 1) + own;
}

std::string decoded_name(command& run, const std::string& path) {
  const options& settings = run.settings();
  if (const auto name = without_archive_suffix(local_name(path), settings.suffix))
    return settings.originals ? name_of_original(run, path, *name) : *name;
  throw skipped(display_name(path) + ": does not end in " + printable(settings.suffix) +
                ", skipping; use -c or -o");
}

/// Plain text stands for an archive only if that has one member at most, under the text's own name.
std::string lost_in_text(const options& settings, const task& job,
                         const std::optional<contents>& files) {
  if (settings.single_archive) return "what follows the first archive";
  if (job.inputs.size() != 1) return "their names and boundaries";
  if (!files) return "";
  if (!settings.originals && has_originals(files->source())) return "its originals";
  if (files->source().info().members.empty()) return "";
  if (files->size() > 1) return "its members' names and boundaries";
  const member first = (*files)[0];
  const bool kept = base_name(first.name) == base_name(job.output.value_or(""));
  return kept ? "" : "the name of its member, '" + printable(first.name) + "'";
}

}  // namespace

void decompress(command& run) {
  const options& settings = run.settings();
  const auto work = [&](task& job, output& out) {
    for (const std::string& path : job.inputs) {
      const auto write = [&](std::string_view text) { out.write(text); };
      std::optional<contents> files;
      if (settings.originals) files = decode_originals(run, job, path, write);
      const auto source =
          files ? files->source() : decode(run, job, path, run.library_memory(), write);
      if (source && !files && settings.remove_input) files.emplace(*source);
      const archive_info* index = source ? &source->info() : nullptr;
      job.lost = lost_in_text(settings, job, files);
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
        run, [&](const std::string& path) { return decoded_name(run, path); }, false, work);
  }
  // As with `xz -dc`, a bad file does not keep the later ones back.
  for (const std::string& path : run.inputs()) run_to_stdout(run, path, work);
}

}  // namespace lzend::cli
