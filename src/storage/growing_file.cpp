#include "storage/growing_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "base/system.hpp"

namespace lzend::detail {

growing_file::growing_file(int descriptor, u64 origin)
    : descriptor_(fcntl(descriptor, F_DUPFD_CLOEXEC, 0)), origin_(origin) {
  if (descriptor_.get() < 0) throw_system_error("cannot keep the file open");
}

std::unique_ptr<growing_file> growing_file::of_output(int descriptor, u64 written) {
  struct stat status {};
  if (descriptor < 0 || fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode) ||
      (fcntl(descriptor, F_GETFL) & (O_ACCMODE | O_APPEND)) != O_RDWR) {
    return nullptr;
  }
  const off_t position = lseek(descriptor, 0, SEEK_CUR);
  if (position < 0 || static_cast<u64>(position) < written) return nullptr;
  return std::make_unique<growing_file>(descriptor, static_cast<u64>(position) - written);
}

u64 growing_file::present_size() const {
  return std::max(size_of_file(descriptor_.get()), origin_) - origin_;
}

std::size_t growing_file::read(u64 offset, char* buffer, std::size_t length) const {
  return read_file_at(descriptor_.get(), origin_ + offset, {buffer, length});
}

}  // namespace lzend::detail
