#include "unwrap/unwrapper.hpp"

#include <algorithm>
#include <utility>

namespace lzend::detail {
namespace {

/// Other text is probed this far apart, so that a probe meets every stretch.
constexpr u64 probe_step = 768;
/// Some probe in a stretch has this many of its bytes ahead.
constexpr u64 glance = 64;
/// A shape is dropped after this many bytes of other lines. Long headers must fit.
constexpr u64 patience = 8 * kibibyte;

/// Spaces and commas mark prose, code and tables, whose line ends move with their text. A line with
/// '>' is a header.
bool is_dense(std::string_view line) {
  u8 other = 0;
  for (const char letter : line) {
    const auto byte = static_cast<u8>(letter);
    other |=
        static_cast<u8>(byte <= ' ') | static_cast<u8>(byte == ',') | static_cast<u8>(byte == '>');
  }
  return other == 0;
}

/// Dismisses most probes into other text, with one branch that is easy to foresee.
bool has_gap(const char* text) {
  u8 found = 0;
  for (u64 i = 0; i < glance; ++i) {
    found |= static_cast<u8>(text[i] == ' ') | static_cast<u8>(text[i] == 0);
  }
  return found != 0;
}

}  // namespace

bool unwrapper::is_line(u64 start, u64 width, bool crlf) const {
  const u64 newline = start + width + (crlf ? 1 : 0);
  return newline < piece_.size() && piece_[newline] == '\n' &&
         (!crlf || piece_[newline - 1] == '\r') && is_dense(piece_.substr(start, width));
}

/// Whether the line at `start` is one of at least two of this shape that follow a FASTA header.
bool unwrapper::is_in_record(u64 start, shape lines) const {
  const auto is_sequence = [&](u64 at) {
    return is_line(at, lines.width, lines.crlf) &&
           std::ranges::all_of(piece_.substr(at, lines.width), [](char byte) {
             return static_cast<u8>((byte | 0x20) - 'a') < 26 || byte == '-' || byte == '*';
           });
  };
  if (!is_sequence(start)) return false;
  u64 first = start;
  while (start - first < shortest_stretch && first >= lines.size() &&
         is_sequence(first - lines.size())) {
    first -= lines.size();
  }
  if (first < 2 || !is_sequence(first + lines.size())) return false;
  const std::string_view before =
      piece_.substr(0, first - 1).substr(first - std::min(first, patience));
  return before.substr(before.rfind('\n') + 1).starts_with('>');
}

/// The shape of the line that begins at `start`, if enough lines around it have it too.
std::optional<unwrapper::shape> unwrapper::stretch_at(u64 start) const {
  const u64 length = piece_.substr(start, widest + 2).find('\n');
  if (length == std::string_view::npos || length < narrowest) return std::nullopt;
  const bool crlf = piece_[start + length - 1] == '\r';
  const shape lines{length - (crlf ? 1 : 0), crlf};
  // A probe has most of a stretch on one side, and nearly all other lines fail here.
  const auto ends_line = [&](u64 at) { return at < piece_.size() && piece_[at] == '\n'; };
  const u64 step = lines.size();
  if ((ends_line(start + 2 * step - 1) || ends_line(start - step - 1)) &&
      is_in_record(start, lines)) {
    return lines;
  }
  if (!(ends_line(start + 2 * step - 1) && ends_line(start + 3 * step - 1)) &&
      !(ends_line(start - step - 1) && ends_line(start - 2 * step - 1))) {
    return std::nullopt;
  }
  u64 until = start;
  while (until - start < shortest_stretch && is_line(until, lines.width, crlf))
    until += lines.size();
  if (until == start) return std::nullopt;
  while (until - start < shortest_stretch && start >= at_ + lines.size() &&
         is_line(start - lines.size(), lines.width, crlf)) {
    start -= lines.size();
  }
  return until - start >= shortest_stretch ? std::optional(lines) : std::nullopt;
}

void unwrapper::seek_stretch() {
  for (u64 probe = at_; probe < piece_.size(); probe += probe_step) {
    if (probe + glance <= piece_.size() && has_gap(&piece_[probe])) continue;
    const u64 rest = piece_.substr(probe, widest + 2).find('\n');
    if (rest == std::string_view::npos) continue;
    u64 start = probe + rest + 1;
    shape_ = stretch_at(start);
    if (!shape_) continue;
    while (start >= at_ + shape_->size() &&
           is_line(start - shape_->size(), shape_->width, shape_->crlf)) {
      start -= shape_->size();
    }
    at_ = start;
    column_ = missed_ = 0;
    return;
  }
  at_ = piece_.size();
}

void unwrapper::remove_end(u64 end) {
  // A record keeps its last line end, so that it is the same text at any width.
  if (const u64 next = end + shape_->size() - shape_->width;
      next < piece_.size() && piece_[next] == '>') {
    at_ = next;
    return;
  }
  inner_ += piece_.substr(copied_, end - copied_);
  const line_series removed{position_ + inner_.size(), 1, shape_->width, shape_->crlf};
  if (series_.empty() || !series_.back().absorb(removed)) series_.push_back(removed);
  at_ = copied_ = end + removed.end_size();
  missed_ = 0;
}

void unwrapper::take_line() {
  const u64 column = std::exchange(column_, 0);
  if (column <= shape_->width && is_line(at_, shape_->width - column, shape_->crlf)) {
    return remove_end(at_ + shape_->width - column);
  }
  if (const auto other = column == 0 ? stretch_at(at_) : std::nullopt) {
    shape_ = other;
    return remove_end(at_ + shape_->width);
  }
  const u64 newline = piece_.find('\n', at_);
  const u64 next = newline == std::string_view::npos ? piece_.size() : newline + 1;
  if (newline == std::string_view::npos) column_ = column + (next - at_);
  missed_ += next - at_;
  at_ = next;
  if (missed_ > patience) shape_.reset();
}

std::string_view unwrapper::unwrap(std::string_view piece) {
  piece_ = piece;
  at_ = copied_ = 0;
  inner_.clear();
  series_.clear();
  while (at_ < piece.size()) shape_ ? take_line() : seek_stretch();
  if (copied_ != 0) piece = inner_ += piece.substr(copied_);
  position_ += piece.size();
  return piece;
}

}  // namespace lzend::detail
