#include "cli/files/feeder.hpp"
#include "tool/failure.hpp"

namespace lzend::cli {
namespace {

std::string converted_name(const options& settings, const std::string& path) {
  std::string name = local_name(path);
  if (settings.format == format::tsv) {
    return without_archive_suffix(name, settings.suffix).value_or(name) + ".tsv";
  }
  if (settings.output_directory) return name;
  throw failure(display_name(path) +
                ": both binary formats end in .lzend, so --convert needs -o or -c");
}

void convert_one(command& run, task& job, output& out) {
  const options& settings = run.settings();
  input file = run.open_input(job.inputs[0]);
  job.note_opened(file);
  const archive source = run.open_archive(file);
  const archive_info& info = source.info();
  if (settings.format != format::lzend && info.format == format::lzend) {
    job.lost = "its checksums and member names";
    if (info.members.size() > 1) {
      run.report().notice(file.name() + ": this format does not keep the members' names");
    }
  }

  if (settings.format != format::lzend && has_originals(source))
    run.report().loss(file.name() + ": this format does not keep the originals, only their text");

  if (job.inputs[0] != "-") job.note_read(info);
  if (info.torn_at) job.lost = "the torn archive";
  rewrite_options wanted{settings.format, settings.int_size};
  wanted.parse_again = parsing_asked_for(settings, source);
  const bool parses = wanted.parse_again || !source.keeps_phrases(settings.format);
  const std::uint64_t read_before = run.done().read.get();
  const std::uint64_t text_before = run.done().text.get();
  parsing_watch watch(run);
  phrase_tally seen;
  wanted.on_progress = [&](std::uint64_t text, const phrase_tally& now) {
    const double share = text == info.text_size
                             ? 1
                             : static_cast<double>(text) / static_cast<double>(info.text_size);
    run.done().read.set(read_before +
                        static_cast<std::uint64_t>(share * static_cast<double>(info.file_size)));
    run.done().text.set(text_before + text);
    // Frames that are only copied say nothing about this run's budget.
    parses ? watch.update(now, wanted.parse_again) : run.done().update(seen, now);
  };
  source.rewrite_with([&](std::string_view bytes) { out.write(bytes); }, wanted,
                      run.extra_for(out));
}

}  // namespace

void convert(command& run) {
  run_tasks(
      run, [&](const std::string& path) { return converted_name(run.settings(), path); },
      run.settings().format != format::tsv,
      [&](task& job, output& out) { convert_one(run, job, out); });
}

}  // namespace lzend::cli
