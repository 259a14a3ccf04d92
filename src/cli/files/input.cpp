#include "cli/files/input.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <array>

#include "tool/failure.hpp"
#include "tool/process.hpp"
#include "tool/urls.hpp"

namespace lzend::cli {

std::string display_name(const std::string& path) {
  return path == "-" ? "(stdin)" : tool::shown_name(path);
}

bool status_of(const std::string& path, struct stat& status) {
  return (path == "-" ? fstat(STDIN_FILENO, &status) : stat(path.c_str(), &status)) == 0;
}

bool is_unchanged(const struct stat& now, const struct stat& before) {
  return now.st_dev == before.st_dev && now.st_ino == before.st_ino &&
         now.st_size == before.st_size && now.st_mtim.tv_sec == before.st_mtim.tv_sec &&
         now.st_mtim.tv_nsec == before.st_mtim.tv_nsec;
}

void input::check(const std::string& path) {
  const std::string name = display_name(path);
  if (names_url(path))
    throw unreadable(name +
                     ": only an archive is read from a URL; pipe other files in, as by curl");
  struct stat status {};
  if (!status_of(path, status)) throw_errno<unreadable>(name);
  if (path == "-") return;
  if (S_ISDIR(status.st_mode)) throw skipped(name + ": is a directory, skipping");
  if (faccessat(AT_FDCWD, path.c_str(), R_OK, AT_EACCESS) != 0) throw_errno<unreadable>(name);
}

input::input(const std::string& path, counter& read_bytes, int cancel)
    : name_(display_name(path)), read_bytes_(read_bytes), cancel_(cancel) {
  check(path);
  // Without O_NONBLOCK, opening a FIFO would wait for a writer, and could not be cancelled.
  file_.reset(path == "-" ? dup(STDIN_FILENO)
                          : open(path.c_str(), O_RDONLY | O_NOCTTY | O_NONBLOCK));
  if (file_.get() < 0 || fstat(file_.get(), &status_) != 0) throw_errno<unreadable>(name_);
  if (path != "-") fcntl(file_.get(), F_SETFL, 0);
  if (S_ISFIFO(status_.st_mode)) tool::widen_pipe(file_.get());
  if (is_regular()) posix_fadvise(file_.get(), 0, 0, POSIX_FADV_SEQUENTIAL);
}

input::input(const std::string& url, std::shared_ptr<const storage> remote, counter& read_bytes)
    : name_(display_name(url)), remote_(std::move(remote)), read_bytes_(read_bytes) {}

archive input::open_archive(archive::recovery when, const archive_options& options,
                            const extra_options& extra) const {
  return remote_ ? archive::open_storage(remote_, when, options, extra)
                 : archive::open(number(), when, options, extra);
}

bool input::has_changed() const {
  struct stat now {};
  return is_regular() && (fstat(file_.get(), &now) != 0 || !is_unchanged(now, status_));
}

void input::wait() {
  if (remote_) return;
  std::array<pollfd, 2> waits = {{{file_.get(), POLLIN, 0}, {cancel_, POLLIN, 0}}};
  constexpr int tick_milliseconds = 100;
  while (!is_regular()) {
    const int ready = poll(waits.data(), waits.size(), tick_milliseconds);
    if (ready > 0) break;
    if (ready < 0 && errno != EINTR) throw_errno<unreadable>(name_ + ": read error");
    read_bytes_.add(0);  // A run with one thread reports its progress from there.
  }
  if (waits[1].revents != 0) throw failure(name_ + ": reading was cancelled");
}

std::size_t input::read_descriptor(std::span<char> buffer) {
  for (;;) {
    wait();
    const ssize_t count = ::read(file_.get(), buffer.data(), buffer.size());
    if (count >= 0) return static_cast<std::size_t>(count);
    if (errno != EINTR && errno != EAGAIN) throw_errno<unreadable>(name_ + ": read error");
  }
}

std::size_t input::read_remote(std::span<char> buffer) {
  if (position_ == 0) remote_->will_read(0, remote_->size());
  const std::size_t count = remote_->read(position_, buffer.data(), buffer.size());
  position_ += count;
  return count;
}

std::size_t input::read_file(std::span<char> buffer) {
  if (ended_) return 0;
  const std::size_t count = remote_ ? read_remote(buffer) : read_descriptor(buffer);
  ended_ = count == 0;
  read_bytes_.add(count);
  start_.append(buffer.data(), std::min(count, detection_bytes - start_.size()));
  return count;
}

std::string_view input::peek(std::size_t size) {
  while (peeked_.size() < size && !ended_) {
    std::string more(size - peeked_.size(), '\0');
    peeked_.append(more, 0, read_file(more));
  }
  return peeked_;
}

std::size_t input::read(std::span<char> buffer) {
  if (peeked_.empty()) return read_file(buffer);
  const std::size_t count = peeked_.copy(buffer.data(), buffer.size());
  peeked_.erase(0, count);
  return count;
}

}  // namespace lzend::cli
