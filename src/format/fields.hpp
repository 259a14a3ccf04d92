// The fields that payloads are made of, as lzend(5) specifies them.
#pragma once

#include <lzend/error.hpp>

#include <string>
#include <string_view>

#include "base/bits.hpp"

namespace lzend::detail {

[[noreturn]] void throw_damaged(const std::string& problem, u64 offset);
/// For blocks that a damaged archive has lost.
[[noreturn]] void throw_missing(u64 offset);
[[noreturn]] void throw_truncated(u64 offset);
/// For a value that a later release may have given a meaning, such as a "block kind".
[[noreturn]] void throw_unknown(const char* what, u64 value, u64 offset);

void put_number(std::string& out, u64 value);
void put_fixed(std::string& out, u64 value, u64 size);
u64 get_fixed(std::string_view bytes);

/// Signed values as numbers: 0, -1, 1, -2 and so on are 0, 1, 2, 3.
constexpr u64 unsigned_form(std::int64_t value) {
  return static_cast<u64>(value) << 1 ^ static_cast<u64>(value >> 63);
}
constexpr std::int64_t signed_form(u64 number) {
  return static_cast<std::int64_t>(number >> 1 ^ (0 - number % 2));
}

/// Takes fields off a payload. Whatever does not fit is damage at `offset`.
class field_reader {
 public:
  field_reader(std::string_view payload, u64 offset) : rest_(payload), offset_(offset) {}

  u64 number(u64 least = 0, u64 most = ~u64{0}) {
    const u64 byte = rest_.empty() ? goes_on : static_cast<u8>(rest_[0]);
    if (byte >= goes_on || byte < least || byte > most) return any_number(least, most);
    rest_.remove_prefix(1);
    return byte;
  }
  /// A number that chooses among `count` things. A higher one is from a newer release.
  u64 choice(const char* what, u64 count);
  /// The same for a sum of bits.
  u64 flags(u64 known);
  std::string_view bytes(u64 size);
  u64 fixed(u64 size) { return get_fixed(bytes(size)); }
  void require(bool condition, const char* problem) const {
    if (!condition) throw_damaged(problem, offset_);
  }
  void expect_end() const { require(rest_.empty(), "a block is longer than its fields"); }

  [[nodiscard]] u64 remaining() const { return rest_.size(); }
  [[nodiscard]] u64 offset() const { return offset_; }

 private:
  [[noreturn]] void throw_newer(const char* what, u64 value) const;

  /// Most numbers have one byte, which is below this.
  static constexpr u64 goes_on = 0x80;

  u64 any_number(u64 least, u64 most);

  std::string_view rest_;
  u64 offset_;
};

}  // namespace lzend::detail
