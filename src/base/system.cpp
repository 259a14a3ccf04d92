#include "base/system.hpp"

#include <poll.h>
#include <sys/random.h>
#include <unistd.h>

#include <lzend/error.hpp>

#include <cerrno>
#include <chrono>

namespace lzend::detail {

void throw_system_error(const std::string& action) {
  const std::error_code code(errno, std::generic_category());
  throw error(errc::io, (action.empty() ? "" : action + ": ") + code.message(), code);
}

bool wait_to_retry(int descriptor, short poll_events) {
  pollfd wanted{descriptor, poll_events, 0};
  return (errno == EAGAIN && poll(&wanted, 1, -1) >= 0) || errno == EINTR;
}

u64 random_word() {
  u64 word = 0;
  if (getrandom(&word, sizeof word, GRND_NONBLOCK) == sizeof word) return word;
  // Early in a boot, or in a sandbox. No byte rests on these bits, so the clock will do.
  const auto now = std::chrono::steady_clock::now().time_since_epoch().count();
  return mix(static_cast<u64>(now) ^ static_cast<u64>(getpid()) << 40, golden);
}

}  // namespace lzend::detail
