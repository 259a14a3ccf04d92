#include "format/v2/block_order.hpp"

#include <utility>

namespace lzend::detail {

block_order::role block_order::take(const block& next) {
  if (!header_) {
    header_ = packed_header::read(next);
  } else if (ending_.begun()) {
    take_ending(next);
  } else if (next.kind == block_kind::literals || is_group(next.kind)) {
    if (base() && !frames_.empty()) throw_damaged("a block out of order", next.offset);
    open_.add(block_entry::of(next, origin_), next.offset);
    return role::content;
  } else if (const std::optional<mark> found = mark::of(next)) {
    found->visit_members([](const std::string& /*name*/, extent /*text*/) {});
    if (found->before != found->after)
      marks_[next.offset - origin_.start] = {found->before, found->after};
  } else if (next.kind == block_kind::base && base()) {
    header_->base->take_name(next);
  } else if (is_skippable(next.kind)) {
    if (header_->has_originals) recipes_.add(next, next.offset - origin_.start);
  } else {
    if (open_.blocks().empty()) {
      take_ending(next);
      return role::other;
    }
    next.fields(block_kind::frame_end).expect_end();
    open_.expect_whole(next.offset);
    frames_.push_back(std::exchange(open_, {}));
    return role::frame_end;
  }
  return role::other;
}

void block_order::pass(const block_entry& entry, u64 offset) {
  if (!header_ || ending_.begun()) throw_damaged("a block out of order", offset);
  open_.add(entry, offset);
}

void block_order::take_ending(const block& next) {
  if (!ending_.take(next, origin_.start)) return;
  const auto directory = packed_directory::read(ending_, origin_.start, false);
  directory.expect_fits(*header_, ending_.directory().offset());
  member_prefix reached;
  bool agrees = directory.frames == frames_ && directory.recipes == recipes_;
  for (const u64 position : directory.noted.marks) {
    agrees = agrees && marks_.contains(position) && marks_[position].first == reached;
    reached = marks_[position].second;
  }
  if (!agrees || reached != directory.noted.prefix) {
    throw_directory_differs(ending_.directory().offset());
  }
  is_finished_ = true;
}

}  // namespace lzend::detail
