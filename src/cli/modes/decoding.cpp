#include "cli/modes/decoding.hpp"

#include "cli/files/relay.hpp"

namespace lzend::cli {
namespace {

constexpr std::size_t read_size = std::size_t{256} << 10;

// A file's index tells at once what a pipe tells only at the end of a frame.
std::optional<archive> index_of(const input& file, const archive_options& reading,
                                const extra_options& extra, std::exception_ptr& fault) {
  if (file.is_stream()) return std::nullopt;
  try {
    return file.open_archive(archive::recovery::never, reading, extra);
  } catch (const data_error&) {
    fault = std::current_exception();
    return std::nullopt;  // Decoding will name the fault more exactly, after what comes before it.
  }
}

/// About what the names take, in whole mebibytes.
std::uint64_t held_by(const archive_info& info) {
  std::uint64_t bytes = 0;
  for (const member& next : info.members) bytes += 2 * (sizeof(member) + next.name.size());
  return bytes / mebibyte * mebibyte;
}

// As `zcat -f` does.
bool passes_through(const options& settings, input& file) {
  return settings.is("decompress") &&
         settings.pass_through.value_or(settings.force && settings.to_stdout) &&
         !may_be_archive(file.peek(archive_detection_bytes));
}

/// It reads no more than `most` bytes, as an append may be under way.
void pump(input& file, std::uint64_t most, codec& decoder, relay& text) {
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
    const std::span<char> wanted(buffer.data(), std::min<std::uint64_t>(buffer.size(), most));
    unread = {buffer.data(), most == 0 ? 0 : file.read(wanted)};
    most -= unread.size();
    last = unread.empty();
  }
}

}  // namespace

std::optional<archive> decode(command& run, task& job, const std::string& path,
                              std::uint64_t memory, const byte_callback& consumer) {
  const options& settings = run.settings();
  const auto deliver = [&](std::string_view bytes) {
    if (consumer) consumer(bytes);
    run.done().text.add(bytes.size());
  };
  relay text(settings.threaded(), deliver);
  input file = run.open_input(path, text.cancel());
  run.expect_archive(file);
  job.note_opened(file);
  std::optional<archive> index;
  run.blame(file.name(), [&] {
    std::exception_ptr index_fault;
    try {
      // A test fails at a torn append, and names what is lost.
      extra_options reading =
          consumer && !settings.single_archive ? run.extra_to_read(file) : run.extra();
      // What follows the first archive may be an increment that is not wanted.
      index = index_of(file, {memory, nullptr, settings.parsing.threads},
                       reading.set_may_lack_base(settings.single_archive), index_fault);
    } catch (const memory_error&) {
      // Decoding needs no list of the archives or the names. Checking and removing do.
      if (!consumer || settings.remove_input) throw;
    }
    phrase_tally seen;
    const auto count = [&](const phrase_tally& now) { run.done().update(seen, now); };
    // Only through the index can a frame be read in less memory, or the catalogue be checked.
    if (index && (index->info().decode_memory + held_by(index->info()) > memory ||
                  index->decodes_in_place() || index->info().torn_at || !consumer)) {
      run.done().expected_text.set(run.done().text.get() + index->size());
      index->decode(deliver, {.single_archive = settings.single_archive, .on_tally = count});
      run.done().read.add(index->info().file_size);
      return;
    }
    const auto decoder = passes_through(settings, file)
                             ? make_source_decoder(compression::none)
                             : make_decoder_with({memory, nullptr, settings.parsing.threads,
                                                  settings.single_archive, count},
                                                 run.extra());
    try {
      text.run([&] { pump(file, index ? index->info().file_size : no_limit, *decoder, text); });
    } catch (const foreign_error&) {
      if (!index_fault) throw;
      std::rethrow_exception(index_fault);  // The file's end may show that it was an archive.
    }
    // What a test passes, the modes that go by the index must read.
    if (index_fault && !consumer && !settings.single_archive) std::rethrow_exception(index_fault);
  });
  return index;
}

}  // namespace lzend::cli
