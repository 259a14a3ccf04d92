#include "cli/files/comparison.hpp"
#include "cli/files/source_stream.hpp"
#include "cli/modes/as_they_came.hpp"
#include "cli/modes/decoding.hpp"
#include "tool/failure.hpp"

namespace lzend::cli {
namespace {

/// The whole text, or the members that are named, back to back.
void read_archive(command& run, const std::string& path, std::uint64_t memory,
                  const byte_callback& consumer) {
  if (run.settings().members.empty()) {
    task job{{path}};
    if (run.settings().originals)
      return static_cast<void>(decode_originals(run, job, path, consumer));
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

  const auto read = [&](std::span<char> buffer) {
    std::size_t count = 0;
    run.blame(
        original.name(), [&] { count = chain.read(buffer); }, false);
    return count;
  };
  comparison both(read, original.name(), display_name(archive_path));
  both.has_more();  // The first read tells how much memory the original's window takes.
  read_archive(run, archive_path, run.library_memory(window),
               [&](std::string_view text) { both.take(text); });
  both.finish();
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
