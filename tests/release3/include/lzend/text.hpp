#pragma once

#include <string>
#include <string_view>

#include <lzend/export.hpp>

namespace lzend {

/// The library's version, such as "1.0.0".
LZEND_API const char* version() noexcept;

/// Makes a name safe to print. Backslashes, control characters and bytes that are not UTF-8 become
/// the escapes `\\`, `\n`, `\t` and `\xNN`, so different names never look the same.
LZEND_API std::string printable(std::string_view name);

/// A name as a JSON string, with its quotes. A byte that is not UTF-8 becomes the lone surrogate
/// U+DC00 plus its value, from which Python's "surrogateescape" gives it back.
LZEND_API std::string json_string(std::string_view name);

}  // namespace lzend
