#include "rewrite/file_growth.hpp"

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

void file_growth::expect_size() {
  if (size_of_file(descriptor_) == size_) return;
  is_shared_ = true;
  throw_written_meanwhile();
}

void file_growth::put(std::string_view bytes) {
  expect_size();
  write_fully(descriptor_, bytes);
  size_ += bytes.size();
}

// What a killed writer has left may not be on the disk yet.
torn_end file_growth::mend() {
  const file_storage file(descriptor_, 0);
  const std::optional<tear> torn = survey(file).torn;
  expect_size();
  if (!torn || !torn->is_append) return {};
  const end_repair repair = plan_repair(file, torn->offset);
  const torn_end result{torn->offset, size_ - torn->offset, !repair.bytes.empty()};
  start_ = repair.offset;
  if (!result.is_completed) return result;
  sync();
  seek(repair.offset);
  write_fully(descriptor_, repair.bytes);
  sync();
  seek(0);
  start_ = size_ = std::max(size_, repair.offset + repair.bytes.size());
  return result;
}

// A dropped end must not come back amid the new blocks.
void file_growth::begin() {
  expect_size();
  has_begun_ = true;
  hide_from(descriptor_, start_);
  if (on_growth_) on_growth_(descriptor_, start_);
  if (size_ != start_) {
    if (ftruncate(descriptor_, static_cast<off_t>(start_)) != 0) throw_system_error("write error");
    size_ = start_;
    sync();
  }
  seek(start_);
}

// A power cut may keep later pages and lose earlier ones. So the header, which tells what all this
// is, reaches the disk first, and the end block, which says that it is whole, last.
void file_growth::write(std::string_view bytes) {
  const auto put_first = [&](u64 size) {
    put(bytes.substr(0, size));
    bytes.remove_prefix(size);
    sync();
  };
  if (size_ == start_)
    put_first(signature_size + block_size(bytes.substr(signature_size), 0, file_format::version_2));
  const u64 before_end = bytes.size() - std::min(bytes.size(), archive_end::size);
  if (size_by_end_block(bytes.substr(before_end)) == size_ - start_ + bytes.size())
    put_first(before_end);
  put(bytes);
}

void file_growth::commit() {
  sync();
  expect_size();
  end();
}

void file_growth::give_up() noexcept {
  if (!has_begun_) return;
  if (!is_shared_ && ftruncate(descriptor_, static_cast<off_t>(start_)) == 0)
    fdatasync(descriptor_);
  end();
}

void file_growth::end() noexcept {
  has_begun_ = false;
  if (on_growth_) on_growth_(-1, 0);
  show_all(descriptor_);
}

}  // namespace lzend::detail
