#include "decoding.hpp"

#include "relay.hpp"

namespace lzend::cli {
namespace {

constexpr std::size_t read_size = std::size_t{256} << 10;

// A file's index tells at once what a pipe tells only at the end of a frame.
std::optional<archive_info> index_of(const input& file, std::uint64_t memory) {
  if (!file.is_regular()) return std::nullopt;
  try {
    return archive::from_descriptor(file.number(), {memory}).info();
  } catch (const data_error&) {
    return std::nullopt;  // Decoding will name the fault more exactly, after what comes before it.
  }
}

// As `zcat -f` does.
bool passes_through(const options& settings, input& file) {
  return settings.mode == mode::decompress &&
         settings.pass_through.value_or(settings.force && settings.to_stdout) &&
         !may_be_archive(file.peek(archive_detection_bytes));
}

void pump(input& file, codec& decoder, relay& text) {
  std::string buffer(read_size, '\0');
  std::string_view unread;
  for (bool last = false, finished = false; !finished;) {
    const std::span<char> room = text.buffer();
    char* end = room.data();
    const auto send = [&] { text.send(static_cast<std::size_t>(end - room.data())); };
    try {
      finished = decoder.process(unread, end, room.data() + room.size(), last);
    } catch (...) {
      send();
      throw;
    }
    send();
    if (finished || end == room.data() + room.size()) continue;
    unread = {buffer.data(), file.read(buffer)};
    last = unread.empty();
  }
}

}  // namespace

std::optional<archive_info> decode(command& run, task& job, const std::string& path,
                                   std::uint64_t memory, const byte_callback& consumer) {
  const options& settings = run.settings();
  relay text(settings.threaded(), [&](std::string_view bytes) {
    consumer(bytes);
    run.done().text.add(bytes.size());
  });
  input file(path, run.done().read, text.cancel());
  run.expect_archive(file);
  job.note_opened(file);
  std::optional<archive_info> index;
  run.blame(file.name(), [&] {
    index = index_of(file, memory);
    if (index && index->decode_memory > memory && !settings.single_archive) {
      throw memory_error("decoding", index->decode_memory, memory);
    }
    phrase_tally seen;
    const auto count = [&](const phrase_tally& now) { run.done().update(seen, now); };
    const auto decoder = passes_through(settings, file)
                             ? make_source_decoder(compression::none)
                             : make_decoder({memory, nullptr, settings.parsing.threads,
                                             settings.single_archive, count});
    text.run([&] { pump(file, *decoder, text); });
  });
  return index;
}

}  // namespace lzend::cli
