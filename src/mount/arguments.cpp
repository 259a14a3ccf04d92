#include "arguments.hpp"

#include <lzend/lzend.hpp>

#include <array>
#include <cstdlib>
#include <stdexcept>
#include <utility>

#include "../cli/units.hpp"

namespace lzend::mount {
namespace {

enum key : int { memory_key, shared_key };

// To libfuse, a space stands for a value in the same word or in the next.
constexpr unsigned long no_field = -1U;
constexpr std::array<fuse_opt, 7> own_options = {{{"--memory=", no_field, memory_key},
                                                  {"--memory ", no_field, memory_key},
                                                  {"-M ", no_field, memory_key},
                                                  {"memory=", no_field, memory_key},
                                                  {"allow_other", no_field, shared_key},
                                                  {"allow_root", no_field, shared_key},
                                                  {nullptr, 0, 0}}};

}  // namespace

int arguments::take(void* self, const char* word, int key, fuse_args* /*rest*/) {
  constexpr int drop = 0;
  constexpr int keep = 1;
  arguments& own = *static_cast<arguments*>(self);
  if (key == FUSE_OPT_KEY_NONOPT && !own.has_archive_) {
    own.archive_path = word;
    own.has_archive_ = true;
    return drop;
  }
  own.shared_ = own.shared_ || key == shared_key;
  if (key != memory_key) return keep;
  std::string_view value = word;
  for (const std::string_view start : {"-M", "--", "memory", "="}) {
    if (value.starts_with(start)) value.remove_prefix(start.size());
  }
  own.memory_word_ = value;
  return drop;
}

// The last option wins, so a user can change the names, but cannot make the mount writable.
void arguments::add_mount_options() {
  fuse_opt_add_arg(&rest, shared_ ? "-oro,default_permissions" : "-oro");
  char* options = nullptr;
  fuse_opt_add_opt(&options, "-osubtype=lzend");
  fuse_opt_add_opt_escaped(&options, ("fsname=" + archive_path).c_str());
  fuse_opt_insert_arg(&rest, 1, options);
  std::free(options);
}

arguments::arguments(int argc, char** argv) : rest{argc, argv, 0} {
  if (fuse_opt_parse(&rest, this, own_options.data(), take) != 0 ||
      fuse_parse_cmdline(&rest, &common) != 0) {
    throw std::invalid_argument("the arguments are wrong");
  }
  if (common.show_help != 0 || common.show_version != 0) return;
  if (common.mountpoint == nullptr) throw std::invalid_argument("give an archive and a directory");
  const auto size = cli::parse_memory(memory_word_);
  if (!size) {
    throw std::invalid_argument("--memory: '" + printable(memory_word_) +
                                "' is not a size such as 512Mi");
  }
  memory = *size != 0 ? *size : default_memory_budget();
  add_mount_options();
}

arguments::~arguments() {
  std::free(common.mountpoint);
  fuse_opt_free_args(&rest);
}

const char* mount_help() {
  return R"(Usage: lzend-mount [OPTION]... ARCHIVE DIRECTORY
Show the members of an lzend archive as read-only files.
To unmount: fusermount3 -u DIRECTORY

  -M, --memory SIZE   bound the peak memory (75% of what is allowed)
  -f                  stay in the foreground
  -s                  use one thread
  -d                  print every request; implies -f
  -o OPTION,...       options of FUSE, such as allow_other; also memory=SIZE
  -h, --help          show this help
  -V, --version       show the version
)";
}

}  // namespace lzend::mount
