#include "access/hash_watch.hpp"

#include <algorithm>

namespace lzend::detail {

void throw_wrong_hash(extent stretch) {
  throw data_error(errc::damaged,
                   "damaged archive: wrong checksum of the " + std::to_string(stretch.size) +
                       " bytes of text that start",
                   stretch.offset);
}

void hash_watch::begin(u64 start, std::vector<text_check> checks) {
  const std::scoped_lock lock(mutex_);
  checks_ = std::move(checks);
  std::ranges::reverse(checks_);
  hash_.take();
  frame_start_ = stretch_start_ = start;
  expected_ = checks_.empty() ? no_limit : start;
}

void hash_watch::see(u64 position, std::string_view text) {
  if (position != expected_) return;
  const std::scoped_lock lock(mutex_);
  while (position == expected_ && !text.empty()) {
    const u64 end = frame_start_ + checks_.back().end;
    const std::string_view part = text.substr(0, end - position);
    hash_.add(part);
    text.remove_prefix(part.size());
    expected_ = position += part.size();
    if (position != end) return;
    const u64 start = std::exchange(stretch_start_, end);
    const bool is_right = hash_.take() == checks_.back().hash;
    verdicts_[end] = {start, is_right};
    checks_.pop_back();
    if (checks_.empty() || !is_right) expected_ = no_limit;
    if (!is_right) throw_wrong_hash({start, end - start});
  }
}

bool hash_watch::is_right(extent range) {
  const std::scoped_lock lock(mutex_);
  u64 reached = range.offset;
  for (auto next = verdicts_.upper_bound(reached); reached < range.end();
       reached = (next++)->first) {
    if (next == verdicts_.end() || next->second.start > reached || !next->second.is_right)
      return false;
  }
  return true;
}

std::optional<extent> hash_watch::wrong_in(extent range) {
  const std::scoped_lock lock(mutex_);
  for (auto next = verdicts_.upper_bound(range.offset);
       next != verdicts_.end() && next->second.start < range.end(); ++next) {
    if (!next->second.is_right) return extent{next->second.start, next->first - next->second.start};
  }
  return std::nullopt;
}

void hash_watch::note(extent stretch, bool is_right) {
  const std::scoped_lock lock(mutex_);
  verdicts_[stretch.end()] = {stretch.offset, is_right};
}

}  // namespace lzend::detail
