#include <lzend/iostreams.hpp>

#include <algorithm>
#include <chrono>
#include <thread>

namespace lzend::detail {
namespace {

using namespace std::chrono_literals;

/// To Boost, a sink that is full for ever and one that is busy look the same: both take 0 bytes.
constexpr auto longest_silence = 5s;
constexpr std::chrono::microseconds longest_nap = 10ms;

bool is_final(int cause) {
  return cause == ENOSPC || cause == EDQUOT || cause == EFBIG || cause == EIO || cause == EPIPE ||
         cause == EBADF;
}

}  // namespace

void throw_write_error() {
  if (errno == 0) throw error(errc::io, "write error: the sink takes no more bytes");
  const std::error_code code(errno, std::generic_category());
  throw error(errc::io, "write error: " + code.message(), code);
}

void write_to_sink(const write_function& sink, std::string_view bytes) {
  std::chrono::microseconds silence{0};
  while (!bytes.empty()) {
    errno = 0;
    const std::streamsize count = sink(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    if (count > 0) {
      bytes.remove_prefix(static_cast<std::size_t>(count));
      silence = {};
      continue;
    }
    const bool busy = errno == EAGAIN;
    if (count < 0 || is_final(errno) || (silence > longest_silence && !busy)) throw_write_error();
    const auto nap = std::min(silence + 1us, longest_nap);
    std::this_thread::sleep_for(nap);
    silence += nap;
  }
}

}  // namespace lzend::detail
