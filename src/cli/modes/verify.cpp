#include <algorithm>

#include "cli/files/source_stream.hpp"
#include "cli/modes/decoding.hpp"
#include "tool/failure.hpp"

namespace lzend::cli {
namespace {

/// The whole text, or the members that are named, back to back.
void read_archive(command& run, const std::string& path, std::uint64_t memory,
                  const byte_callback& consumer) {
  if (run.settings().members.empty()) {
    task job{{path}};
    decode(run, job, path, memory, consumer);
    return;
  }
  input file = run.open_input(path);
  run.blame(file.name(), [&] {
    const contents source = run.contents_of(run.open_archive(file, memory), path);
    for (const std::string& name : run.settings().members) {
      const entry wanted = find_bytes(source, name);
      source.copy(wanted, {0, wanted.size}, consumer);
      run.done().text.add(wanted.size);
    }
  });
}

void compare(command& run, const std::string& original_path, const std::string& archive_path) {
  counter original_bytes;
  source_options reading;
  reading.memory = run.library_memory();
  std::uint64_t window = 0;
  reading.on_memory = [&](std::uint64_t bytes) { window = bytes; };
  reading.on_warning = [&](const std::string& text) {
    run.report().warning(display_name(original_path) + ": " + text);
  };
  source_stream chain(original_path, original_bytes, -1, run.settings().from, reading);
  const input& original = chain.file();

  std::string buffer(std::size_t{64} << 10, '\0');
  std::string_view expected;
  const auto has_more = [&] {
    if (!expected.empty()) return true;
    run.blame(
        original.name(),
        [&] {
          expected = {buffer.data(), chain.read(buffer)};
        },
        false);
    return !expected.empty();
  };
  std::uint64_t offset = 0;
  const auto differ = [&](const std::string& how) {
    throw failure(original.name() + " and " + display_name(archive_path) + " differ at offset " +
                  std::to_string(offset) + how);
  };
  has_more();  // The first read tells how much memory the original's window takes.
  read_archive(run, archive_path, run.library_memory(window), [&](std::string_view text) {
    while (!text.empty()) {
      if (!has_more()) differ(", where the original ends");
      const std::string_view part = text.substr(0, expected.size());
      if (!expected.starts_with(part)) {
        offset += static_cast<std::uint64_t>(
            std::mismatch(part.begin(), part.end(), expected.begin()).first - part.begin());
        differ("");
      }
      offset += part.size();
      text.remove_prefix(part.size());
      expected.remove_prefix(part.size());
    }
  });
  if (has_more()) differ(", where the archive's text ends");
  run.report().detail(original.name() + " and " + display_name(archive_path) + " are equal");
}

}  // namespace

void verify(command& run) {
  const std::vector<std::string>& paths = run.inputs();
  run.attempt(display_name(paths[0]), [&] {
    try {
      compare(run, paths[0], paths[1]);
    } catch (const skipped& problem) {
      throw failure(problem.what());  // Nothing was compared, which is no mere warning.
    }
  });
}

}  // namespace lzend::cli
