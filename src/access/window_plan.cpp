#include "access/window_plan.hpp"

#include <deque>
#include <queue>
#include <utility>

#include "access/frame_reader.hpp"
#include "base/jobs.hpp"

namespace lzend::detail {
namespace {

/// A shorter part of a window is not worth a thread.
constexpr u64 shortest_lane = 512 * kibibyte;

/// Asks for `size` bytes, which go to `target` in the window. In the list of a group, `from` is a
/// position of the inner text. In that of a block of literals, it is the number of one of those.
struct request {
  u64 from : 40;
  u64 size : 24;
  u32 target;
  u32 next : 31;
  /// Whether its last byte ends a copy, and so must be a literal. Without that rule, each byte of
  /// an invalid frame could cost a step for every sequence.
  u32 ends_copy : 1;
};

/// A copy within the window.
struct repeat {
  u32 target;
  u32 source;
  u32 size;
};

struct block_list {
  u32 first = 0;
  u32 reach = 0;  // How many of the block's literals are needed.
};

/// Marks lost bytes in the window, and keeps the first fault that any thread meets.
class loss_log {
 public:
  explicit loss_log(inner_window& window) : window_(window) {}

  /// Must be called in a catch block. Throws that exception again unless the window has a mask.
  void note() {
    if (window_.mask.empty()) throw;
    const std::scoped_lock lock(mutex_);
    if (!window_.damage) window_.damage = std::current_exception();
  }
  void lose(const request& lost) const {
    std::ranges::fill(window_.text.subspan(lost.target, lost.size), 0);
    std::ranges::fill(window_.mask.subspan(lost.target, lost.size), frame_window::lost);
  }

 private:
  inner_window& window_;
  std::mutex mutex_;
};

/// The plan for one thread's part of a window.
class lane {
 public:
  lane(packed_blocks& blocks, const packed_frame& frame, u64 window_start, u64 memory)
      : blocks_(blocks),
        frame_(frame),
        window_start_(window_start),
        account_(memory),
        by_group_(frame.groups.size()),
        by_block_(frame.literal_blocks.size()) {}

  /// Traces the bytes [from, until) of the window back to literals and to repeats.
  void resolve(u64 from, u64 until, loss_log& losses) {
    for (u64 size = 0; from < until; from += size) {
      size = std::min(until - from, sequence::longest_copy);
      ask(window_start_ + from, size, from, false);
    }
    while (!due_.empty()) {
      check_stop();
      const u64 number = due_.top();
      due_.pop();
      answer_all(number, losses);
    }
    std::sort(repeats_.data(), repeats_.data() + repeat_count_,
              [](const repeat& a, const repeat& b) { return a.target < b.target; });
  }

  template <class Take>
  void visit_pieces(u64 block, Take take) const {
    for (u32 at = by_block_[block].first; at != 0; at = requests_[at].next) take(requests_[at]);
  }

  [[nodiscard]] const block_list& list_of(u64 block) const { return by_block_[block]; }
  /// In the order of their targets.
  [[nodiscard]] std::span<const repeat> repeats() const { return {repeats_.data(), repeat_count_}; }

 private:
  /// Adds a request to the front of a linked list. The index 0 stands for the end of a list.
  void push(u32& list, request added) {
    u32 at = free_;
    if (at != 0) {
      free_ = requests_[at].next;
    } else {
      at = ++used_;
      requests_.make_room(u64{at} + 1);
    }
    added.next = std::exchange(list, at);
    requests_[at] = added;
  }

  /// A request waits at the group of its last byte.
  void ask(u64 from, u64 size, u64 target, bool ends_copy) {
    const u64 last = from + size - 1;
    const frame_block& near = frame_.groups[last_group_];
    if (last - near.inner_start >= near.entry.totals.text)
      last_group_ = frame_.group_at_inner(last);
    if (by_group_[last_group_] == 0 && last_group_ != answering_) {
      due_.push(last_group_);
      blocks_.expect_group(frame_.groups[last_group_]);
    }
    push(by_group_[last_group_], {from, size, static_cast<u32>(target), 0, ends_copy ? 1U : 0U});
  }

  void want_literals(u64 literal, u64 count, u64 target) {
    while (count != 0) {
      const frame_block* block = &frame_.literal_blocks[last_block_];
      if (literal - block->first_literal >= block->entry.totals.literals) {
        block = &frame_.literal_blocks[last_block_ = frame_.block_of_literal(literal)];
      }
      const u64 first = literal - block->first_literal;
      const u64 part = std::min(count, block->entry.totals.literals - first);
      block_list& list = by_block_[last_block_];
      push(list.first, {first, part, static_cast<u32>(target), 0, 0});
      if (block->entry.size != 0) list.reach = std::max(list.reach, static_cast<u32>(first + part));
      literal += part;
      count -= part;
      target += part;
    }
  }

