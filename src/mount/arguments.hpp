#pragma once

#include <fuse_lowlevel.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace lzend::mount {

/// The command line: our own options, FUSE's common ones, and what is left for its session.
class arguments {
 public:
  /// Throws `tool::usage_error`.
  arguments(int argc, char** argv);
  arguments(const arguments&) = delete;
  arguments& operator=(const arguments&) = delete;
  ~arguments();

  std::string archive_path;
  std::vector<std::string> bases;
  std::uint64_t memory = 0;
  bool inside = false;
  bool originals = false;
  /// Whether other users may come in.
  bool shared = false;
  std::optional<unsigned> uid;
  std::optional<unsigned> gid;
  unsigned umask = 0;
  /// libfuse wants it both as an option and in the answer to the first request.
  unsigned max_read = 0;
  fuse_cmdline_opts common{};
  fuse_args rest;

 private:
  static int take(void* self, const char* word, int key, fuse_args* rest);
  void read_numbers();
  void add_mount_options();

  std::string memory_word_ = "0";
  bool has_archive_ = false;
  std::vector<std::string> numbers_;  // Such as "uid=0".
};

const char* mount_help();

}  // namespace lzend::mount
