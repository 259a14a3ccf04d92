#pragma once

#include <fuse_lowlevel.h>

#include <cstdint>
#include <string>

namespace lzend::mount {

/// The command line: our own options, FUSE's common ones, and what is left for its session.
class arguments {
 public:
  /// Throws `std::invalid_argument`.
  arguments(int argc, char** argv);
  arguments(const arguments&) = delete;
  arguments& operator=(const arguments&) = delete;
  ~arguments();

  std::string archive_path;
  std::uint64_t memory = 0;
  fuse_cmdline_opts common{};
  fuse_args rest;

 private:
  static int take(void* self, const char* word, int key, fuse_args* rest);
  void add_mount_options();

  std::string memory_word_ = "0";
  bool has_archive_ = false;
  bool shared_ = false;
};

const char* mount_help();

}  // namespace lzend::mount
