#include "scan/fasta_scanner.hpp"

#include <lzend/text.hpp>

#include <algorithm>
#include <utility>

namespace lzend::detail {
namespace {

constexpr u64 longest_name = 64 * kibibyte;

bool is_space(char byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }

u64 count_bases(std::string_view line) {
  u64 count = 0;
  // A byte's top bit ends up set if it is below '!' or above '~'.
  for (; line.size() >= 8; line.remove_prefix(8), count += 8) {
    const u64 word = load_word(line.data());
    if ((((word - '!' * each_byte) | (word + each_byte) | word) & 0x80 * each_byte) != 0) break;
  }
  return count + static_cast<u64>(std::count_if(line.begin(), line.end(), is_base));
}

}  // namespace

void fasta_scanner::refuse(const std::string& cause) {
  problem_ = begun_ ? cause + " at line " + std::to_string(line_) : "it does not start with '>'";
}

void fasta_scanner::feed(std::string_view bytes) {
  while (!bytes.empty() && problem_.empty()) {
    const bool in_text = place_ == place::in_comment || place_ == place::in_line;
    const std::string_view rest = in_text                    ? take_rest_of_line(bytes)
                                  : place_ == place::in_name ? take_name(bytes)
                                                             : take_between(bytes);
    position_ += bytes.size() - rest.size();
    bytes = rest;
  }
}

void fasta_scanner::begin_record() {
  if (std::exchange(has_lines_, false)) on_record_(record_);
  record_ = {"", entry_type::record};
  place_ = place::in_name;
  begun_ = true;
}

/// At the start of a line.
std::string_view fasta_scanner::take_between(std::string_view bytes) {
  if (bytes[0] == '\n') {
    place_ = place::between_records;
    ++line_;
  } else if (place_ == place::after_return) {
    refuse("a carriage return with no line feed");
  } else if (bytes[0] == '>') {
    begin_record();
  } else if (place_ == place::at_line) {
    place_ = place::in_line;
    has_lines_ = true;
    return bytes;
  } else if (bytes[0] == '\r') {
    place_ = place::after_return;
  } else {
    refuse("the sequence '" + printable(record_.name) + "' goes on after a shorter line,");
  }
  return bytes.substr(1);
}

std::string_view fasta_scanner::take_name(std::string_view bytes) {
  for (; !bytes.empty() && record_.name.size() <= longest_name; bytes.remove_prefix(1)) {
    if (!is_space(bytes[0])) {
      record_.name += bytes[0];
    } else if (!record_.name.empty() || bytes[0] == '\n') {
      place_ = place::in_comment;
      return bytes;
    }
  }
  if (!bytes.empty()) refuse("a name of more than 64 KiB");
  return bytes;
}

std::string_view fasta_scanner::take_rest_of_line(std::string_view bytes) {
  const std::string_view line = bytes.substr(0, bytes.find('\n'));
  if (place_ == place::in_line) {
    line_bases_ += count_bases(line);
    line_bytes_ += line.size();
  }
  if (line.size() == bytes.size()) return {};
  if (place_ == place::in_line) {
    end_line();
  } else {
    record_.offset = position_ + line.size() + 1;
    place_ = place::at_line;
  }
  ++line_;
  return bytes.substr(line.size() + 1);
}

void fasta_scanner::end_line() {
  const u64 bases = std::exchange(line_bases_, 0);
  const u64 bytes = std::exchange(line_bytes_, 0) + 1;
  record_.size += bases;
  if (record_.line_bytes == 0) {
    record_.line_bases = bases;
    record_.line_bytes = bytes;
  }
  place_ = bytes < record_.line_bytes ? place::between_records : place::at_line;
  if (bytes > record_.line_bytes) {
    refuse("the sequence '" + printable(record_.name) + "' has a line longer than its first,");
  }
}

void fasta_scanner::finish() {
  if (problem_.empty() && place_ == place::in_line) end_line();
  if (!problem_.empty()) return;
  if (place_ == place::after_return) return refuse("a carriage return with no line feed");
  has_lines_ ? on_record_(record_) : refuse("the last record has no sequence,");
}

}  // namespace lzend::detail
