#include "access/window_speller.hpp"

#include "base/jobs.hpp"
#include "expand/sequence_walk.hpp"

namespace lzend::detail {
namespace {

using layout_handle = std::shared_ptr<const text_layout>;

/// Calls `take(group's place, its layout, outer position in it, bytes of the window)` for the part
/// of each group in a window. The layout is null if the group cannot be read.
template <class LayoutOf, class Take>
void visit_groups(const packed_frame& frame, frame_window& window, LayoutOf layout_of, Take take) {
  static const text_layout plain;
  for (u64 at = window.start, number = frame.group_at_outer(at); at < window.end(); ++number) {
    const frame_block& place = frame.groups[number];
    const block_totals& totals = place.entry.totals;
    const u64 size = std::min(window.end(), place.outer_start + totals.outer_text()) - at;
    layout_handle layout(layout_handle(), &plain);
    try {
      if (totals.added + totals.stretches != 0 || place.entry.size == 0) layout = layout_of(number);
    } catch (const data_error&) {
      if (window.mask.view().empty()) throw;
      if (!window.damage) window.damage = std::current_exception();
      layout = nullptr;
    }
    take(place, layout.get(), at - place.outer_start, extent{at - window.start, size});
    at += size;
  }
}

// With no turned stretch, the inner text is spelled into the end of the window, and moves left as
// the line ends come in.
template <class LayoutOf, class SpellInner>
void spell(const packed_frame& frame, frame_window& window, LayoutOf layout_of,
           SpellInner spell_inner) {
  u64 from = no_limit;
  u64 until = 0;
  bool turned = false;
  visit_groups(frame, window, layout_of,
               [&](const frame_block& place, const text_layout* layout, u64 outer, extent part) {
                 if (layout == nullptr) return;
                 layout->visit_sources(outer, part.size, [&](u64 source, u64 size, u64, bool turn) {
                   from = std::min(from, place.inner_start + source);
                   until = std::max(until, place.inner_start + source + size);
                   turned = turned || turn;
                 });
               });
  const u64 size = until - std::min(from, until);
  frame_window apart;
  frame_window& holder = turned ? apart : window;
  const bool masked = !window.mask.view().empty();
  if (turned) apart.text.resize(size);
  if (turned && masked) apart.mask.resize(size);
  std::ranges::fill(holder.mask.bytes(), 0);
  inner_window inner{from, holder.text.bytes().last(size),
                     holder.mask.bytes().last(masked ? size : 0), window.damage};
  if (size != 0) spell_inner(inner);
  window.damage = inner.damage;

  const auto restore = [&](std::span<u8> out, std::span<const u8> source, u8 if_lost) {
    visit_groups(frame, window, layout_of,
                 [&](const frame_block& place, const text_layout* layout, u64 outer, extent part) {
                   const std::span<u8> bytes = out.subspan(part.offset, part.size);
                   if (layout == nullptr)
                     return static_cast<void>(std::ranges::fill(bytes, if_lost));
                   layout->restore(outer, bytes, [&](u64 at, std::span<u8> target) {
                     const u8* spelled = &source[place.inner_start + at - from];
                     if (spelled != target.data())
                       std::memmove(target.data(), spelled, target.size());
                   });
                 });
  };
  restore(window.text.bytes(), inner.text, 0);
  if (masked) restore(window.mask.bytes(), inner.mask, frame_window::lost);
}

}  // namespace

void spell_window(const loaded_frame& frame, u64 threads, frame_window& window) {
  constexpr u64 slice = frame_reader::narrow_window;
  const auto layout_of = [&](u64 number) {
    return layout_handle(layout_handle(), &frame.layouts[number]);
  };
  spell(frame.map, window, layout_of, [&](inner_window& inner) {
    share_out<std::vector<text_stretch>>(
        divide_up(inner.text.size(), slice), threads, [&](std::vector<text_stretch>& stack, u64 i) {
          const u64 size = std::min(slice, inner.text.size() - i * slice);
          spell_text(frame.store, inner.start + i * slice, inner.text.subspan(i * slice, size),
                     stack);
        });
  });
}

void spell_window(packed_blocks& blocks, const packed_frame& frame, const plan_settings& settings,
                  frame_window& window) {
  const u64 last = frame.group_at_outer(window.end() - 1);
  for (u64 number = frame.group_at_outer(window.start); number <= last; ++number)
    blocks.expect_group(frame.groups[number]);
  const auto layout_of = [&](u64 number) {
    const std::shared_ptr<const placed_group> group = blocks.group(frame, number);
    return layout_handle(group, &group->layout);
  };
  spell(frame, window, layout_of,
        [&](inner_window& inner) { spell_by_plan(blocks, frame, inner, settings); });
}

}  // namespace lzend::detail
