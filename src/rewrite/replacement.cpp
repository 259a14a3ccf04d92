#include "rewrite/replacement.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <lzend/error.hpp>

#include "base/access_rights.hpp"
#include "base/stopping.hpp"
#include "base/system.hpp"
#include "format/file_bytes.hpp"
#include "storage/file_storage.hpp"

namespace lzend::detail {
namespace {

constexpr u64 copy_piece = 256 * kibibyte;
/// What the kernel copies between two checks for a stop.
constexpr u64 kernel_piece = 16 * mebibyte;

}  // namespace

void throw_written_meanwhile() {
  throw error(errc::io,
              "another program has written the archive meanwhile; it is left as that made it",
              std::make_error_code(std::errc::file_exists));
}

replacement::replacement(const std::string& path, unsigned mode, temporary_callback on_temporary)
    : mode_(mode), on_temporary_(std::move(on_temporary)) {
  while (!lock(anchored(path))) old_.reset();
}

replacement::identity replacement::identity_at_path() const {
  struct stat status {};
  if (fstatat(directory_.get(), last_part(path_), &status, 0) != 0) return {};
  return {status.st_dev, status.st_ino, static_cast<u64>(status.st_size),
          static_cast<u64>(status.st_mtim.tv_sec) * 1'000'000'000 +
              static_cast<u64>(status.st_mtim.tv_nsec)};
}

/// False if the last holder of the lock has put another file in the place of the one that it
/// locked.
bool replacement::lock(const std::string& given) {
  // The links tell which name to replace, but it is the kernel that decides whether to follow them.
  path_ = behind_links(given);
  directory_.reset(open_directory_of(path_));
  // It is never written, but whoever may not write it may not replace it either.
  old_.reset(open(given.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  if (old_.get() < 0 && errno == ENOENT) return true;
  struct stat status {};
  if (old_.get() < 0 || fstat(old_.get(), &status) != 0) throw_system_error("");
  if (!S_ISREG(status.st_mode)) throw error(errc::bad_argument, "is not a regular file");
  while (flock(old_.get(), LOCK_EX | (may_be_stopped() ? LOCK_NB : 0)) != 0) {
    if (errno != EINTR && errno != EWOULDBLOCK) throw_system_error("cannot lock the archive");
    pause_or_stop();
  }
  opened_ = identity_at_path();
  if (opened_.device == status.st_dev && opened_.inode == status.st_ino) return true;
  // A link in /proc may lead to a file that has no name any more.
  if (struct stat again{}; stat(given.c_str(), &again) == 0 && is_one_file(again, status)) {
    throw error(errc::bad_argument, "has no name under which it could be replaced");
  }
  return false;
}

// What cannot be had is refused before any work.
void replacement::begin(u64 size) {
  new_.emplace(directory_.get(), path_, old_.get() < 0 ? mode_ : 0600, on_temporary_);
  if (old_.get() >= 0) copy_access_exactly(old_.get(), new_->descriptor());
  copy({0, size});
}

// Some file systems share the blocks instead of copying them. Wherever that call fails, plain
// reads and writes take over, and report the fault if there is one.
void replacement::copy(extent bytes) {
  for (auto from = static_cast<off64_t>(bytes.offset); bytes.size != 0;) {
    check_stop();
    const ssize_t count = copy_file_range(old_.get(), &from, new_->descriptor(), nullptr,
                                          std::min(bytes.size, kernel_piece), 0);
    if (count <= 0) break;
    bytes = {static_cast<u64>(from), bytes.size - static_cast<u64>(count)};
    size_ += static_cast<u64>(count);
  }
  if (bytes.size == 0) return;
  const file_storage old(old_.get(), 0);
  std::string piece;
  for (u64 at = bytes.offset; at < bytes.end(); at += piece.size())
    write(read_into(piece, old, at, std::min(bytes.end() - at, copy_piece)));
}

void replacement::write(std::string_view bytes) {
  write_fully(new_->descriptor(), bytes);
  size_ += bytes.size();
}

void replacement::overwrite(u64 offset, std::string_view bytes) {
  const auto move_to = [&](u64 position) {
    if (lseek(new_->descriptor(), static_cast<off_t>(position), SEEK_SET) < 0)
      throw_system_error("write error");
  };
  move_to(offset);
  write_fully(new_->descriptor(), bytes);
  move_to(size_);
}

std::string replacement::commit() {
  const bool replaces = old_.get() >= 0;
  if (replaces) copy_access_exactly(old_.get(), new_->descriptor());
  new_->sync_data();
  if (identity_at_path() != opened_) throw_written_meanwhile();
  std::string warning;
  try {
    new_->commit(replaces);
  } catch (const error& problem) {
    if (!new_->is_in_place()) throw;
    warning = std::string("the new archive is in place, but a crash may bring the old one back: ") +
              problem.what();
  }
  give_up();
  return warning;
}

void replacement::expect_named() const {
  const identity now = identity_at_path();
  if (now.device != opened_.device || now.inode != opened_.inode) throw_written_meanwhile();
}

// Whoever reads the old file has a copy of the descriptor, which would keep the lock.
void replacement::give_up() noexcept {
  new_.reset();
  if (old_.get() >= 0) flock(old_.get(), LOCK_UN);
}

}  // namespace lzend::detail
