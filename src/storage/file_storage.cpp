#include "storage/file_storage.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <lzend/error.hpp>

#include <algorithm>
#include <array>

#include "base/content_hash.hpp"
#include "base/system.hpp"
#include "storage/unfinished_end.hpp"

namespace lzend::detail {

file_storage::file_storage(int descriptor, u64 origin)
    : descriptor_(fcntl(descriptor, F_DUPFD_CLOEXEC, 0)), origin_(origin) {
  if (descriptor_.get() < 0) throw_system_error("cannot keep the file open");
  const u64 end = finished_size(descriptor_.get());
  size_ = end - std::min(end, origin);
}

std::size_t file_storage::read(u64 offset, char* buffer, std::size_t length) const {
  const u64 count = read_at(offset, {buffer, length});
  expect_unchanged();
  return count;
}

bool file_storage::is_same_file(int descriptor) const {
  struct stat own {};
  struct stat other {};
  return fstat(descriptor_.get(), &own) == 0 && fstat(descriptor, &other) == 0 &&
         is_one_file(own, other);
}

u64 file_storage::read_at(u64 offset, std::span<char> out) const {
  return read_file_at(descriptor_.get(), origin_ + offset, out);
}

u64 file_storage::current_stamp() const {
  struct stat status {};
  if (fstat(descriptor_.get(), &status) != 0) throw_system_error("read error");
  const std::array<std::int64_t, 3> facts = {status.st_size, status.st_mtim.tv_sec,
                                             status.st_mtim.tv_nsec};
  return hash_of({reinterpret_cast<const char*>(facts.data()), sizeof facts}, 0);
}

// Cutting a file is not overwriting it, so a sample that lies beyond the end keeps its old value.
std::string file_storage::samples() const {
  constexpr u64 size = 4;
  std::string all = old_samples_;
  all.resize(size * watched_.size());
  for (u64 i = 0; i < watched_.size(); ++i)
    static_cast<void>(read_at(watched_[i] - size, std::span(all).subspan(i * size, size)));
  return all;
}

void file_storage::watch(const std::vector<u64>& ends) {
  checked_stamp_ = current_stamp();
  watched_ = ends;
  old_samples_ = samples();
}

void file_storage::expect_unchanged() const {
  if (watched_.empty()) return;
  const u64 now = current_stamp();
  if (now == checked_stamp_) return;
  if (samples() != old_samples_) {
    throw error(errc::io, "has been overwritten since it was opened",
                std::error_code(ESTALE, std::generic_category()));
  }
  checked_stamp_ = now;
}

}  // namespace lzend::detail
