#include <lzend/text.hpp>

#include <algorithm>
#include <array>

#include "base/bits.hpp"

namespace lzend {
namespace {

using detail::u32;
using detail::u64;
using detail::u8;

/// The code point at the start of some text. The size is 0 if that is not well-formed UTF-8.
struct character {
  u32 code;
  u64 size;
};

character first_character(std::string_view text) {
  const auto lead = static_cast<u8>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const auto size = static_cast<u64>(std::countl_one(lead));
  if (size < 2 || size > 4 || size > text.size()) return {lead, 0};
  u32 code = lead & (0x7FU >> size);
  for (const char next : text.substr(1, size - 1)) {
    if ((static_cast<u8>(next) & 0xC0) != 0x80) return {lead, 0};
    code = code << 6 | (static_cast<u8>(next) & 0x3FU);
  }
  constexpr std::array<u32, 5> least = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code < 0xE000;
  return code < least[size] || code > 0x10FFFF || surrogate ? character{lead, 0}
                                                            : character{code, size};
}

bool is_control(u32 code) { return code < 0x20 || (code >= 0x7F && code < 0xA0); }

std::string hexadecimal(u32 byte) {
  constexpr std::string_view digits = "0123456789abcdef";
  return {digits[byte >> 4], digits[byte & 15]};
}

/// Copies a name, but for the characters to which `escape` gives another form.
template <class Escape>
std::string escaped(std::string_view name, Escape escape) {
  const auto is_plain = [](char byte) {
    return byte >= ' ' && byte <= '~' && byte != '\\' && byte != '"';
  };
  std::string result(name.begin(), std::find_if_not(name.begin(), name.end(), is_plain));
  name.remove_prefix(result.size());
  while (!name.empty()) {
    const character next = first_character(name);
    const std::string_view bytes = name.substr(0, next.size == 0 ? 1 : next.size);
    if (next.code == '\\' || next.code == '\n' || next.code == '\t') {
      result += next.code == '\\' ? "\\\\" : next.code == '\n' ? "\\n" : "\\t";
    } else {
      result += escape(next, bytes);
    }
    name.remove_prefix(bytes.size());
  }
  return result;
}

}  // namespace

const char* version() noexcept { return LZEND_VERSION; }

std::string printable(std::string_view name) {
  return escaped(name, [](character next, std::string_view bytes) {
    if (next.size != 0 && !is_control(next.code)) return std::string(bytes);
    std::string result;
    for (const char byte : bytes) result += "\\x" + hexadecimal(static_cast<u8>(byte));
    return result;
  });
}

std::string json_string(std::string_view name) {
  const auto escape = [](character next, std::string_view bytes) {
    if (next.size == 0) return "\\udc" + hexadecimal(next.code);
    if (is_control(next.code)) return "\\u00" + hexadecimal(next.code);
    return std::string(next.code == '"' ? "\\\"" : bytes);
  };
  return '"' + escaped(name, escape) + '"';
}

}  // namespace lzend
