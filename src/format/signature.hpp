// The one place that tells the formats apart.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/bits.hpp"

namespace lzend::detail {

/// An archive's has the value of its version byte.
enum class file_format : u8 { toolkit = 0, version_1 = 1, version_2 = 2 };

/// Every format starts with this many bytes: a magic and a version, or the Toolkit's header.
inline constexpr u64 signature_size = 8;

/// The format of what starts with `bytes`, at `offset` of a file. Nothing if they are too few to
/// tell. Throws if no format can start so; only a file's first bytes can be the Toolkit's.
std::optional<file_format> identify(std::string_view bytes, u64 offset);

/// For a file that may well be an archive whose start is damaged.
[[noreturn]] void throw_wrong_magic();

std::string archive_signature(file_format version);

inline constexpr u64 narrowest_toolkit_integer = 4;
inline constexpr u64 widest_toolkit_integer = 8;
std::string toolkit_signature(u64 int_size);
/// The integer size in a signature that `identify` has called the Toolkit's.
u64 toolkit_int_size(std::string_view signature);

}  // namespace lzend::detail
