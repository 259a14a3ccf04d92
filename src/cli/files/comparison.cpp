#include "cli/files/comparison.hpp"

#include <algorithm>

namespace lzend::cli {

comparison::comparison(std::function<std::size_t(std::span<char>)> read, std::string file_name,
                       std::string archive_name)
    : read_(std::move(read)),
      names_(std::move(file_name) + " and " + std::move(archive_name)),
      buffer_(std::size_t{64} << 10, '\0') {}

bool comparison::has_more() {
  if (expected_.empty()) expected_ = {buffer_.data(), read_(buffer_)};
  return !expected_.empty();
}

void comparison::differ(const std::string& how) const {
  throw failure(names_ + " differ at offset " + std::to_string(offset_) + how);
}

void comparison::take(std::string_view text) {
  while (!text.empty()) {
    if (!has_more()) differ(", where the original ends");
    const std::string_view part = text.substr(0, expected_.size());
    if (!expected_.starts_with(part)) {
      offset_ += static_cast<std::uint64_t>(
          std::mismatch(part.begin(), part.end(), expected_.begin()).first - part.begin());
      differ("");
    }
    offset_ += part.size();
    text.remove_prefix(part.size());
    expected_.remove_prefix(part.size());
  }
}

void comparison::finish() {
  if (has_more()) differ(", where the archive's text ends");
}

}  // namespace lzend::cli
