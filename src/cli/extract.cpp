// --member and --range.
#include "failure.hpp"
#include "tasks.hpp"

namespace lzend::cli {
namespace {

/// `range` counts from the start of `whole`, which is the text or a member; the result, from the
/// text's.
member place(const byte_range& range, const member& whole, const std::string& what) {
  const std::uint64_t rest = whole.size - std::min(range.offset, whole.size);
  if (range.offset > whole.size || range.length.value_or(0) > rest) {
    throw error(errc::out_of_range, "range " + std::to_string(range.offset) + ":" +
                                        (range.length ? std::to_string(*range.length) : "") +
                                        " passes the end: " + what + " has " +
                                        std::to_string(whole.size) + " bytes");
  }
  return {"", whole.offset + range.offset, range.length.value_or(rest)};
}

/// All are checked before any is written.
std::vector<member> wanted_parts(const options& settings, const archive& source) {
  std::vector<member> parts;
  for (const std::string& name : settings.members) parts.push_back(source.find(name));
  if (settings.ranges.empty()) return parts;

  // Nobody knows how much text a torn archive had, so offsets mean nothing beyond it.
  const auto& torn_at = source.info().torn_at;
  member whole{"", 0, torn_at.value_or(source.size())};
  std::string what = torn_at ? "the text before the torn archive" : "the text";
  if (!parts.empty()) {
    whole = parts[0];
    what = "member '" + printable(whole.name) + "'";
    parts.clear();
  }
  for (const byte_range& range : settings.ranges) parts.push_back(place(range, whole, what));
  return parts;
}

}  // namespace

void extract(command& run) {
  const auto work = [&](task& job, output& out) {
    input file(job.inputs[0], run.done().read);
    const archive source = run.open_archive(file);
    // A part takes no times from the archive, but must be no less private.
    job.opened.push_back(file.status());
    run.done().add(source.info());
    for (const member& part : wanted_parts(run.settings(), source)) {
      source.copy(part.offset, part.size, [&](std::string_view text) {
        out.write(text);
        run.done().text.add(text.size());
      });
    }
  };
  if (run.settings().output) return run_tasks(run, nullptr, false, work);
  run_to_stdout(run, run.inputs()[0], work);
}

}  // namespace lzend::cli
