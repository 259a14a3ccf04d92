#include "file_system.hpp"

#include <fcntl.h>

#include <lzend/lzend.hpp>

#include <algorithm>
#include <memory>

#include "messages.hpp"

namespace lzend::mount {
namespace {

constexpr double for_ever = 1e9;
constexpr std::uint64_t sector = 512;
/// What `stat` suggests that programs read at once.
constexpr blksize_t good_read = blksize_t{128} << 10;

tree::node_id node_of(fuse_ino_t inode) { return inode - FUSE_ROOT_ID; }

file_system& owner_of(fuse_req_t request) {
  return *static_cast<file_system*>(fuse_req_userdata(request));
}

/// No exception may pass through libfuse.
template <class Work>
void answer(fuse_req_t request, Work work) {
  try {
    work(owner_of(request));
  } catch (const std::bad_alloc&) {
    fuse_reply_err(request, ENOMEM);
  }
}

void open_cached(fuse_req_t request, fuse_ino_t /*inode*/, fuse_file_info* file) {
  file->keep_cache = 1;
  file->cache_readdir = 1;
  (file->flags & O_ACCMODE) == O_RDONLY ? fuse_reply_open(request, file)
                                        : fuse_reply_err(request, EROFS);
}

}  // namespace

file_system::file_system(archive source, const std::string& own_name, const struct stat& status,
                         std::string name)
    : source_(std::move(source)),
      tree_(source_.info(), own_name),
      status_(status),
      name_(std::move(name)) {}

fuse_entry_param file_system::entry_of(tree::node_id id) const {
  const tree::node& own = tree_[id];
  fuse_entry_param entry{};
  entry.attr_timeout = entry.entry_timeout = for_ever;
  struct stat& status = entry.attr;
  status.st_ino = entry.ino = id + FUSE_ROOT_ID;
  const mode_t readable = status_.st_mode & 0444;
  status.st_mode = own.is_directory ? S_IFDIR | readable | readable >> 2 : S_IFREG | readable;
  status.st_nlink = own.is_directory ? 2 + own.subdirectories : 1;
  status.st_uid = status_.st_uid;
  status.st_gid = status_.st_gid;
  status.st_size = static_cast<off_t>(own.size);
  status.st_blocks = static_cast<blkcnt_t>((own.size + sector - 1) / sector);
  status.st_blksize = good_read;
  status.st_atim = status_.st_atim;
  status.st_mtim = status_.st_mtim;
  status.st_ctim = status_.st_ctim;
  return entry;
}

void file_system::look_up(fuse_req_t request, tree::node_id directory, const char* name) const {
  const tree::node_id found = tree_.find(directory, name);
  fuse_entry_param entry = entry_of(found);
  if (found == tree::root) entry.ino = 0;  // A missing name, which may be cached too.
  fuse_reply_entry(request, &entry);
}

void file_system::list(fuse_req_t request, tree::node_id directory, std::size_t size, off_t offset,
                       bool with_status) const {
  const tree::node& own = tree_[directory];
  std::string buffer(size, '\0');
  std::size_t used = 0;
  for (auto index = static_cast<std::size_t>(offset); index < own.children.size() + 2; ++index) {
    const bool dots = index < 2;
    const tree::node_id id = !dots ? own.children[index - 2] : index == 0 ? directory : own.parent;
    const char* name = !dots ? tree_[id].name->c_str() : index == 0 ? "." : "..";
    const fuse_entry_param entry = entry_of(id);
    const auto next = static_cast<off_t>(index + 1);
    char* const place = buffer.data() + used;
    const std::size_t needed =
        with_status ? fuse_add_direntry_plus(request, place, size - used, name, &entry, next)
                    : fuse_add_direntry(request, place, size - used, name, &entry.attr, next);
    if (needed > size - used) break;
    used += needed;
  }
  fuse_reply_buf(request, buffer.data(), used);
}

// The kernel tries a failed read again, page by page.
void file_system::report(const std::string& problem) {
  const std::scoped_lock lock(report_mutex_);
  if (problem != last_problem_) say(name_ + ": " + problem);
  last_problem_ = problem;
}

void file_system::read(fuse_req_t request, tree::node_id file, std::size_t size, off_t offset) {
  const tree::node& own = tree_[file];
  const std::uint64_t from = std::min(static_cast<std::uint64_t>(offset), own.size);
  size = std::min<std::uint64_t>(size, own.size - from);
  thread_local std::string buffer;
  if (buffer.size() < size) buffer.resize(size);
  try {
    source_.read(own.offset + from, buffer.data(), size);
    fuse_reply_buf(request, buffer.data(), size);
  } catch (const memory_error& problem) {
    report(problem.what() + std::string("; raise --memory"));
    fuse_reply_err(request, ENOMEM);
  } catch (const error& problem) {
    report(problem.what());
    fuse_reply_err(request, EIO);
  }
}

void file_system::describe(fuse_req_t request) const {
  struct statvfs status {};
  status.f_bsize = good_read;
  status.f_frsize = sector;
  status.f_blocks = (source_.size() + sector - 1) / sector;
  status.f_files = tree_.size();
  status.f_namemax = NAME_MAX;
  fuse_reply_statfs(request, &status);
}

const fuse_lowlevel_ops& file_system::operations() {
  static const fuse_lowlevel_ops all = [] {
    fuse_lowlevel_ops ops{};
    // Otherwise every read would first ask whether the file has changed.
    ops.init = [](void*, fuse_conn_info* link) {
      link->want &= ~unsigned{FUSE_CAP_AUTO_INVAL_DATA};
    };
    ops.lookup = [](fuse_req_t request, fuse_ino_t inode, const char* name) {
      answer(request, [&](file_system& own) { own.look_up(request, node_of(inode), name); });
    };
    ops.getattr = [](fuse_req_t request, fuse_ino_t inode, fuse_file_info*) {
      const fuse_entry_param entry = owner_of(request).entry_of(node_of(inode));
      fuse_reply_attr(request, &entry.attr, for_ever);
    };
    ops.open = ops.opendir = open_cached;
    ops.read = [](fuse_req_t request, fuse_ino_t inode, std::size_t size, off_t offset,
                  fuse_file_info*) {
      answer(request, [&](file_system& own) { own.read(request, node_of(inode), size, offset); });
    };
    ops.readdir = [](fuse_req_t request, fuse_ino_t inode, std::size_t size, off_t offset,
                     fuse_file_info*) {
      answer(request,
             [&](file_system& own) { own.list(request, node_of(inode), size, offset, false); });
    };
    ops.readdirplus = [](fuse_req_t request, fuse_ino_t inode, std::size_t size, off_t offset,
                         fuse_file_info*) {
      answer(request,
             [&](file_system& own) { own.list(request, node_of(inode), size, offset, true); });
    };
    ops.statfs = [](fuse_req_t request, fuse_ino_t) { owner_of(request).describe(request); };
    return ops;
  }();
  return all;
}

}  // namespace lzend::mount
