#include "scan/tar_scanner.hpp"

#include <algorithm>
#include <charconv>
#include <tuple>
#include <utility>

namespace lzend::detail {
namespace {

/// These bound the scanner's memory. A tar beyond them is plain bytes.
constexpr u64 largest_extension = 2 * mebibyte;
constexpr u64 most_extents = bit(18);
constexpr u64 largest_size = bit(62);
constexpr u64 old_pair_size = 24;

std::string_view up_to_nul(std::string_view field) { return field.substr(0, field.find('\0')); }

bool is_zeros(std::string_view bytes) {
  return bytes[0] == 0 && std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0;
}

/// Octal between blanks, or base 256 if the first bit is set.
std::optional<std::int64_t> number_in(std::string_view field) {
  const auto first = static_cast<u8>(field[0]);
  std::int64_t value = 0;
  if (first == 0x80 || first == 0xFF) {
    value = first == 0xFF ? -1 : 0;
    for (const char byte : field.substr(1)) {
      if (__builtin_mul_overflow(value, 256, &value)) return std::nullopt;
      value |= static_cast<u8>(byte);
    }
    return value;
  }
  u64 at = first == 0 ? 1 : 0;
  while (at < field.size() && field[at] == ' ') ++at;
  for (; at < field.size() && field[at] >= '0' && field[at] <= '7'; ++at) {
    value = 8 * value + (field[at] - '0');
  }
  if (at < field.size() && field[at] != 0 && field[at] != ' ') return std::nullopt;
  return value;
}

std::optional<u64> size_in(std::string_view field) {
  const auto size = static_cast<u64>(number_in(field).value_or(-1));
  return size <= largest_size ? std::optional(size) : std::nullopt;
}

std::optional<u64> decimal(std::string_view text) {
  u64 value = 0;
  const auto [end, problem] = std::from_chars(text.begin(), text.end(), value);
  const bool whole = problem == std::errc() && end == text.end() && value <= largest_size;
  return whole ? std::optional(value) : std::nullopt;
}

/// Such as "-1.5", which is half a second after -2.
std::optional<std::pair<std::int64_t, u32>> time_in(std::string_view text) {
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative ? 1 : 0);
  const u64 point = std::min(text.find('.'), text.size());
  std::string fraction(text.substr(std::min(point + 1, text.size())));
  fraction.resize(9, '0');
  const auto whole = decimal(text.substr(0, point));
  const auto part = decimal(fraction);
  if (!whole || !part) return std::nullopt;
  const auto seconds = static_cast<std::int64_t>(*whole);
  if (!negative || *part == 0) return {{negative ? -seconds : seconds, static_cast<u32>(*part)}};
  return {{-seconds - 1, static_cast<u32>(1'000'000'000 - *part)}};
}

/// Some old writers summed signed bytes.
bool has_right_sum(std::string_view header) {
  const std::string_view field = header.substr(148, 8);
  u32 sum = 8 * ' ';
  u32 high = 0;
  for (const char byte : header) {
    sum += static_cast<u8>(byte);
    high += static_cast<u8>(byte) >> 7U;
  }
  for (const char byte : field) sum -= static_cast<u8>(byte);
  const auto stated = number_in(field);
  return stated == sum || stated == std::int64_t{sum} - 256 * std::int64_t{high};
}

entry_type type_of(char flag, std::string_view name) {
  if (flag == '1') return entry_type::hard_link;
  if (flag == '2') return entry_type::symbolic_link;
  if (flag == '3' || flag == '4' || flag == '6') return entry_type::special;
  return flag == '5' || flag == 'D' || name.ends_with('/') ? entry_type::directory
                                                           : entry_type::file;
}

}  // namespace

std::optional<u64> tar_scanner::wanted() const {
  if (part_ == part::ended || part_ == part::invalid) return std::nullopt;
  return start_ + gathered_.size();
}

void tar_scanner::feed(u64 position, std::string_view bytes) {
  for (auto at = wanted(); at && *at - position < bytes.size(); at = wanted()) {
    std::string_view whole = bytes.substr(*at - position, size_ - gathered_.size());
    if (whole.size() < size_) {
      gathered_ += whole;
      if (gathered_.size() < size_) return;
      whole = gathered_;
    }
    if (!take(whole)) part_ = part::invalid;
    gathered_.clear();
  }
}

// As for GNU tar, the two blocks of zeros at the end may be missing.
tar_scanner::verdict tar_scanner::finish(u64 size) const {
  if (entries_ == 0) return {};
  if (part_ == part::invalid) {
    return {.flaw = "starts as a tar, but has an invalid or oversized header behind byte " +
                    std::to_string(std::min(end_, size)) + ", and is taken as plain bytes"};
  }
  const bool has_rest = !gathered_.empty() && !is_zeros(gathered_);
  const bool is_ended = part_ == part::padding || part_ == part::ended;
  const std::string in_part =
      "; what it has of a file goes by that file's name and " + std::string(part_suffix);
  if (is_continued_) return {true, false, true, "is a later volume of a tar" + in_part};
  if (!is_ended && (part_ != part::header || start_ != end_ || size < end_ || has_rest))
    return {true, false, true, "is a tar that is cut short" + in_part};
  if (part_ == part::ended || has_rest)
    return {true, false, false,
            "is a tar with other bytes behind its end, which are in none of its files"};
  if (has_inner_end_)
    return {true, false, false, "has entries behind an end mark, and is read as by tar -i"};
  return {true, !is_odd_};
}

void tar_scanner::expect(part next, u64 position, u64 size) {
  part_ = size == 0 ? part::header : next;
  start_ = position;
  size_ = size == 0 ? block : size;
}

bool tar_scanner::take(std::string_view bytes) {
  const part taken = part_;
  expect(part::header, start_ + round_up(size_, block));
  switch (taken) {
    case part::long_name:
      is_odd_ = is_odd_ || long_name_;
      long_name_ = up_to_nul(bytes);
      return true;
    case part::long_link:
      is_odd_ = is_odd_ || long_link_;
      long_link_ = up_to_nul(bytes);
      return true;
    // An extended header takes the place of one of its kind before it.
    case part::pax:
      is_odd_ = std::exchange(has_pax_, true) || is_odd_;
      return take_pax(bytes, next_ = {});
    case part::global_pax: {
      const bool is_valid = take_pax(bytes, global_ = {});
      is_odd_ = std::exchange(has_global_, true) || is_odd_ || global_.name || global_.link ||
                global_.size;
      return is_valid;
    }
    case part::old_sparse_map:
      return take_old_sparse_map(bytes.substr(0, 21 * old_pair_size), bytes[504] != 0);
    case part::sparse_map:
      return take_sparse_map(bytes);
    case part::padding:
      if (has_right_sum(bytes)) {
        is_odd_ = has_inner_end_ = true;
        return take_header(bytes);
      }
      part_ = is_zeros(bytes) ? part::padding : part::ended;
      return true;
    default:
      return take_header(bytes);
  }
}

bool tar_scanner::take_header(std::string_view header) {
  const u64 claimed = std::exchange(claimed_, 0);
  // Some writers do put data behind a link, and tar then looks for the next header.
  if (claimed != 0 && !has_right_sum(header) && !is_zeros(header)) {
    is_odd_ = true;
    end_ += round_up(claimed, block);
    expect(part::header, end_);
    return end_ <= largest_size;
  }
  if (is_zeros(header)) {
    part_ = part::padding;
    return entries_ != 0;
  }
  if (!has_right_sum(header)) return false;
  const char flag = header[156];
  auto size = size_in(header.substr(124, 12));
  if (flag == '1') size = size.value_or(0);
  if (!size) return false;
  if (flag == 'V') {
    expect(part::header, start_ + round_up(*size, block));
    return start_ <= largest_size;
  }
  if (flag == 'L' || flag == 'K') {
    expect(flag == 'L' ? part::long_name : part::long_link, start_, *size);
  } else if (flag == 'x' || flag == 'X' || flag == 'g') {
    expect(flag == 'g' ? part::global_pax : part::pax, start_, *size);
  } else {
    return take_entry(header, next_.size.value_or(global_.size.value_or(*size)));
  }
  return *size <= largest_extension;
}

bool tar_scanner::take_entry(std::string_view header, u64 size) {
  const char flag = header[156];
  entry_.name = up_to_nul(header.substr(0, 100));
  if (header.substr(257, 6) == std::string_view("ustar\0", 6) && header[345] != 0) {
    entry_.name.insert(0, std::string(up_to_nul(header.substr(345, 155))) + '/');
  }
  for (const auto* name : {&long_name_, &global_.name, &next_.name, &next_.sparse_name}) {
    if (*name) entry_.name = **name;
  }
  const auto continued = std::exchange(global_.continued_name, std::nullopt);
  if (continued) entry_.name = *continued;
  entry_.type = type_of(flag, entry_.name);
  if (flag == 'M' || continued) {
    is_odd_ = is_continued_ = true;
    entry_.name += part_suffix;
  }
  entry_.in_tar = true;
  entry_.mode = static_cast<unsigned>(number_in(header.substr(100, 8)).value_or(0) & 07777);
  std::tie(entry_.seconds, entry_.nanoseconds) = next_.time.value_or(
      global_.time.value_or(std::pair(number_in(header.substr(136, 12)).value_or(0), 0U)));
  entry_.link.clear();
  if (flag == '1' || flag == '2') {
    entry_.link = up_to_nul(header.substr(157, 100));
    for (const auto* link : {&long_link_, &global_.link, &next_.link}) {
      if (*link) entry_.link = **link;
    }
  }
  // An incremental dump lists a directory's names in its data.
  stored_ = entry_.type == entry_type::file || flag == 'D' ? size : 0;
  claimed_ = size - stored_;
  is_odd_ = is_odd_ || (claimed_ != 0 && flag != '5');
  if (flag == 'S') {
    next_.sparse_size = size_in(header.substr(483, 12));
    return next_.sparse_size &&
           take_old_sparse_map(header.substr(386, 4 * old_pair_size), header[482] != 0);
  }
  if (!next_.map_in_data || entry_.type != entry_type::file) return end_entry();
  map_numbers_.clear();
  map_rest_.clear();
  expect(part::sparse_map, start_);
  return true;
}

bool tar_scanner::take_old_sparse_map(std::string_view pairs, bool continues) {
  for (; !pairs.empty() && pairs[12] != 0; pairs.remove_prefix(old_pair_size)) {
    const auto offset = size_in(pairs.substr(0, 12));
    const auto size = size_in(pairs.substr(12, 12));
    if (!offset || !size || next_.data.size() == most_extents) return false;
    next_.data.push_back({*offset, *size});
  }
  if (continues) expect(part::old_sparse_map, start_);
  return continues || end_entry();
}

/// In pax 1.0 the data starts with lines of numbers: a count, and then each offset and size.
bool tar_scanner::take_sparse_map(std::string_view lines) {
  if (stored_ < block) return false;
  stored_ -= block;
  for (const char byte : lines) {
    if (byte != '\n') {
      map_rest_ += byte;
      continue;
    }
    const auto value = decimal(std::exchange(map_rest_, {}));
    if (!value) return false;
    map_numbers_.push_back(*value);
    if (map_numbers_[0] > most_extents) return false;
    if (map_numbers_.size() < 1 + 2 * map_numbers_[0]) continue;
    for (u64 i = 1; i < map_numbers_.size(); i += 2) {
      next_.data.push_back({map_numbers_[i], map_numbers_[i + 1]});
    }
    return end_entry();
  }
  expect(part::sparse_map, start_);
  return map_rest_.size() < block;
}

bool tar_scanner::end_entry() {
  const bool is_file = entry_.type == entry_type::file;
  entry_.offset = start_;
  entry_.size = is_file ? next_.sparse_size.value_or(stored_) : 0;
  entry_.data.clear();
  if (is_file && next_.sparse_size) {
    entry_.data = std::move(next_.data);
    if (entry_.data.empty()) entry_.data.push_back({entry_.size, 0});
    u64 reached = 0;
    for (const extent& next : entry_.data) {
      if (next.offset < reached || next.end() > entry_.size) return false;
      reached = next.end();
    }
    if (entry_.stored_size() > stored_) return false;
  }
  end_ = start_ + round_up(stored_, block);
  if (end_ > largest_size) return false;
  on_entry_(entry_);
  ++entries_;
  next_ = {};
  long_name_ = long_link_ = std::nullopt;
  has_pax_ = false;
  expect(part::header, end_);
  return true;
}

/// Each record is "LENGTH KEY=VALUE\n", where the length counts all of it.
bool tar_scanner::take_pax(std::string_view records, overrides& into) {
  while (!records.empty() && records[0] != 0) {
    const u64 blank = records.find(' ');
    const u64 length = decimal(records.substr(0, blank)).value_or(0);
    const u64 equals = records.find('=');
    if (length > records.size() || blank > equals || equals >= length ||
        records[length - 1] != '\n' ||
        !take_pax_record(records.substr(blank + 1, equals - blank - 1),
                         records.substr(equals + 1, length - equals - 2), into)) {
      return false;
    }
    records.remove_prefix(length);
  }
  return true;
}

bool tar_scanner::take_pax_record(std::string_view key, std::string_view value, overrides& into) {
  if (key == "path") into.name = up_to_nul(value);
  if (key == "GNU.volume.filename") into.continued_name = up_to_nul(value);
  if (key == "linkpath") into.link = up_to_nul(value);
  if (key == "mtime") into.time = time_in(value);
  if (key == "size") return (into.size = decimal(value)).has_value();

  constexpr std::string_view sparse = "GNU.sparse.";
  if (!key.starts_with(sparse)) return true;
  key.remove_prefix(sparse.size());
  if (key == "name") into.sparse_name = up_to_nul(value);
  if (key == "major") into.map_in_data = value != "0";
  if (key == "size" || key == "realsize") return (into.sparse_size = decimal(value)).has_value();
  if (key != "map" && key != "offset" && key != "numbytes") return true;
  // Pax 0.0 has a record for each offset and each size, and 0.1 one list of them all.
  for (bool is_offset = key != "numbytes"; !value.empty(); is_offset = !is_offset) {
    const std::string_view digits = value.substr(0, value.find(','));
    value.remove_prefix(std::min(digits.size() + 1, value.size()));
    const auto number = decimal(digits);
    if (is_offset) into.data.emplace_back();
    if (!number || into.data.empty() || into.data.size() > most_extents) return false;
    (is_offset ? into.data.back().offset : into.data.back().size) = *number;
  }
  return true;
}

}  // namespace lzend::detail
