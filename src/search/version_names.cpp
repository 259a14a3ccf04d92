#include "search/version_names.hpp"

#include <lzend/entry.hpp>

#include <algorithm>
#include <array>
#include <optional>

namespace lzend::detail {
namespace {

constexpr std::string_view decimal_digits = "0123456789";
constexpr std::string_view date_separators = "-_.";

bool has_only(std::string_view text, std::string_view bytes) {
  return text.find_first_not_of(bytes) == std::string_view::npos;
}

/// Takes so many digits off the front.
bool take_digits(std::string_view& text, u64 count) {
  if (text.size() < count || !has_only(text.substr(0, count), decimal_digits)) return false;
  text.remove_prefix(count);
  return true;
}

/// The first date, such as 2026-12-24 or 20261224, with any time and the signs behind it.
std::optional<extent> date_in(std::string_view part) {
  for (u64 at = 0; at < part.size(); ++at) {
    std::string_view rest = part.substr(at);
    if (!(rest.starts_with("19") || rest.starts_with("20")) || !take_digits(rest, 4) ||
        (at != 0 && has_only(part.substr(at - 1, 1), decimal_digits))) {
      continue;
    }
    const auto take_field = [&] {
      if (!rest.empty() && has_only(rest.substr(0, 1), date_separators)) rest.remove_prefix(1);
      return take_digits(rest, 2);
    };
    if (!take_field()) continue;
    if (!take_field()) continue;
    if (rest.size() > 1 && rest[0] == 'T' && has_only(rest.substr(1, 1), decimal_digits))
      rest.remove_prefix(1);
    rest.remove_prefix(std::min(rest.find_first_not_of("0123456789-_.:"), rest.size()));
    return extent{at, part.size() - rest.size() - at};
  }
  return std::nullopt;
}

/// Whether a word of letters and digits is a hash, or starts with a month or a weekday.
bool counts_versions(std::string_view word) {
  constexpr auto calendar = std::to_array<std::string_view>(
      {"january", "february", "march", "april", "may", "june", "july", "august", "september",
       "october", "november", "december", "monday", "tuesday", "wednesday", "thursday", "friday",
       "saturday", "sunday"});
  std::string letters(word.substr(0, word.find_first_of(decimal_digits)));
  const u64 shortest_hash = letters.size() < word.size() ? 4 : 7;
  if (word.size() >= shortest_hash && has_only(word, "0123456789abcdef")) return true;
  for (char& byte : letters) byte |= 0x20;
  return std::ranges::any_of(calendar, [&](std::string_view name) {
    return letters == name || letters == name.substr(0, 3);
  });
}

/// Whether a number of three digits or more follows. In "web1-0101" that is more likely to count
/// the versions than the 1 is.
bool starts_with_serial(std::string_view rest) {
  if (!rest.starts_with('-') && !rest.starts_with('_')) return false;
  rest.remove_prefix(1);
  return take_digits(rest, 3);
}

std::string_view stem_of_part(std::string_view part) {
  if (const auto date = date_in(part)) {
    if (date->offset != 0) return part.substr(0, date->offset);
    part.remove_prefix(date->size);
  }
  for (u64 start = 0, end = 0; start < part.size(); start = end + 1) {
    end = std::min(part.find_first_of("-_.+ ", start), part.size());
    const std::string_view word = part.substr(start, end - start);
    if (counts_versions(word)) return part.substr(0, start);
    const u64 digit = word.find_first_of(decimal_digits);
    if (digit < word.size() && (digit == 0 || !starts_with_serial(part.substr(end))))
      return part.substr(0, start + digit);
  }
  return part;
}

/// Whether a part could be the year, the month or the day in a path such as 2026/12/24/.
bool is_date_field(std::string_view part) {
  return (part.size() == 2 || part.size() == 4) && has_only(part, decimal_digits);
}

}  // namespace

std::string stem_of(std::string_view path) {
  std::string stem;
  for (u64 start = 0, end = 0; start < path.size(); start = end + 1) {
    end = std::min(path.find('/', start), path.size());
    (stem += stem_of_part(path.substr(start, end - start))) += '/';
  }
  return stem;
}

std::vector<u64> borders_of(std::string_view path) {
  std::vector<u64> borders;
  bool follows_field = false;
  for (u64 start = 0, end = 0; start < path.size(); start = end + 1) {
    end = std::min(path.find('/', start), path.size());
    const std::string_view part = path.substr(start, end - start);
    const bool is_field = end < path.size() && is_date_field(part);
    if (!follows_field || !is_field) borders.push_back(start);
    follows_field = is_field;
    if (const auto date = date_in(part); date && date->end() < part.size())
      borders.push_back(start + date->end());
  }
  return borders;
}

}  // namespace lzend::detail
