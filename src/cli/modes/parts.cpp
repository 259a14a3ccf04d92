// --member and --range.
#include "cli/command.hpp"

namespace lzend::cli {
namespace {

struct part {
  entry file;
  extent range;
};

extent within(const byte_range& range, std::uint64_t size, const std::string& what) {
  const std::uint64_t rest = size - std::min(range.offset, size);
  if (range.offset > size || range.length.value_or(0) > rest) {
    throw error(errc::out_of_range, "range " + std::to_string(range.offset) + ":" +
                                        (range.length ? std::to_string(*range.length) : "") +
                                        " passes the end: " + what + " has " +
                                        std::to_string(size) + " bytes");
  }
  return {range.offset, range.length.value_or(rest)};
}

/// All are checked before any is written.
std::vector<part> wanted_parts(const options& settings, const contents& source) {
  std::vector<part> parts;
  for (const std::string& name : settings.members) {
    const entry file = find_bytes(source, name);
    parts.push_back({file, {0, file.size}});
  }
  if (settings.ranges.empty()) return parts;
  // Nobody knows how much text a torn archive had, so offsets mean nothing beyond it.
  const auto& torn_at = source.source().info().torn_at;
  entry whole{"", entry_type::file, 0, torn_at.value_or(source.source().size())};
  std::string what = torn_at ? "the text before the torn archive" : "the text";
  if (!parts.empty()) {
    whole = parts[0].file;
    what = "member '" + printable(whole.name) + "'";
    parts.clear();
  }
  for (const byte_range& range : settings.ranges)
    parts.push_back({whole, within(range, whole.size, what)});
  return parts;
}

}  // namespace

void write_parts(command& run) {
  const std::string& path = run.inputs()[0];
  run.attempt(display_name(path), [&] {
    output out = run.open_output(run.settings().output, {path});
    input file = run.open_input(path);
    const contents source = run.contents_of(run.open_archive(file), path);
    run.done().add(source.source().info());
    for (const part& next : wanted_parts(run.settings(), source)) {
      source.copy(next.file, next.range, run.text_to(out));
    }
    // A part takes no times from the archive, but must be no less private.
    out.commit({file.status()}, -1);
  });
}

}  // namespace lzend::cli
