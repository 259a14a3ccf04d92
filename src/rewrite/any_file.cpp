#include <sys/stat.h>
#include <unistd.h>

#include <lzend/any_file.hpp>
#include <lzend/file.hpp>
#include <lzend/sources.hpp>

#include <utility>

#include "access/behind_archive.hpp"
#include "base/memory_budget.hpp"
#include "base/shares.hpp"
#include "base/system.hpp"
#include "storage/foreign_storage.hpp"

namespace lzend {
namespace {

using detail::u64;

/// The archive is read once, so frames that end early cost little, and it needs no more than this.
constexpr u64 most_parser_memory = 256 * detail::mebibyte;
/// An archive of up to this size stays in memory, and so needs no directory to write to.
constexpr u64 largest_held = detail::mebibyte;

/// `piece` has been read already. `read_on` fills a buffer as far as there are more bytes.
archive store(const std::function<u64(std::span<char>)>& read_on, std::string piece,
              const archive_options& options, const extra_options& extra) try {
  const u64 memory = detail::budget_or_default(options.memory);
  std::string held;
  owned_descriptor spool;
  const auto keep = [&](std::string_view bytes) {
    if ((held += bytes).size() <= largest_held) return;
    if (!extra.may_spool()) {
      throw error(errc::does_not_fit,
                  "it is no archive, and too large to be read without a temporary file");
    }
    if (spool.get() < 0) spool.reset(detail::open_nameless_file());
    if (spool.get() < 0) detail::throw_system_error("cannot make a temporary file; set TMPDIR");
    detail::write_nameless_file(spool.get(), std::exchange(held, {}));
  };
  archive_builder out(keep,
                      {.memory = std::min(memory, most_parser_memory),
                       .threads = options.threads,
                       .level = 1,
                       .unwrap = false},
                      format::lzend, writer_options{}.int_size,
                      extra_options().set_may_spool(false));
  source_options reading{.memory = memory - std::min(memory - 1, detail::shares::least_parser)};
  reading.on_warning = options.on_warning;
  reading.on_memory = [&](u64 window) {
    out.set_memory(std::min(memory - window, most_parser_memory));
  };
  const auto decoder = make_source_decoder(compression::automatic, reading);
  try {
    std::string tail;
    for (bool last = false;; last = piece.empty()) {
      decoder->pump(piece, last, [&](std::string_view text) { out.write(text); });
      if (last) break;
      tail += std::string_view(piece).substr(piece.size() -
                                             std::min(piece.size(), detail::archive_end::size));
      tail.erase(0, tail.size() - std::min(tail.size(), detail::archive_end::size));
      piece.resize(256 * detail::kibibyte);
      piece.resize(read_on(piece));
    }
    // Only the end of a pipe can show that it was an archive whose start is damaged.
    if (detail::size_by_end_block(tail)) detail::throw_wrong_magic();
  } catch (const data_error& fault) {
    if (!extra.on_fault()) throw;
    extra.on_fault()(fault);
  }
  out.finish();
  if (spool.get() < 0) return archive::from_bytes(std::move(held), options);
  detail::write_nameless_file(spool.get(), held);
  lseek(spool.get(), 0, SEEK_SET);
  return archive::from_descriptor(spool.get(), options);
} catch (const memory_error& problem) {
  // The window, the parser and then the reader would each be refused in turn.
  const u64 memory = detail::budget_or_default(options.memory);
  throw memory_error(problem.task(), memory + problem.needed() + detail::shares::enough_at_a_level,
                     memory);
}

}  // namespace

opened_text open_any_file(int descriptor, const archive_options& options,
                          const extra_options::fault_callback& on_fault) {
  return open_any_file_with(descriptor, options, extra_options().set_on_fault(on_fault));
}

opened_text open_any_file_with(int descriptor, const archive_options& options,
                               const extra_options& extra) {
  const stop_scope heeded(extra.stop_token());
  std::string start;
  struct stat status {};
  const bool is_regular =
      fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) && status.st_size != 0;
  if (!is_regular) {
    start.resize(archive_detection_bytes);
    start.resize(detail::read_stream(descriptor, start));
  }
  try {
    if (is_regular || may_be_archive(start))
      return {detail::open_or_recover(descriptor, start, options, extra)};
  } catch (const foreign_error&) {
    if (!is_regular) throw;
  }
  const auto read_on = [&](std::span<char> out) { return detail::read_stream(descriptor, out); };
  return {store(read_on, std::move(start), options, extra), false};
}

opened_text open_any_storage(std::shared_ptr<const storage> bytes, const archive_options& options,
                             const extra_options& extra) {
  const stop_scope heeded(extra.stop_token());
  bytes = detail::foreign_storage::around(std::move(bytes));
  const storage& file = *bytes;
  try {
    if (file.size() != 0)
      return {archive::open_storage(bytes, archive::recovery::if_damaged, options, extra)};
  } catch (const foreign_error&) {
    file.will_read(0, file.size());
  }
  u64 offset = 0;
  const auto read_on = [&](std::span<char> out) {
    const u64 count = std::min<u64>(out.size(), file.size() - offset);
    detail::read_exactly(file, std::exchange(offset, offset + count), out.first(count));
    return count;
  };
  return {store(read_on, "", options, extra), false};
}

}  // namespace lzend
