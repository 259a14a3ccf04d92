#include "collection/ordered_text.hpp"

#include <utility>

#include "access/behind_archive.hpp"
#include "format/file_bytes.hpp"

namespace lzend::detail {
namespace {

constexpr u64 ordered_piece = 256 * kibibyte;
/// So much is a look at the start.
constexpr u64 first_look = mebibyte;
/// A plan may load a whole frame, so it waits for this part of the text.
constexpr u64 part_before_plan = 64;

}  // namespace

// Listing a tar may load a frame meanwhile, so the decoder gets half of the budget.
bool ordered_text::suits_decoder() const {
  const archive_info& info = source_.info();
  return info.decode_memory <= budget_of(source_).for_text() / 2 && !info.torn_at &&
         !source_.decodes_in_place();
}

void ordered_text::read(u64 offset, std::span<char> out) {
  if (is_in_order_) {
    const std::scoped_lock lock(mutex_);
    const bool follows = is_in_order_ && offset == position_;
    try {
      if (follows) return read_in_order(out);
    } catch (...) {
      forget();
      throw;
    }
    forget();
  }
  source_.read(offset, out.data(), out.size());
}

void ordered_text::give_up() {
  if (!is_in_order_) return;
  const std::scoped_lock lock(mutex_);
  forget();
}

void ordered_text::forget() {
  is_in_order_ = false;
  decoder_.reset();
  std::string().swap(input_);
}

void ordered_text::read_in_order(std::span<char> out) {
  const u64 size = source_.size();
  const u64 offset = std::exchange(position_, position_ + out.size());
  if (!has_begun_) {
    const bool decodes = suits_decoder();
    if (position_ < std::min(size, decodes ? first_look : size / part_before_plan))
      return source_.read(offset, out.data(), out.size());
    has_begun_ = true;
    if (decodes) {
      unload(source_);
      const reading_budget& budget = budget_of(source_);
      decoder_ = make_decoder_with({budget.for_text() / 2, nullptr, budget.threads()}, extra_);
      storage_of(source_).will_read(0, storage_of(source_).size());
      std::string seen(offset, '\0');
      decode(seen, false);
    } else {
      source_.copy(
          0, offset, [](std::string_view /*seen*/) {}, size);
    }
  }
  if (decoder_) {
    decode(out, position_ == size);
  } else {
    char* end = out.data();
    source_.copy(
        offset, out.size(), [&](std::string_view part) { end += part.copy(end, part.size()); },
        size);
  }
  if (position_ == size) forget();
}

/// Returns how many bytes it has written, which is fewer only at the end of the text.
u64 ordered_text::pull(std::span<char> out) {
  const storage& file = storage_of(source_);
  char* end = out.data();
  char* const limit = end + out.size();
  for (bool has_ended = false; end != limit && !has_ended;) {
    if (unread_.empty()) {
      const u64 size = std::min(ordered_piece, file.size() - input_end_);
      unread_ = read_into(input_, file, std::exchange(input_end_, input_end_ + size), size);
    }
    has_ended = decoder_->process(unread_, end, limit, input_end_ == file.size());
  }
  return static_cast<u64>(end - out.data());
}

// The last hash is checked only when more is asked for.
void ordered_text::decode(std::span<char> out, bool until_end) {
  char surplus = 0;
  if (pull(out) != out.size() || (until_end && pull({&surplus, 1}) != 0))
    throw data_error(errc::damaged, "damaged archive: the index has another size", input_end_);
}

}  // namespace lzend::detail
