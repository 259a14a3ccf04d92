#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <lzend/error.hpp>
#include <lzend/file.hpp>

#include <cerrno>
#include <cstring>
#include <utility>

namespace lzend {
namespace {

/// A hole saves space only where it covers a whole block of the file system.
constexpr std::uint64_t block_size = 4096;

bool is_zeros(std::string_view bytes) {
  return bytes[0] == '\0' && std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0;
}

}  // namespace

bool sparse_writer::suits(int descriptor) {
  struct stat status {};
  return fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) &&
         (fcntl(descriptor, F_GETFL) & O_APPEND) == 0 &&
         lseek(descriptor, 0, SEEK_CUR) == status.st_size;
}

sparse_writer::sparse_writer(int descriptor)
    : descriptor_(descriptor),
      offset_(static_cast<std::uint64_t>(lseek(descriptor, 0, SEEK_CUR))) {}

sparse_writer::~sparse_writer() {
  try {
    finish();
  } catch (const error&) {
    return;  // The run is failing already, and says why.
  }
}

void sparse_writer::put(std::string_view bytes) {
  if (bytes.empty()) return;
  if (hole_ != 0 && lseek(descriptor_, static_cast<off_t>(std::exchange(hole_, 0)), SEEK_CUR) < 0) {
    const std::error_code code(errno, std::generic_category());
    throw error(errc::io, "write error: " + code.message(), code);
  }
  write_fully(descriptor_, bytes);
}

void sparse_writer::write(std::string_view bytes) {
  std::size_t unwritten = 0;
  for (std::size_t at = 0; at < bytes.size();) {
    const std::string_view block = bytes.substr(at, block_size - offset_ % block_size);
    if (is_zeros(block)) {
      put(bytes.substr(unwritten, at - unwritten));
      hole_ += block.size();
      unwritten = at + block.size();
    }
    at += block.size();
    offset_ += block.size();
  }
  put(bytes.substr(unwritten));
}

// Only a write gives the file its length.
void sparse_writer::finish() {
  if (hole_ == 0) return;
  --hole_;
  put({"\0", 1});
}

}  // namespace lzend
