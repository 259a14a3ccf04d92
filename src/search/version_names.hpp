// What a name tells about versions: which of its parts count them, and which stay the same.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/bits.hpp"

namespace lzend::detail {

/// What the versions of one thing have in common in their paths. Of each part between slashes, that
/// is the text before a date, or else before the first number, hash, month or weekday. A part that
/// starts with a date gives what follows it. So "linux-6.1.tar" and "linux-6.2-rc1.tar" both give
/// "linux-", and "web1-2026-12-24.tar" gives "web1-".
std::string stem_of(std::string_view path);

/// The positions, rising, at which a prefix of a path may end: its start, behind a slash, and
/// behind a date.
std::vector<u64> borders_of(std::string_view path);

}  // namespace lzend::detail
