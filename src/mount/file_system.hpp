#pragma once

#include <fuse_lowlevel.h>

#include <lzend/text.hpp>

#include <mutex>

#include "mount/view.hpp"
#include "tool/messages.hpp"

namespace lzend::mount {

/// Answers the kernel's requests from an archive, on many threads. Nothing ever changes, so the
/// kernel may cache all that it is told.
class file_system {
 public:
  /// The first three are as for a `view`. `name` is the archive's, in messages.
  file_system(contents source, const struct stat& model, bool inside, std::string name,
              const tool::process_budget& budget)
      : view_(std::move(source), model, inside,
              [this](const std::string& path, const error& problem) {
                report("'" + printable(path) +
                       "' is shown as bytes alone: " + tool::explain(problem, budget_, true));
              }),
        name_(std::move(name)),
        budget_(budget) {}

  void set_max_read(unsigned bytes) { max_read_ = bytes; }
  /// Work for a request is given up once this session is to end.
  void set_session(fuse_session* session) { session_ = session; }

  /// For a session whose user data is a `file_system`.
  static const fuse_lowlevel_ops& operations();

 private:
  /// Calls a function of the request's file system. No exception may pass through libfuse.
  template <auto Function, class... Arguments>
  static void answer(fuse_req_t request, fuse_ino_t inode, Arguments... arguments);

  fuse_entry_param entry_of(view::file_id file);
  void look_up(fuse_req_t request, view::file_id directory, const char* name);
  void describe_file(fuse_req_t request, view::file_id file);
  void read_link(fuse_req_t request, view::file_id file);
  template <bool WithStatus>
  void list(fuse_req_t request, view::file_id directory, std::size_t size, off_t offset,
            fuse_file_info* opened);
  void read(fuse_req_t request, view::file_id file, std::size_t size, off_t offset,
            fuse_file_info* opened);
  void describe_all(fuse_req_t request, view::file_id any);
  void report(const std::string& problem);

  view view_;
  std::string name_;
  tool::process_budget budget_;
  fuse_session* session_ = nullptr;
  unsigned max_read_ = 0;
  std::mutex report_mutex_;
  std::string last_problem_;
};

}  // namespace lzend::mount
