#include "mount/file_system.hpp"

#include <fcntl.h>

#include <climits>

#include "mount/messages.hpp"

namespace lzend::mount {
namespace {

constexpr double for_ever = 1e9;
constexpr off_t sector = 512;
/// What `stat` suggests that programs read at once.
constexpr blksize_t good_read = blksize_t{128} << 10;

void open_cached(fuse_req_t request, fuse_ino_t /*inode*/, fuse_file_info* file) {
  file->keep_cache = 1;
  file->cache_readdir = 1;
  (file->flags & O_ACCMODE) == O_RDONLY ? fuse_reply_open(request, file)
                                        : fuse_reply_err(request, EROFS);
}

}  // namespace

template <auto Function, class... Arguments>
void file_system::answer(fuse_req_t request, fuse_ino_t inode, Arguments... arguments) {
  file_system& files = *static_cast<file_system*>(fuse_req_userdata(request));
  try {
    const stop_scope heeded([&files] { return fuse_session_exited(files.session_) != 0; });
    (files.*Function)(request, inode - FUSE_ROOT_ID, arguments...);
  } catch (const stopped&) {
    fuse_reply_err(request, EIO);
  } catch (const std::bad_alloc&) {
    fuse_reply_err(request, ENOMEM);
  } catch (const error& problem) {
    files.report(tool::explain(problem, files.budget_, true));
    fuse_reply_err(request, problem.cause() == errc::out_of_memory ? ENOMEM : EIO);
  }
}

// The kernel tries a failed read again, page by page.
void file_system::report(const std::string& problem) {
  const std::scoped_lock lock(report_mutex_);
  if (problem != last_problem_) say(name_ + ": " + problem);
  last_problem_ = problem;
}

fuse_entry_param file_system::entry_of(view::file_id file) {
  fuse_entry_param found{};
  found.attr_timeout = found.entry_timeout = for_ever;
  found.attr = view_.status_of(file);
  found.attr.st_ino = found.ino = file + FUSE_ROOT_ID;
  found.attr.st_blocks = (found.attr.st_size + sector - 1) / sector;
  found.attr.st_blksize = good_read;
  return found;
}

void file_system::look_up(fuse_req_t request, view::file_id directory, const char* name) {
  const auto found = view_.find(directory, name);
  fuse_entry_param reply = found ? entry_of(*found) : fuse_entry_param{};
  reply.entry_timeout = for_ever;  // A missing name may be cached too.
  fuse_reply_entry(request, &reply);
}

void file_system::describe_file(fuse_req_t request, view::file_id file) {
  const fuse_entry_param found = entry_of(file);
  fuse_reply_attr(request, &found.attr, for_ever);
}

void file_system::read_link(fuse_req_t request, view::file_id file) {
  fuse_reply_readlink(request, view_.link_of(file).c_str());
}

// The offsets 0 and 1 are the dots, and the others two more than the view's places.
template <bool WithStatus>
void file_system::list(fuse_req_t request, view::file_id directory, std::size_t size, off_t offset,
                       fuse_file_info* /*opened*/) {
  std::string buffer(size, '\0');
  std::size_t used = 0;
  const auto add = [&](const std::string& name, view::file_id file, off_t next) {
    const fuse_entry_param found = entry_of(file);
    char* const place = buffer.data() + used;
    const std::size_t needed =
        WithStatus
            ? fuse_add_direntry_plus(request, place, size - used, name.c_str(), &found, next)
            : fuse_add_direntry(request, place, size - used, name.c_str(), &found.attr, next);
    if (needed > size - used) return false;
    used += needed;
    return true;
  };
  if ((offset > 0 || add(".", directory, 1)) &&
      (offset > 1 || add("..", view_.parent_of(directory), 2))) {
    view_.list(directory, static_cast<std::uint64_t>(std::max<off_t>(offset, 2) - 2),
               [&](std::string_view name, view::file_id file, std::uint64_t next) {
                 return add(std::string(name), file, static_cast<off_t>(next + 2));
               });
  }
  fuse_reply_buf(request, buffer.data(), used);
}

void file_system::read(fuse_req_t request, view::file_id file, std::size_t size, off_t offset,
                       fuse_file_info* /*opened*/) {
  thread_local std::string buffer;
  view_.read(file, {static_cast<std::uint64_t>(offset), size}, buffer);
  fuse_reply_buf(request, buffer.data(), buffer.size());
}

void file_system::describe_all(fuse_req_t request, view::file_id /*any*/) {
  struct statvfs status {};
  status.f_bsize = good_read;
  status.f_frsize = sector;
  status.f_blocks = (view_.source().source().size() + sector - 1) / sector;
  status.f_files = view_.source().tree().size();
  status.f_namemax = NAME_MAX;
  fuse_reply_statfs(request, &status);
}

const fuse_lowlevel_ops& file_system::operations() {
  static const fuse_lowlevel_ops all = [] {
    fuse_lowlevel_ops ops{};
    // Otherwise every read would first ask whether the file has changed.
    ops.init = [](void* self, fuse_conn_info* link) {
      link->want &= ~unsigned{FUSE_CAP_AUTO_INVAL_DATA};
      link->max_read = static_cast<file_system*>(self)->max_read_;
    };
    ops.lookup = answer<&file_system::look_up>;
    ops.getattr = [](fuse_req_t request, fuse_ino_t inode, fuse_file_info*) {
      answer<&file_system::describe_file>(request, inode);
    };
    ops.readlink = answer<&file_system::read_link>;
    ops.open = ops.opendir = open_cached;
    ops.read = answer<&file_system::read>;
    ops.readdir = answer<&file_system::list<false>>;
    ops.readdirplus = answer<&file_system::list<true>>;
    ops.statfs = answer<&file_system::describe_all>;
    return ops;
  }();
  return all;
}

}  // namespace lzend::mount
