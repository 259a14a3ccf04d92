#include "rewrite/file_growth.hpp"

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/system.hpp"
#include "rewrite/replacement.hpp"
#include "storage/file_storage.hpp"
#include "storage/unfinished_end.hpp"

namespace lzend::detail {

void file_growth::seek(u64 offset) const {
  if (lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0)
    throw_system_error("write error");
}

void file_growth::sync() const { check_sync(fdatasync(descriptor_)); }

void file_growth::expect_size() const {
  if (size_of_file(descriptor_) != size_) throw_written_meanwhile();
}

void file_growth::put(std::string_view bytes) {
  expect_size();
  writing_thread_ = gettid();
  try {
    if (is_cut_) throw error(errc::abandoned, "the append has been cut back");
    size_ahead_ = size_ + bytes.size();
    write_fully(descriptor_, bytes);
  } catch (...) {
    writing_thread_ = 0;
    throw;
  }
  size_ += bytes.size();
  writing_thread_ = 0;
}

// What a killed writer has left may not be on the disk yet.
torn_end file_growth::mend() {
  const file_storage file(descriptor_, 0);
  const std::optional<tear> torn = survey(file).torn;
  expect_size();
  if (!torn || !torn->is_append) return {};
  const end_repair repair = plan_repair(file, torn->offset);
  torn_end result{torn->offset, size_ - torn->offset, !repair.bytes.empty(), repair.names};
  start_ = repair.offset;
  if (!result.is_completed) return result;
  sync();
  seek(repair.offset);
  write_fully(descriptor_, repair.bytes);
  sync();
  seek(0);
  size_ = start_ = std::max<u64>(size_, repair.offset + repair.bytes.size());
  return result;
}

void file_growth::begin() {
  hide_from(descriptor_, start_);
  seek(start_);
}

// It must not come back amid the new blocks.
void file_growth::drop_torn_end() {
  expect_size();
  if (size_ == start_) return;
  if (ftruncate(descriptor_, static_cast<off_t>(start_)) != 0) throw_system_error("write error");
  size_ = start_;
  sync();
}

// A power cut may keep later pages and lose earlier ones. So the header, which tells what all this
// is, reaches the disk first, and the end block, which says that it is whole, last.
void file_growth::write(std::string_view bytes) {
  const auto put_first = [&](u64 size) {
    put(bytes.substr(0, size));
    bytes.remove_prefix(size);
    sync();
  };
  if (size_ahead_ == 0) {
    drop_torn_end();
    put_first(signature_size + block_size(bytes.substr(signature_size), 0, file_format::version_2));
  }
  const u64 before_end = bytes.size() - std::min(bytes.size(), archive_end::size);
  if (size_by_end_block(bytes.substr(before_end)) == size_ - start_ + bytes.size())
    put_first(before_end);
  put(bytes);
}

void file_growth::commit() {
  if (size_ahead_ == 0) drop_torn_end();
  sync();
  expect_size();
  size_ahead_ = 0;
  show_all(descriptor_);
}

// A write that is under way on another thread would make the file longer again.
void file_growth::cut_back() noexcept {
  is_cut_ = true;
  for (pid_t other = 0; (other = writing_thread_) != 0 && other != gettid();) poll(nullptr, 0, 1);
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) return;
  const auto present = static_cast<u64>(status.st_size);
  if (size_ahead_ == 0 || present < size_ || present > size_ahead_) return;
  if (ftruncate(descriptor_, static_cast<off_t>(start_)) == 0) fdatasync(descriptor_);
  size_ahead_ = 0;
}

void file_growth::give_up() noexcept {
  cut_back();
  show_all(descriptor_);
}

}  // namespace lzend::detail