  void answer_all(u64 number, loss_log& losses) {
    const frame_block& place = frame_.groups[answering_ = number];
    std::shared_ptr<const placed_group> group;
    try {
      group = blocks_.group(frame_, number);
    } catch (const data_error&) {
      losses.note();
    }
    while (const u32 at = by_group_[number]) {
      const request whole = requests_[at];
      by_group_[number] = whole.next;
      requests_[at].next = std::exchange(free_, at);

      const u64 earlier = place.inner_start - std::min<u64>(place.inner_start, whole.from);
      if (earlier != 0) ask(whole.from, earlier, whole.target, false);
      const request part{whole.from + earlier, whole.size - earlier,
                         static_cast<u32>(whole.target + earlier), 0, whole.ends_copy};
      // A request's own bytes will be in the window, so its later ones can repeat its earlier ones.
      // If it is for the window's own text, the same holds for all the window before it.
      const bool in_place = whole.from == window_start_ + whole.target;
      if (group && answer(*group, part, in_place ? window_start_ : u64{whole.from})) continue;
      try {
        if (group) throw_impossible_sequence(place.offset);
      } catch (const data_error&) {
        losses.note();
      }
      losses.lose(part);
    }
  }

  /// Splits a request that lies in one group into literals, repeats, and requests for earlier text.
  /// The text from position `present` up to the request will be in the window, just before it.
  /// Returns false if the request ends a copy, and its last byte is no literal.
  bool answer(const placed_group& group, const request& asked, u64 present) {
    const u64 shift = asked.target - u64{asked.from};
    u64 until = asked.from + u64{asked.size};
    const placed_sequence* here = &group.sequences[group.locate(until - 1)];
    if (asked.ends_copy != 0 && !here->is_literal(until - 1)) return false;
    for (; until > asked.from; --here) {
      const u64 first_literal = here->literals_start();
      if (until > first_literal) {
        const u64 from = std::max<u64>(first_literal, asked.from);
        want_literals(here->literal_at(from), until - from, from + shift);
        until = from;
      }
      u64 from = std::max<u64>(here->start, asked.from);
      if (from == until) continue;
      const bool ends_copy = until == first_literal;
      const u64 copy_start = from;
      // The last byte of a copy is asked for even so, to see that it is a literal.
      if (const u64 size = until - from - (ends_copy ? 1 : 0);
          size != 0 && from - here->distance >= present) {
        repeats_.make_room(repeat_count_ + 1);
        repeats_[repeat_count_++] = {static_cast<u32>(from + shift),
                                     static_cast<u32>(from + shift - here->distance),
                                     static_cast<u32>(size)};
        from += size;
      }
      if (from != until) ask(from - here->distance, until - from, from + shift, ends_copy);
      until = copy_start;
    }
    return true;
  }

  packed_blocks& blocks_;
  const packed_frame& frame_;
  u64 window_start_;
  memory_account account_;
  page_array<request> requests_{account_};
  page_array<repeat> repeats_{account_};
  u64 repeat_count_ = 0;
  u32 used_ = 0;
  u32 free_ = 0;
  std::vector<u32> by_group_;
  std::vector<block_list> by_block_;
  std::priority_queue<u64> due_;  // The groups that have requests.
  u64 answering_ = no_limit;
  u64 last_group_ = 0;
  u64 last_block_ = 0;
};

void scatter(packed_blocks& blocks, const frame_block& from, u64 number,
             const std::deque<lane>& lanes, std::span<u8> text, bool keep, loss_log& losses) try {
  u32 reach = 0;
  for (const lane& next : lanes) reach = std::max(reach, next.list_of(number).reach);
  blocks.use_literals(from, reach, keep, [&](std::string_view literals) {
    for (const lane& next : lanes) {
      next.visit_pieces(number, [&](const request& piece) {
        copy_bytes(&text[piece.target], as_bytes(&literals[piece.from]), piece.size);
      });
    }
  });
} catch (const data_error&) {
  losses.note();
  for (const lane& next : lanes) {
    next.visit_pieces(number, [&](const request& piece) { losses.lose(piece); });
  }
}

}  // namespace

void spell_by_plan(packed_blocks& blocks, const packed_frame& frame, inner_window& window,
                   const plan_settings& settings) {
  const u64 size = window.text.size();
  const u64 count = std::clamp<u64>(size / shortest_lane, 1, settings.threads);
  loss_log losses(window);
  std::deque<lane> lanes;
  for (u64 i = 0; i < count; ++i)
    lanes.emplace_back(blocks, frame, window.start, settings.memory / count);
  share_out(count, count,
            [&](u64 i) { lanes[i].resolve(size * i / count, size * (i + 1) / count, losses); });

  std::vector<u64> needed;
  u64 missing = 0;
  for (u64 number = 0; number < frame.literal_blocks.size(); ++number) {
    const auto needs = [&](const lane& next) { return next.list_of(number).first != 0; };
    if (std::ranges::none_of(lanes, needs)) continue;
    needed.push_back(number);
    missing += blocks.expect_literals(frame.literal_blocks[number]) ? 1U : 0U;
  }
  share_out(needed.size(), std::clamp(missing, count, settings.threads), [&](u64 i) {
    scatter(blocks, frame.literal_blocks[needed[i]], needed[i], lanes, window.text, settings.keep,
            losses);
  });

  for (const std::span<u8> bytes : {window.text, window.mask}) {
    if (bytes.empty()) continue;
    for (const lane& next : lanes) {
      check_stop();
      for (const repeat& copy : next.repeats()) {
        copy_bytes(&bytes[copy.target], &bytes[copy.source], copy.size);
      }
    }
  }
}

}  // namespace lzend::detail
