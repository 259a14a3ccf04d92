#include "tool/units.hpp"

#include <lzend/memory.hpp>

#include <array>
#include <cctype>
#include <charconv>

namespace lzend::tool {

std::optional<std::uint64_t> parse_size(std::string_view text) {
  std::uint64_t value = 0;
  const char* const end = text.data() + text.size();
  const auto [rest, problem] = std::from_chars(text.data(), end, value);
  if (problem != std::errc()) return std::nullopt;
  std::string suffix(rest, end);
  for (char& letter : suffix) {
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  if (suffix.ends_with('b')) suffix.pop_back();
  if (suffix.empty()) return value;
  const std::size_t prefix = std::string_view("kmgt").find(suffix[0]);
  const bool binary = suffix.substr(1) == "i";
  if (prefix == std::string_view::npos || (suffix.size() > 1 && !binary)) return std::nullopt;
  for (std::size_t i = 0; i <= prefix; ++i) {
    if (__builtin_mul_overflow(value, binary ? 1024 : 1000, &value)) return std::nullopt;
  }
  return value;
}

std::string with_decimals(double value, int decimals) {
  std::array<char, 64> text{};
  char* const end = text.data() + text.size();
  return {text.data(),
          std::to_chars(text.data(), end, value, std::chars_format::fixed, decimals).ptr};
}

std::string readable_size(std::uint64_t bytes) {
  if (bytes < 1024) return std::to_string(bytes) + " B";
  std::string_view prefixes = "KMGTPE";
  for (; bytes >= mebibyte; bytes /= 1024) prefixes.remove_prefix(1);
  return with_decimals(static_cast<double>(bytes) / 1024, 1) + ' ' + prefixes[0] + "iB";
}

std::string readable_time(double seconds) {
  const auto whole = static_cast<std::uint64_t>(seconds);
  const auto padded = [](std::uint64_t n) { return (n < 10 ? ":0" : ":") + std::to_string(n); };
  const std::string minutes = whole < 3600 ? std::to_string(whole / 60)
                                           : std::to_string(whole / 3600) + padded(whole / 60 % 60);
  return minutes + padded(whole % 60);
}

std::optional<std::uint64_t> parse_memory(std::string_view text) {
  constexpr std::uint64_t default_percent = 75;
  if (text == "max") return 0;
  if (!text.ends_with('%')) return parse_size(text);
  const std::uint64_t percent = parse_size(text.substr(0, text.size() - 1)).value_or(0);
  if (percent == 0 || percent > 100) return std::nullopt;
  return default_memory_budget() / default_percent * percent;
}

}  // namespace lzend::tool
