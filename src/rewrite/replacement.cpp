#include "rewrite/replacement.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <lzend/error.hpp>

#include <filesystem>

#include "base/system.hpp"

namespace lzend::detail {
namespace {

constexpr u64 copy_piece = 256 * kibibyte;

/// A link may lead to a file that is yet to be made.
std::string behind_links(std::filesystem::path path) {
  constexpr int most_links = 40;
  std::error_code problem;
  for (int i = 0; i < most_links && std::filesystem::is_symlink(path, problem); ++i) {
    path = path.parent_path() / std::filesystem::read_symlink(path, problem);
  }
  return path;
}

}  // namespace

replacement::replacement(const std::string& path, unsigned mode, temporary_callback on_temporary)
    : path_(behind_links(path)), mode_(mode), on_temporary_(std::move(on_temporary)) {
  while (!lock()) old_.reset();
}

replacement::identity replacement::identity_at_path() const {
  struct stat status {};
  if (stat(path_.c_str(), &status) != 0) return {};
  return {status.st_dev, status.st_ino, static_cast<u64>(status.st_size),
          static_cast<u64>(status.st_mtim.tv_sec) * 1'000'000'000 +
              static_cast<u64>(status.st_mtim.tv_nsec)};
}

/// False if the last holder of the lock has put another file in the place of the one that it
/// locked.
bool replacement::lock() {
  // It is never written, but whoever may not write it may not replace it either.
  old_.reset(open(path_.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  if (old_.get() < 0 && errno == ENOENT) return true;
  struct stat status {};
  if (old_.get() < 0 || fstat(old_.get(), &status) != 0) throw_system_error("");
  if (!S_ISREG(status.st_mode)) throw error(errc::bad_argument, "is not a regular file");
  while (flock(old_.get(), LOCK_EX) != 0) {
    if (errno != EINTR) throw_system_error("cannot lock the archive");
  }
  opened_ = identity_at_path();
  return opened_.device == status.st_dev && opened_.inode == status.st_ino;
}

// Some file systems share the blocks instead of copying them. Wherever that call fails, plain
// reads and writes take over, and report the fault if there is one.
void replacement::begin(u64 size) {
  new_.emplace(path_, old_.get() < 0 ? mode_ : 0600, on_temporary_);
  for (off64_t from = 0; size_ < size; size_ = static_cast<u64>(from)) {
    if (copy_file_range(old_.get(), &from, new_->descriptor(), nullptr, size - size_, 0) <= 0)
      break;
  }
  if (size_ == size) return;
  const input_file old(old_.get(), 0);
  for (std::string piece; size_ < size;) {
    piece.resize(std::min(size - size_, copy_piece));
    old.copy(size_, piece);
    write(piece);
  }
}

void replacement::write(std::string_view bytes) {
  write_fully(new_->descriptor(), bytes);
  size_ += bytes.size();
}

void replacement::commit() {
  const bool replaces = old_.get() >= 0;
  if (replaces) new_->copy_access(old_.get());
  new_->sync_data();
  if (identity_at_path() != opened_) {
    throw error(errc::io, "another program has written the archive meanwhile; nothing was added",
                std::make_error_code(std::errc::file_exists));
  }
  new_->commit(replaces);
  // Whoever reads the old file has a copy of the descriptor, which would keep the lock.
  if (replaces) flock(old_.get(), LOCK_UN);
}

}  // namespace lzend::detail
