// The modes that read an archive through its index and write part or all of it: --member, --range
// and --convert.
#include "command.hpp"
#include "failure.hpp"
#include "suffix.hpp"

namespace lzend::cli {
namespace {

/// All are checked before any is written.
std::vector<byte_range> wanted_ranges(const options& settings, const archive& source) {
  std::vector<byte_range> members;
  for (const std::string& name : settings.members) {
    const member& found = source.find(name);
    members.push_back({found.offset, found.size});
  }
  if (settings.ranges.empty()) return members;

  const byte_range whole = members.empty() ? byte_range{0, source.size()} : members[0];
  std::vector<byte_range> ranges = settings.ranges;
  for (byte_range& range : ranges) {
    if (range.offset > whole.length || range.length > whole.length - range.offset) {
      const std::string what =
          members.empty() ? "the text" : "member '" + printable(settings.members[0]) + "'";
      throw error(errc::out_of_range, "range " + std::to_string(range.offset) + ":" +
                                          std::to_string(range.length) + " passes the end: " +
                                          what + " has " + std::to_string(whole.length) + " bytes");
    }
    range.offset += whole.offset;
  }
  return ranges;
}

std::string converted_name(const options& settings, const std::string& path) {
  if (settings.format == format::tsv) return without_archive_suffix(path).value_or(path) + ".tsv";
  throw failure(display_name(path) +
                ": both binary formats end in .lzend, so --convert needs -o or -c");
}

}  // namespace

void extract(command& run) {
  const auto work = [&](task& job, output& out) {
    input file(job.inputs[0], run.done().read);
    const archive source = run.open_archive(file);
    // A part takes no times from the archive, but must be no less private.
    job.opened.assign(2, file.status());
    for (const byte_range& range : wanted_ranges(run.settings(), source)) {
      source.copy(range.offset, range.length, [&](std::string_view text) {
        out.write(text);
        run.done().text.add(text.size());
      });
    }
  };
  if (run.settings().output) return run.run_tasks(nullptr, false, work);
  run.run_to_stdout(run.settings().inputs[0], work);
}

void convert(command& run) {
  const options& settings = run.settings();
  run.run_tasks(
      [&](const std::string& path) { return converted_name(settings, path); },
      settings.format != format::tsv,
      [&](task& job, output& out) {
        input file(job.inputs[0], run.done().read);
        job.opened.push_back(file.status());
        const archive source = run.open_archive(file);
        const archive_info& info = source.info();
        if (settings.format != format::lzend && info.members.size() > 1) {
          run.report().notice(file.name() + ": this format does not keep the members' names");
        }
        source.convert(
            settings.format, [&](std::string_view bytes) { out.write(bytes); }, settings.int_size);
        run.done().read.add(info.file_size);
        run.done().text.add(info.text_size);
        run.done().phrases.add(info.phrases);
      });
}

}  // namespace lzend::cli
