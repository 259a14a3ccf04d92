#include "storage/growing_file.hpp"

#include <fcntl.h>

#include "base/system.hpp"

namespace lzend::detail {

growing_file::growing_file(int descriptor, u64 origin)
    : descriptor_(fcntl(descriptor, F_DUPFD_CLOEXEC, 0)), origin_(origin) {
  if (descriptor_.get() < 0) throw_system_error("cannot keep the file open");
}

std::size_t growing_file::read(u64 offset, char* buffer, std::size_t length) const {
  return read_file_at(descriptor_.get(), origin_ + offset, {buffer, length});
}

}  // namespace lzend::detail
