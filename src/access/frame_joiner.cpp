#include "access/frame_joiner.hpp"

#include <utility>

namespace lzend::detail {

frame_joiner::frame_joiner(const storage& file, mixed_reader& reader, reading_budget& budget,
                           const extra_options& extra, bool is_recovering)
    : file_(file),
      reader_(reader),
      budget_(budget),
      given_(given_bases::of(extra.bases())),
      may_lack_base_(extra.may_lack_base()),
      is_recovering_(is_recovering) {}

void frame_joiner::begin_archive(u64 part, u64 offset, std::optional<base_link> base) {
  part_ = part;
  offset_ = offset;
  base_ = std::move(base);
  has_frame_ = false;
  found_ = nullptr;
}

void frame_joiner::forget() {
  line_.clear();
  open_ = nullptr;
  found_ = nullptr;
}

std::optional<packed_frame> frame_joiner::find_past(increment_facts& result) {
  const base_point& point = result.link.point;
  if (const auto found = line_.find(file_, point, is_recovering_)) {
    // What is saved need not be in an order that a pipe could take.
    if (!is_recovering_) line_.go_back_to(found->archive);
    result.parent = found->archive;
    result.is_at_end = found->map == line_.back().map && point.text == found->end();
    if (found->map == open_ && point.text == open_->totals.text) return std::nullopt;
    return past_of(*found->map, point);
  }
  const base_error lack(result.link.wanted(), given_ != nullptr || !line_.empty());
  if (!is_recovering_) line_.clear();
  std::optional<packed_frame> past;
  if (given_ != nullptr) past = given_->past_at(point, is_recovering_, &result.given);
  if (past) return past;
  // Behind the start of a damaged file, the base may be among what is lost.
  if (!may_lack_base_ && !(is_recovering_ && offset_ != 0)) throw base_error(lack);
  past = lost_past(point, offset_);
  if (!is_recovering_) past->lack_of_base = std::make_shared<const base_error>(lack);
  return past;
}

void frame_joiner::add(packed_frame own, frame_facts& facts) {
  const bool is_first = !std::exchange(has_frame_, true);
  const u64 own_groups = own.groups.size();
  // A frame that has lost its end has more in its map than it has text.
  const bool can_grow = own.text_size() == facts.text_size;
  // Only damage gives an increment more frames than one, or more text than a frame can have.
  if (!base_ || !is_first || own.totals.text > sequence::most_text - base_->point.text) {
    if (is_first) line_.clear();
    open_ = &reader_.add(std::move(own));
  } else {
    increment_facts result{*base_};
    std::optional<packed_frame> past = find_past(result);
    found_ = std::make_shared<const increment_facts>(std::move(result));
    facts.extends = !past;
    if (past) {
      budget_.count_index(found_->given.capacity() * sizeof(base_archive) +
                          2 * (past->literal_blocks.size() + past->groups.size()) *
                              sizeof(frame_block));
      hide(*past);
      extend(*past, own);
      open_ = &reader_.add(std::move(*past));
    } else {
      reader_.extend_last(own);
    }
    facts.memory = open_->whole_memory();
  }
  if (own_groups != 0) line_.add(*open_, open_->groups.size() - own_groups, base_, part_);
  if (!can_grow) open_ = nullptr;
}

}  // namespace lzend::detail
