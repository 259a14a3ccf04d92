#include "parse/leap/long_phrases.hpp"

#include "base/stopping.hpp"
#include "parse/leap/context_hash.hpp"

namespace lzend::detail {
namespace {

/// How many positions go to the tree at once.
constexpr u64 tree_batch = 64;

}  // namespace

long_phrases::long_phrases(memory_account& account, const text_window& window,
                           const phrase_store& store, u64 limit, u64 tau, const kernels& code)
    : window_(window),
      store_(store),
      limit_(limit),
      tau_(tau),
      runs_(tau),
      filter_(account, window, tau, code),
      tree_(account, window, tau) {}

u64 long_phrases::run_key(const u8* run) const {
  return context_hash(run + runs_.period(), runs_.period() + 1, golden);
}

void long_phrases::add_newest(u64 start, u64 end) {
  // A phrase at the limit is longer than any copy.
  if (end - start <= tau_ || end - start >= limit_) return;
  if (runs_.starts_run(window_.at(start))) {
    const u64 run = runs_.length_from(window_.at(start), end - start);
    if (run == end - start) return add_whole_run(end, run);
    start += run - (tau_ - 1);
  }
  filter_.add(start, end - start);
  tree_.add(start, end, store_.size());
}

// The run may have started before the window does, so its start is sought in the store.
void long_phrases::add_whole_run(u64 end, u64 length) {
  std::vector<u8> text;
  while (length < std::min(limit_, store_.text_size())) {
    check_stop();
    const u64 before = store_.text_size() - length;
    const u64 count = std::min({before, length, mebibyte});
    text.resize(longest_context + count + runs_.period());
    store_.read(before - count, std::span(text).subspan(longest_context));
    const u8* known = text.data() + longest_context + count;
    const u64 more = runs_.length_before(known, count);
    length += more;
    if (more < count) return tree_.add_run_end(run_key(known - more), length, end);
  }
}

void long_phrases::begin_search(u64 position) {
  reached_ = position;
  run_end_ = 0;
  unscanned_.clear();
  positions_.clear();
}

u64 long_phrases::unscanned(u64 known) const {
  u64 count = known - std::min(known, reached_);
  for (const start_filter::span& rest : unscanned_) count += rest.last + 1 - rest.first;
  return count;
}

// The copy ends in a run, so a phrase that starts in that run ends in it, or has its anchor ahead.
void long_phrases::find_in_run(const open_ends& open) {
  const u8* text = window_.at(open.known);
  run_end_ = open.known + runs_.length_from(text, open.last - open.known);
  const u64 run_start = open.known - runs_.length_before(text, open.known - open.start);
  if (run_start > open.start) {
    tree_.find_run_ends(run_key(window_.at(run_start)), run_start, open.seen, run_end_,
                        candidates_);
  }
  const u64 anchor = run_end_ - (tau_ - 1);
  if (run_end_ < open.last) tree_.find({&anchor, 1}, open.seen, open.last, candidates_);
}

std::span<const match> long_phrases::next_candidates(const open_ends& open) {
  candidates_.clear();
  filter_.commit();
  if (reached_ < open.known) unscanned_.push_back({reached_ + 1, open.known});
  reached_ = std::max(reached_, open.known);
  if (open.known + tau_ > run_end_ && runs_.starts_run(window_.at(open.known))) find_in_run(open);

  const auto is_no_start = [&](u64 position) {
    const u8* text = window_.at(position);
    if (runs_.may_be_anchor(text)) return runs_.starts_run(text);
    const u64 index = position - open.start - 1;
    return index < 64 && (open.invalid & bit(index)) != 0;
  };
  for (u64 step = 1; candidates_.empty() && !(positions_.empty() && unscanned_.empty()); ++step) {
    check_stop_at(step, 64);
    if (positions_.empty()) {
      start_filter::span& rest = unscanned_.back();
      filter_.scan_part(rest, open.start, open.seen + 1, positions_);
      if (rest.last < rest.first) unscanned_.pop_back();
      std::erase_if(positions_, is_no_start);
    } else {
      const u64 count = std::min<u64>(positions_.size(), tree_batch);
      tree_.find(std::span(positions_).last(count), open.seen, open.last, candidates_);
      positions_.resize(positions_.size() - count);
    }
  }
  std::sort(candidates_.begin(), candidates_.end(), [](const match& a, const match& b) {
    return a.end != b.end ? a.end > b.end : a.source > b.source;
  });
  return candidates_;
}

}  // namespace lzend::detail
