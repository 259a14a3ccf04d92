#pragma once

#include <fuse_lowlevel.h>
#include <sys/stat.h>

#include <mutex>

#include "tree.hpp"

namespace lzend::mount {

/// Answers the kernel's requests from an archive, on many threads. Nothing ever changes, so the
/// kernel may cache all that it is told.
class file_system {
 public:
  /// `status` is that of the archive's file, and `name` its name in messages.
  file_system(archive source, const std::string& own_name, const struct stat& status,
              std::string name);

  /// For a session whose user data is a `file_system`.
  static const fuse_lowlevel_ops& operations();

 private:
  [[nodiscard]] fuse_entry_param entry_of(tree::node_id id) const;
  void look_up(fuse_req_t request, tree::node_id directory, const char* name) const;
  void list(fuse_req_t request, tree::node_id directory, std::size_t size, off_t offset,
            bool with_status) const;
  void read(fuse_req_t request, tree::node_id file, std::size_t size, off_t offset);
  void describe(fuse_req_t request) const;
  void report(const std::string& problem);

  archive source_;
  tree tree_;
  struct stat status_;
  std::string name_;
  std::mutex report_mutex_;
  std::string last_problem_;
};

}  // namespace lzend::mount
