#include <lzend/fasta.hpp>
#include <lzend/text.hpp>

#include <charconv>
#include <cmath>

#include "access/behind_archive.hpp"
#include "inside/bases.hpp"
#include "inside/member_listing.hpp"

namespace lzend {
namespace {

using detail::u64;

constexpr u64 printed_width = 60;

/// Takes a number off the front, such as "1,000", "1e3" or "1.5k".
std::optional<u64> take_number(std::string_view& text) {
  const u64 length = std::min(text.find_first_not_of("0123456789,.eE+"), text.size());
  std::string digits(text.substr(0, length));
  std::erase(digits, ',');
  if (digits.starts_with('+')) digits.erase(0, 1);
  long double value = 0;
  const char* const end = digits.data() + digits.size();
  if (digits.empty() || std::from_chars(digits.data(), end, value).ptr != end) return std::nullopt;
  text.remove_prefix(length);
  if (const u64 unit = text.empty() ? no_limit : std::string_view("kKmMgG").find(text[0]);
      unit < 6) {
    for (u64 i = 0; i <= unit / 2; ++i) value *= 1000;
    text.remove_prefix(1);
  }
  return static_cast<u64>(std::min(value + 1e-6L, 1e18L));
}

[[noreturn]] void refuse_region(std::string_view text, const std::string& cause) {
  throw error(errc::bad_argument, "the region '" + printable(text) + "' " + cause);
}

}  // namespace

fasta_index::fasta_index(archive source, extent file) : source_(std::move(source)), file_(file) {
  if (file.offset > source_.size() || file.size > source_.size() - file.offset) {
    throw error(errc::out_of_range, "the file passes the end of the text");
  }
  detail::member_listing listed = detail::list_records(source_, file);
  source_ = detail::holding(source_, std::move(listed.claim));
  records_ = std::move(listed.entries);
  std::size_t kept = 0;
  for (entry& next : records_) {
    if (!by_name_.emplace(next.name, kept).second) continue;
    if (&next != &records_[kept]) records_[kept] = std::move(next);
    ++kept;
  }
  records_.resize(kept);
}

std::string fasta_index::fai() const {
  const auto line_of = [&](const entry& next) {
    std::string line = next.name;
    for (const u64 value :
         {next.size, next.offset - file_.offset, next.line_bases, next.line_bytes}) {
      (line += '\t') += std::to_string(value);
    }
    return line + '\n';
  };
  // A string that doubles would take more than the budget has counted.
  u64 size = 0;
  for (const entry& next : records_) size += line_of(next).size();
  std::string text;
  text.reserve(size);
  for (const entry& next : records_) text += line_of(next);
  return text;
}

std::optional<fasta_index::region> fasta_index::find(std::string_view text) const {
  u64 colon = text.rfind(':');
  std::string_view name = text.substr(0, colon);
  if (text.starts_with('{')) {
    const u64 close = text.find('}');
    if (close == std::string_view::npos) refuse_region(text, "has no closing brace");
    name = text.substr(1, close - 1);
    colon = close + 1 < text.size() ? close + 1 : std::string_view::npos;
    if (colon < text.size() && text[colon] != ':')
      refuse_region(text, "has no colon after its name");
  } else if (colon != std::string_view::npos && by_name_.contains(text)) {
    if (by_name_.contains(name)) refuse_region(text, "is ambiguous; put the name in braces");
    name = text;
    colon = std::string_view::npos;
  }
  const auto named = by_name_.find(name);
  if (named == by_name_.end()) return std::nullopt;

  std::string_view rest = colon == std::string_view::npos ? "" : text.substr(colon + 1);
  const u64 first = std::max<u64>(take_number(rest).value_or(1), 1);
  u64 last = 0;
  if (rest.starts_with('-')) last = take_number(rest = rest.substr(1)).value_or(0);
  if (!rest.empty()) refuse_region(text, "is not NAME, NAME:FROM or NAME:FROM-TO");
  if (last != 0 && last < first) refuse_region(text, "ends before it starts");
  const u64 size = records_[named->second].size;
  const u64 from = std::min(first - 1, size);
  return region{named->second,
                {from, (last == 0 ? size : std::min(last, size)) - from},
                last > size || from == size};
}

std::array<std::string_view, 2> fasta_index::names_in(std::string_view text) {
  if (!text.starts_with('{')) return {text, text.substr(0, text.rfind(':'))};
  const u64 close = text.find('}');
  if (close == std::string_view::npos) refuse_region(text, "has no closing brace");
  return {text.substr(1, close - 1), text.substr(1, close - 1)};
}

void fasta_index::copy(const region& wanted, const byte_callback& output) const {
  detail::copy_bases(source_, records_.at(wanted.record), wanted.bases, file_.end(), output);
}

void fasta_index::print(const region& wanted, std::string_view title,
                        const byte_callback& output) const {
  std::string lines = '>' + std::string(title) + '\n';
  u64 column = 0;
  copy(wanted, [&](std::string_view bases) {
    while (!bases.empty()) {
      const std::string_view part = bases.substr(0, printed_width - column);
      bases.remove_prefix(part.size());
      lines += part;
      column = (column + part.size()) % printed_width;
      if (column == 0) lines += '\n';
    }
    output(lines);
    lines.clear();
  });
  if (column != 0) lines += '\n';
  output(lines);
}

}  // namespace lzend
