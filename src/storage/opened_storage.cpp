#include "storage/opened_storage.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <lzend/error.hpp>

#include "base/shares.hpp"
#include "base/system.hpp"
#include "storage/memory_storage.hpp"

namespace lzend::detail {
namespace {

constexpr u64 pipe_piece = 64 * kibibyte;

/// Writes `bytes`, and then the rest of the stream, to a new file.
opened_storage spool_to(int file, std::string& bytes, int stream) {
  write_nameless_file(file, bytes);
  bytes = std::string(pipe_piece, '\0');
  bytes.shrink_to_fit();
  while (const u64 count = read_stream(stream, bytes))
    write_nameless_file(file, std::string_view(bytes).substr(0, count));
  return {std::make_shared<file_storage>(file, 0)};
}

opened_storage spool(int stream, u64 budget, bool may_spool, std::string bytes) {
  for (u64 size = bytes.size();;) {
    const u64 wider = std::max(size * 2, pipe_piece);
    // While the buffer grows, the old one and the new one exist side by side.
    if (size + wider > shares::piped_archive(budget)) {
      const owned_descriptor file(may_spool ? open_nameless_file() : -1);
      if (file.get() >= 0) return spool_to(file.get(), bytes, stream);
      throw memory_error("holding a piped archive", shares::budget_for_piped_archive(size + wider),
                         budget);
    }
    bytes.resize(wider);
    size += read_stream(stream, std::span(bytes).subspan(size));
    if (size == wider) continue;
    bytes.resize(size);
    return {std::make_shared<memory_storage>(std::move(bytes)), wider};
  }
}

}  // namespace

opened_storage open_storage(int descriptor, u64 budget, bool may_spool, std::string start) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0) throw_system_error("read error");
  if (!S_ISREG(status.st_mode)) return spool(descriptor, budget, may_spool, std::move(start));
  const auto origin = static_cast<u64>(std::max<off_t>(lseek(descriptor, 0, SEEK_CUR), 0));
  const auto file = std::make_shared<file_storage>(descriptor, origin);
  return {file, 0, file.get()};
}

}  // namespace lzend::detail
