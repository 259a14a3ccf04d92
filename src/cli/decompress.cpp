// The modes that decode whole archives: -d, -t and --verify.
#include <algorithm>

#include "command.hpp"
#include "failure.hpp"
#include "relay.hpp"
#include "source_chain.hpp"
#include "suffix.hpp"

namespace lzend::cli {
namespace {

constexpr std::size_t read_size = std::size_t{64} << 10;

class phrase_counter final : public phrase_handler {
 public:
  explicit phrase_counter(totals& done) : done_(done) {}
  void on_phrase(const phrase& next) override { done_.count(next); }
  void on_frame_break() override { done_.frame_breaks.add(1); }

 private:
  totals& done_;
};

// A file's index tells at once what a pipe tells only at the end of a frame.
void refuse_if_too_large(command& run, input& file, std::uint64_t memory) {
  if (!file.is_regular()) return;
  std::uint64_t needed = 0;
  try {
    needed = run.open_archive(file).info().decode_memory;
  } catch (const data_error&) {
    return;  // Decoding will name the fault more exactly, and deliver what comes before it.
  }
  if (needed > memory) throw memory_error("decoding", needed, memory);
}

// As `zcat -f` does. A magic that is nearly right is damage, not other data.
bool passes_through(const options& settings, input& file) {
  if (!settings.force || !settings.to_stdout || settings.mode != mode::decompress) return false;
  constexpr std::string_view archive_magic = "\x89LZEND\n";
  const std::string_view start = file.peek(archive_magic.size());
  const auto differences = [&](std::string_view magic) {
    std::size_t count = 0;
    for (std::size_t i = 0; i < start.size(); ++i) count += start[i] != magic[i] ? 1U : 0U;
    return count;
  };
  const std::size_t allowed = start.size() == archive_magic.size() ? 1 : 0;
  return start.empty() || (differences(archive_magic) > allowed && start[0] != '\7');
}

/// Decodes on the relay's thread, and passes the text to `consumer` on this one. Returns the file's
/// status.
struct stat decode(command& run, const std::string& path, std::uint64_t memory,
                   const byte_callback& consumer) {
  relay text(run.settings().threaded, [&](std::string_view bytes) {
    consumer(bytes);
    run.done().text.add(bytes.size());
  });
  input file(path, run.done().read, text.cancel());
  run.expect_archive(file);
  run.blame(file.name(), [&] {
    refuse_if_too_large(run, file, memory);
    phrase_counter counts(run.done());
    const auto decoder = passes_through(run.settings(), file)
                             ? make_source_decoder(compression::none)
                             : make_decoder({memory, &counts});
    text.run([&] {
      std::string buffer(read_size, '\0');
      std::string_view unread;
      for (bool last = false, finished = false; !finished;) {
        const std::span<char> room = text.buffer();
        char* end = room.data();
        const auto send = [&] { text.send(static_cast<std::size_t>(end - room.data())); };
        try {
          finished = decoder->process(unread, end, room.data() + room.size(), last);
        } catch (...) {
          send();
          throw;
        }
        send();
        if (finished || end == room.data() + room.size()) continue;
        unread = {buffer.data(), file.read(buffer)};
        last = unread.empty();
      }
    });
  });
  return file.status();
}

std::string output_name(const std::string& path) {
  if (const auto name = without_archive_suffix(path)) return *name;
  throw skipped(display_name(path) + ": does not end in .lzend, skipping; use -c or -o");
}

void compare(command& run, const std::string& original_path, const std::string& archive_path) {
  counter original_bytes;
  input original(original_path, original_bytes);
  source_options reading;
  reading.memory = run.library_memory();
  std::uint64_t window = 0;
  reading.on_memory = [&](std::uint64_t bytes) { window = bytes; };
  reading.on_warning = [&](const std::string& text) {
    run.report().warning(original.name() + ": " + text);
  };
  source_chain chain(original, run.settings().from, reading);

  std::string buffer(read_size, '\0');
  std::string_view expected;
  const auto has_more = [&] {
    if (!expected.empty()) return true;
    run.blame(original.name(), [&] { expected = {buffer.data(), chain.read(buffer)}; });
    return !expected.empty();
  };
  std::uint64_t offset = 0;
  const auto differ = [&](const std::string& how) {
    throw failure(original.name() + " and " + display_name(archive_path) + " differ at offset " +
                  std::to_string(offset) + how);
  };
  has_more();  // The first read tells how much memory the original's window takes.
  decode(run, archive_path, run.library_memory(window), [&](std::string_view text) {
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

void decompress(command& run) {
  const auto append = [&](task& job, output& out, const std::string& path) {
    job.opened.push_back(
        decode(run, path, run.library_memory(), [&](std::string_view text) { out.write(text); }));
  };
  if (!run.settings().to_stdout) {
    return run.run_tasks(output_name, false, [&](task& job, output& out) {
      for (const std::string& path : job.inputs) append(job, out, path);
    });
  }
  // As with `xz -dc`, a bad file does not keep the later ones back.
  for (const std::string& path : run.settings().inputs) {
    run.run_to_stdout(path, [&](task& job, output& out) { append(job, out, path); });
  }
}

void test(command& run) {
  for (const std::string& path : run.settings().inputs) {
    run.attempt(display_name(path), [&] {
      decode(run, path, run.library_memory(), [](std::string_view /*text*/) {});
      run.report().detail(display_name(path) + ": OK");
    });
  }
}

void verify(command& run) {
  const std::vector<std::string>& paths = run.settings().inputs;
  run.attempt(display_name(paths[0]), [&] {
    try {
      compare(run, paths[0], paths[1]);
    } catch (const skipped& problem) {
      throw failure(problem.what());  // Nothing was compared, which is no mere warning.
    }
  });
}

}  // namespace lzend::cli
