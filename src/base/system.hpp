#pragma once

#include <string>

#include "base/bits.hpp"

namespace lzend::detail {

/// Throws the `errc::io` for `errno`. An empty `action` leaves only the system's words.
[[noreturn]] void throw_system_error(const std::string& action);

/// Says whether a read or a write that has just failed is worth another try. If the descriptor
/// was not ready for `poll_events`, it waits until it is.
bool wait_to_retry(int descriptor, short poll_events);

/// 64 bits that differ from run to run. It needs no file, and never fails.
u64 random_word();

}  // namespace lzend::detail
