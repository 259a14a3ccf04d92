#include <lzend/sources.hpp>

#include <array>

namespace lzend {

const char* unread_format(std::string_view start) noexcept {
  using namespace std::string_view_literals;
  struct signature {
    std::string_view magic;
    const char* name;
  };
  static constexpr auto formats = std::to_array<signature>({
      {"PK\3\4", "zip"},
      {"7z\xBC\xAF\x27\x1C", "7z"},
      {"Rar!\x1A\7", "rar"},
      {"!<arch>\ndebian-bin", "deb"},
      {"\xED\xAB\xEE\xDB", "rpm"},
      {"\4\x22\x4D\x18", "lz4"},
      {"\2\x21\x4C\x18", "lz4"},
      {"\x89LZO\0\r\n"sv, "lzop"},
      {"\x1F\x9D", "compress (.Z)"},
      {"\x1F\x9E", "freeze, or the first gzip"},
      {"\xFF\6\0\0sNaPpY"sv, "snappy"},
      {"MSCF\0\0\0\0"sv, "cab"},
      {"LRZI", "lrzip"},
      {"BZ3v1", "bzip3"},
      {"\x89LZEND\n", "lzend"},
  });
  for (const signature& next : formats) {
    if (start.starts_with(next.magic)) return next.name;
  }
  return nullptr;
}

}  // namespace lzend
