#include "access/archive_state.hpp"

#include <algorithm>

namespace lzend {

using detail::u64;

// Each reader may use the whole budget, so unless all frames fit at once, they take turns.
void archive::state::turn_to(detail::frame_reader* reader) {
  if (load_memory_ <= memory_) return;
  detail::frame_reader* before = last_reader_.exchange(reader);
  if (before != nullptr && before != reader) before->unload();
}

u64 archive::state::frame_at(u64 offset) const {
  const auto before = [&](const frame& other) { return other.text.end() <= offset; };
  return static_cast<u64>(std::ranges::partition_point(frames_, before) - frames_.begin());
}

/// Calls `take(frame, window, offset in it, size)` for the pieces of a range.
template <class Take>
void archive::state::visit(extent range, u64 planned_end, Take take) {
  for (u64 at = range.offset; at < range.end();) {
    const frame& holder = frames_[frame_at(at)];
    const u64 offset = at - holder.text.offset;
    const u64 wanted = std::min(range.end(), holder.text.end()) - at;
    const u64 planned = std::min(std::max(planned_end, range.end()), holder.text.end()) - at;
    turn_to(holder.reader);
    const detail::window_handle window =
        holder.reader->window(holder.number, offset, wanted, planned);
    const u64 end = std::min(offset + wanted, window->end());
    for (u64 from = offset; from < end; from += detail::frame_reader::narrow_window) {
      take(holder, *window, from - window->start,
           std::min(end - from, detail::frame_reader::narrow_window));
    }
    at += end - offset;
  }
}

void archive::state::copy(extent range, u64 planned_end, const byte_callback& output) {
  visit(range, planned_end,
        [&](const frame& holder, const detail::frame_window& window, u64 from, u64 size) {
          const u64 position = holder.text.offset + window.start + from;
          if (position == holder.text.offset &&
              std::max(planned_end, range.end()) >= holder.text.end() &&
              !hashes_.is_right(holder.text)) {
            hashes_.begin(position, holder.reader->checks(holder.number));
          }
          const std::string_view mask = window.damage ? window.mask.view().substr(from, size) : "";
          const u64 sound =
              std::min(mask.find(static_cast<char>(detail::frame_window::lost)), size);
          hashes_.see(position, window.text.view().substr(from, sound));
          if (sound != 0) output(window.text.view().substr(from, sound));
          if (sound < size) std::rethrow_exception(window.damage);
        });
}

void archive::state::copy_lossy(extent range, u64 planned_end, const lossy_callback& output) {
  visit(range, planned_end,
        [&](const frame& /*holder*/, const detail::frame_window& window, u64 from, u64 size) {
          output(window.text.view().substr(from, size),
                 window.damage ? window.mask.view().substr(from, size) : "");
        });
}

std::array<const member*, 2> archive::state::members_named(std::string_view name) {
  // Sorting costs about as much as this many searches from front to back.
  constexpr u64 lookups_before_sorting = 16;
  const auto name_of = [](const member* next) { return std::string_view(next->name); };
  std::array<const member*, 2> found{};
  const std::scoped_lock lock(by_name_mutex_);
  if (++lookups_ < lookups_before_sorting) {
    for (const member& next : info_.members) {
      if (next.name == name && found[1] == nullptr) found.at(found[0] == nullptr ? 0 : 1) = &next;
    }
    return found;
  }
  if (by_name_.empty()) {
    by_name_.reserve(info_.members.size());
    for (const member& next : info_.members) by_name_.push_back(&next);
    std::ranges::stable_sort(by_name_, {}, name_of);
  }
  auto next = std::ranges::lower_bound(by_name_, name, {}, name_of);
  for (const member*& slot : found) {
    if (next != by_name_.end() && (*next)->name == name) slot = *next++;
  }
  return found;
}

std::vector<phrase> archive::state::phrases(u64 first) {
  if (info_.unwrapped) detail::throw_unwrapped();
  const auto after = std::partition_point(frames_.begin(), frames_.end(), [&](const frame& other) {
    return other.first_phrase <= first;
  });
  const frame& holder = after[-1];
  turn_to(holder.reader);
  return holder.reader->phrases(holder.number, first - holder.first_phrase, holder.first_phrase);
}

void archive::state::load_all() {
  if (load_memory_ > memory_) throw memory_error("loading", load_memory_, memory_);
  for (const reader_slot& slot : readers_) {
    if (slot.reader) slot.reader->load_all();
  }
}

void archive::state::unload() {
  for (const reader_slot& slot : readers_) {
    if (slot.reader) slot.reader->unload();
  }
}

u64 archive::state::least_memory() const {
  return packed_ != nullptr ? packed_->least_memory() : 0;
}

void archive::state::set_aside() {
  for (const reader_slot& slot : readers_) {
    if (slot.reader) slot.reader->set_aside(names_memory_ + claims_.used());
  }
}

// A budget that could not read a block anyway may still list.
u64 archive::state::memory_for_names() const {
  const u64 reading = least_memory() + detail::shares::least_windows;
  const u64 most =
      std::min(detail::shares::names(memory_),
               reading < memory_ ? std::max(memory_ - reading, detail::mebibyte) : memory_);
  return most - std::min(most, names_memory_);
}

detail::name_budget::claim archive::state::claim(u64 bytes) {
  // A few names are left to the process's own overhead.
  constexpr u64 uncounted = 256 * detail::kibibyte;
  auto taken = claims_.take(bytes, memory_for_names() + uncounted);
  if (!taken) refuse_names(bytes);
  set_aside();
  return taken;
}

void archive::state::refuse_names(u64 bytes) const {
  const u64 names = names_memory_ + claims_.used() + bytes;
  throw memory_error(
      "listing", detail::shares::budget_for_names(names, std::max(least_memory(), phrase_memory_)),
      memory_);
}

u64 archive::state::memory_for_rewrite() const {
  u64 name_bytes = 0;
  for (const member& next : info_.members) name_bytes += next.name.size();
  const u64 held =
      (names_memory_ + detail::shares::rewritten_names(info_.members.size(), name_bytes)) /
      detail::mebibyte * detail::mebibyte;
  if (held == 0 || held + detail::shares::least_parser <= memory_) return memory_ - held;
  throw memory_error(
      "writing so many names",
      held + detail::shares::budget_to_parse_again(std::max(least_memory(), phrase_memory_)),
      memory_);
}

std::shared_ptr<const detail::catalogue> archive::state::catalogue_of(u64 part_number) {
  const std::scoped_lock lock(catalogue_mutex_);
  part& holder = parts_[part_number];
  if (!holder.catalogue) {
    holder.catalogue =
        std::make_shared<const detail::catalogue>(file_, holder.place, holder.text.size, memory_);
  }
  return holder.catalogue;
}

std::optional<std::string> archive::state::listed_rows(extent text) {
  const auto holder = std::ranges::partition_point(
      parts_, [&](const part& other) { return other.text.end() <= text.offset; });
  if (holder == parts_.end()) return std::nullopt;
  return catalogue_of(static_cast<u64>(holder - parts_.begin()))
      ->rows_for({text.offset - holder->text.offset, text.size});
}

}  // namespace lzend
