#include "parse/text_window.hpp"

namespace lzend::detail {

void text_window::reserve(u64 capacity) {
  capacity += block;
  if (capacity <= capacity_) return;
  bytes_.grow(capacity + 2 * margin);
  marks_.grow(capacity / block + 1);
  capacity_ = capacity;
}

void text_window::append(std::string_view bytes) {
  const u64 held = end_ - begin_;
  std::memcpy(bytes_.data() + margin + held, bytes.data(), bytes.size());
  end_ += bytes.size();
  mark_from(held / block);
}

void text_window::drop_before(u64 position) {
  if (position < begin_ + block) return;
  const u64 blocks = (position - begin_) / block;
  begin_ += blocks * block;
  const u64 held = end_ - begin_;
  std::memmove(bytes_.data(), bytes_.data() + blocks * block, margin + held);
  std::memmove(marks_.data(), marks_.data() + blocks, (held / block + 1) * sizeof(u64));
}

std::span<u8> text_window::extend_back(u64 position) {
  if (position >= begin_) return {};
  const u64 added = round_up(begin_ - position, block);
  reserve(end_ - begin_ + added);
  u8* first = bytes_.data() + margin;
  std::memmove(first + added, first, end_ - begin_);
  begin_ -= added;
  return {first, added};
}

void text_window::mark_from(u64 first_block) {
  const u64 blocks = (end_ - begin_) / block;
  const u8* text = at(begin_);
  u64* marks = marks_.data();
  u64 value = marks[first_block];
  for (u64 i = first_block; i < blocks; ++i) {
    value = prints_.extend_by_block(value, text + i * block);
    marks[i + 1] = value;
  }
}

}  // namespace lzend::detail
