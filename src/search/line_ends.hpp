// Where lines end. Unless all is taken as text, a NUL ends one too.
#pragma once

#include <span>
#include <string>

#include "base/bits.hpp"

namespace lzend::detail {

inline u64 count_newlines(std::string_view text) {
  u64 count = 0;
  // Sums of one byte let the compiler take a whole vector at a time.
  for (constexpr u64 step = 240; !text.empty(); text.remove_prefix(std::min(step, text.size()))) {
    u8 part = 0;
    for (const char byte : text.substr(0, step)) part += static_cast<u8>(byte == '\n');
    count += part;
  }
  return count;
}

/// These give `npos` if there is none.
inline u64 first_line_end(std::string_view text, bool nul_too) {
  const u64 newline = text.find('\n');
  return nul_too ? std::min(newline, text.substr(0, newline).find('\0')) : newline;
}

inline u64 last_of(std::string_view text, char byte) {
  const auto* found =
      text.empty() ? nullptr : static_cast<const char*>(memrchr(text.data(), byte, text.size()));
  return found == nullptr ? std::string_view::npos : static_cast<u64>(found - text.data());
}

inline u64 last_line_end(std::string_view text, bool nul_too) {
  const u64 start = last_of(text, '\n') + 1;
  return start + (nul_too ? last_of(text.substr(start), '\0') + 1 : 0) - 1;
}

inline void nuls_to_newlines(std::span<char> text) {
  const u64 first = std::string_view(text.data(), text.size()).find('\0');
  for (char& byte : text.subspan(std::min(first, text.size()))) byte = byte == 0 ? '\n' : byte;
}

}  // namespace lzend::detail
