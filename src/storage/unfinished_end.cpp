#include "storage/unfinished_end.hpp"

#include <fcntl.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "base/system.hpp"

namespace lzend::detail {
namespace {

constexpr auto lock_origin = static_cast<off_t>(bit(62));

/// A length of 0 has no end.
struct flock far_lock(short type, u64 from, off_t length) {
  struct flock lock {};
  lock.l_type = type;
  lock.l_whence = SEEK_SET;
  lock.l_start = lock_origin + static_cast<off_t>(from);
  lock.l_len = length;
  return lock;
}

std::optional<u64> hidden_from(int descriptor) {
  struct flock lock = far_lock(F_RDLCK, 0, 0);
  if (fcntl(descriptor, F_OFD_GETLK, &lock) != 0 || lock.l_type != F_WRLCK || lock.l_len != 1)
    return std::nullopt;
  return lock.l_start - lock_origin;
}

}  // namespace

void hide_from(int descriptor, u64 size) {
  struct flock lock = far_lock(F_WRLCK, size, 1);
  fcntl(descriptor, F_OFD_SETLK, &lock);
}

void show_all(int descriptor) {
  struct flock lock = far_lock(F_UNLCK, 0, 0);
  fcntl(descriptor, F_OFD_SETLK, &lock);
}

// A writer may have ended just before the question, but then the size has changed. A file that
// grows in another way may never rest.
u64 finished_size(int descriptor) {
  constexpr int most_tries = 4;
  u64 size = size_of_file(descriptor);
  for (int i = 0; i < most_tries; ++i) {
    if (const auto old = hidden_from(descriptor)) return std::min(*old, size_of_file(descriptor));
    if (const u64 now = size_of_file(descriptor); std::exchange(size, now) == now) break;
  }
  return size;
}

}  // namespace lzend::detail
