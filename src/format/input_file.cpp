#include "format/input_file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "base/system.hpp"
#include "format/fields.hpp"

namespace lzend::detail {
namespace {

constexpr u64 widest_read_ahead = 256 * kibibyte;

/// Calls `read_at(done)` until `size` bytes or the end have come, and returns how many did.
template <class Read>
u64 read_fully(int descriptor, u64 size, Read read_at) {
  u64 done = 0;
  while (done < size) {
    const ssize_t count = read_at(done);
    if (count == 0) break;
    if (count < 0 && !wait_to_retry(descriptor, POLLIN)) throw_system_error("read error");
    if (count > 0) done += static_cast<u64>(count);
  }
  return done;
}

}  // namespace

u64 read_stream(int descriptor, std::span<char> out) {
  return read_fully(descriptor, out.size(),
                    [&](u64 done) { return read(descriptor, &out[done], out.size() - done); });
}

input_file::input_file(input_file* spent)
    : buffer_(std::move(spent->buffer_)),
      buffer_offset_(spent->buffer_offset_),
      origin_(spent->origin_),
      size_(spent->size_),
      held_(spent->held_) {
  if (spent->descriptor_.get() >= 0) keep(spent->descriptor_.get());
}

void input_file::keep(int descriptor) {
  descriptor_.reset(fcntl(descriptor, F_DUPFD_CLOEXEC, 0));
  if (descriptor_.get() < 0) throw_system_error("cannot keep the file open");
}

input_file::input_file(int descriptor, u64 memory, std::string start)
    : buffer_(std::move(start)), size_(buffer_.size()) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0) throw_system_error("read error");
  if (S_ISREG(status.st_mode)) {
    origin_ = static_cast<u64>(std::max<off_t>(lseek(descriptor, 0, SEEK_CUR), 0));
    size_ = static_cast<u64>(status.st_size) - std::min(static_cast<u64>(status.st_size), origin_);
    keep(descriptor);
    return;
  }
  for (bool ended = false; !ended;) {
    // The old buffer and the new one exist side by side.
    const u64 wider = std::max(size_ * 2, 64 * kibibyte);
    if (size_ + wider > memory) {
      spill(descriptor, size_ + wider, memory);
      return;
    }
    buffer_.resize(wider);
    size_ += read_stream(descriptor, std::span(buffer_).subspan(size_));
    ended = size_ < wider;
  }
  held_ = buffer_.size();
  buffer_.resize(size_);
}

void input_file::spill(int stream, u64 needed, u64 memory) {
  descriptor_.reset(open_nameless_file());
  if (descriptor_.get() < 0) throw memory_error("holding a piped archive", 4 * needed, 4 * memory);
  write_nameless_file(descriptor_.get(), buffer_);
  buffer_ = std::string(64 * kibibyte, '\0');
  buffer_.shrink_to_fit();
  while (const u64 count = read_stream(stream, buffer_)) {
    write_nameless_file(descriptor_.get(), std::string_view(buffer_).substr(0, count));
    size_ += count;
  }
  buffer_.clear();
}

u64 input_file::read_at(u64 offset, std::span<char> out) const {
  return read_fully(descriptor_.get(), out.size(), [&](u64 done) {
    return pread(descriptor_.get(), &out[done], out.size() - done,
                 static_cast<off_t>(origin_ + offset + done));
  });
}

input_file::stamp input_file::current_stamp() const {
  struct stat status {};
  if (fstat(descriptor_.get(), &status) != 0) throw_system_error("read error");
  return {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
}

/// Each is the checksum of a block. One that a cut has taken reads as it was.
std::string input_file::samples() const {
  constexpr u64 size = 4;
  std::string all = old_samples_;
  all.resize(size * watched_.size());
  for (u64 i = 0; i < watched_.size(); ++i)
    static_cast<void>(read_at(watched_[i] - size, std::span(all).subspan(i * size, size)));
  return all;
}

void input_file::watch(const std::vector<u64>& ends) {
  if (descriptor_.get() < 0) return;
  stamp_ = current_stamp();
  watched_ = ends;
  old_samples_ = samples();
}

void input_file::expect_unchanged() const {
  if (watched_.empty()) return;
  const stamp now = current_stamp();
  const std::scoped_lock lock(stamp_mutex_);
  if (now == stamp_) return;
  if (samples() != old_samples_) {
    throw error(errc::io, "has been overwritten since it was opened",
                std::error_code(ESTALE, std::generic_category()));
  }
  stamp_ = now;
}

void input_file::copy(u64 offset, std::span<char> out) const {
  if (offset > size_ || out.size() > size_ - offset) throw_truncated(size_);
  const u64 count =
      descriptor_.get() < 0 ? buffer_.copy(out.data(), out.size(), offset) : read_at(offset, out);
  expect_unchanged();
  if (count < out.size()) throw_truncated(offset + count);
}

std::string_view input_file::view(u64 offset, u64 size) {
  if (offset > size_ || size > size_ - offset) throw_truncated(size_);
  run_ = offset == last_end_ ? run_ + size : 0;
  last_end_ = offset + size;
  if (offset < buffer_offset_ || offset + size > buffer_offset_ + buffer_.size()) {
    const u64 wanted = std::min(std::max(size, std::min(run_, widest_read_ahead)), size_ - offset);
    buffer_offset_ = size_ + 1;  // The buffer holds nothing until the read has succeeded.
    buffer_.resize(wanted);
    buffer_.resize(read_at(offset, buffer_));
    expect_unchanged();
    buffer_offset_ = offset;
    if (buffer_.size() < size) throw_truncated(offset + buffer_.size());
  }
  return std::string_view(buffer_).substr(offset - buffer_offset_, size);
}

}  // namespace lzend::detail
