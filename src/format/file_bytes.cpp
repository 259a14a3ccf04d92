#include "format/file_bytes.hpp"

#include <algorithm>

#include "base/stopping.hpp"
#include "format/fields.hpp"

namespace lzend::detail {
namespace {

constexpr u64 widest_read_ahead = 256 * kibibyte;

void expect_within(const storage& file, u64 offset, u64 size) {
  if (offset > file.size() || size > file.size() - offset) throw_truncated(file.size());
}

}  // namespace

void read_exactly(const storage& file, u64 offset, std::span<char> out) {
  check_stop();
  expect_within(file, offset, out.size());
  const u64 count = out.empty() ? 0 : file.read(offset, out.data(), out.size());
  if (count < out.size()) throw_truncated(offset + count);
}

std::string_view read_into(std::string& buffer, const storage& file, u64 offset, u64 size) {
  expect_within(file, offset, size);
  buffer.resize(size);
  read_exactly(file, offset, buffer);
  return buffer;
}

std::string_view read_ahead::view(u64 offset, u64 size) {
  expect_within(file_, offset, size);
  if (size == 0) return {};
  run_ = offset == last_end_ ? run_ + size : 0;
  last_end_ = offset + size;
  if (offset < buffer_offset_ || offset + size > buffer_offset_ + buffered_) {
    check_stop();
    buffered_ = 0;  // A read that throws may have changed the buffer.
    buffer_offset_ = offset;
    buffer_.resize(
        std::min(std::max(size, std::min(run_, widest_read_ahead)), file_.size() - offset));
    buffered_ = file_.read(offset, buffer_.data(), buffer_.size());
    if (buffered_ < size) throw_truncated(offset + buffered_);
  }
  return std::string_view(buffer_).substr(offset - buffer_offset_, size);
}

}  // namespace lzend::detail
