#include "mount/arguments.hpp"

#include <lzend/lzend.hpp>

#include <array>
#include <charconv>
#include <cstdlib>
#include <stdexcept>
#include <utility>

#include "tool/failure.hpp"
#include "tool/flag_table.hpp"

namespace lzend::mount {
namespace {

enum key : int {
  memory_key,
  base_key,
  shared_key,
  inside_key,
  originals_key,
  number_key,
  read_key
};

// To libfuse, a space stands for a value in the same word or in the next.
constexpr unsigned long no_field = -1U;
constexpr std::array<fuse_opt, 17> our_options = {{{"--memory=", no_field, memory_key},
                                                   {"--memory ", no_field, memory_key},
                                                   {"-M ", no_field, memory_key},
                                                   {"memory=", no_field, memory_key},
                                                   {"--base=", no_field, base_key},
                                                   {"--base ", no_field, base_key},
                                                   {"base=", no_field, base_key},
                                                   {"allow_other", no_field, shared_key},
                                                   {"allow_root", no_field, shared_key},
                                                   {"inside", no_field, inside_key},
                                                   {"originals", no_field, originals_key},
                                                   {"--originals", no_field, originals_key},
                                                   {"uid=", no_field, number_key},
                                                   {"gid=", no_field, number_key},
                                                   {"umask=", no_field, number_key},
                                                   {"max_read=", no_field, read_key},
                                                   {nullptr, 0, 0}}};

}  // namespace

int arguments::take(void* self, const char* word, int key, fuse_args* /*rest*/) {
  constexpr int drop = 0;
  constexpr int keep = 1;
  arguments& given = *static_cast<arguments*>(self);
  if (key == FUSE_OPT_KEY_NONOPT && !given.has_archive_) {
    given.archive_path = word;
    given.has_archive_ = true;
    return drop;
  }
  // libfuse would quote it.
  if (key == FUSE_OPT_KEY_NONOPT && names_url(word)) return -1;
  given.shared = given.shared || key == shared_key;
  given.inside = given.inside || key == inside_key;
  given.originals = given.originals || key == originals_key;
  if (key == number_key || key == read_key) given.numbers_.emplace_back(word);
  if (key == inside_key || key == originals_key || key == number_key) return drop;
  if (key != memory_key && key != base_key) return keep;
  std::string_view value = word;
  for (const std::string_view start : {"-M", "--", key == base_key ? "base" : "memory", "="}) {
    if (value.starts_with(start)) value.remove_prefix(start.size());
  }
  (key == base_key ? given.bases.emplace_back() : given.memory_word_) = value;
  return drop;
}

void arguments::read_numbers() {
  for (const std::string_view word : numbers_) {
    const std::string_view name = word.substr(0, word.find('='));
    const std::string_view digits = word.substr(name.size() + 1);
    unsigned value = 0;
    const auto [end, problem] =
        std::from_chars(digits.begin(), digits.end(), value, name == "umask" ? 8 : 10);
    if (problem != std::errc() || end != digits.end()) tool::refuse_value(name, digits, "a number");
    if (name == "umask") umask = value;
    if (name == "max_read") max_read = value;
    if (name == "uid") uid = value;
    if (name == "gid") gid = value;
  }
}

// The last option wins, so a user can change the names, but cannot make the mount writable.
void arguments::add_mount_options() {
  fuse_opt_add_arg(&rest, shared ? "-oro,nosuid,nodev,default_permissions" : "-oro,nosuid,nodev");
  char* options = nullptr;
  fuse_opt_add_opt(&options, "-osubtype=lzend");
  fuse_opt_add_opt_escaped(&options, ("fsname=" + without_secrets(archive_path)).c_str());
  fuse_opt_insert_arg(&rest, 1, options);
  std::free(options);
}

arguments::arguments(int argc, char** argv) : rest{argc, argv, 0} {
  if (fuse_opt_parse(&rest, this, our_options.data(), take) != 0 ||
      fuse_parse_cmdline(&rest, &common) != 0) {
    throw tool::usage_error("the arguments are wrong");
  }
  if (common.show_help != 0 || common.show_version != 0) return;
  if (common.mountpoint == nullptr) throw tool::usage_error("give an archive and a directory");
  if (inside && originals)
    throw tool::usage_error("-o inside shows the text, and does not go with -o originals");
  memory = tool::memory_from(memory_word_);
  if (memory == 0) memory = default_memory_budget();
  read_numbers();
  add_mount_options();
}

arguments::~arguments() {
  std::free(common.mountpoint);
  fuse_opt_free_args(&rest);
}

const char* mount_help() {
  return R"(Usage: lzend-mount [OPTION]... ARCHIVE DIRECTORY
Show the members of an lzend archive as read-only files.
ARCHIVE is a file, or an http:// or https:// URL.
To unmount: fusermount3 -u DIRECTORY

  -M, --memory SIZE   bound the peak memory (75% of what is allowed)
      --base ARCHIVE  the base of an increment (repeatable)
  -f                  stay in the foreground
  -s                  use one thread
  -d                  print every request; implies -f
  -o OPTION,...       options of FUSE, such as allow_other; also memory=SIZE,
                      base=ARCHIVE, uid=N, gid=N and umask=N
  -o inside           show tar members as directories, and a .fai beside
                      each FASTA member
  -o originals        show the gzip files that lzend --originals has kept, as
                      they came, in place of their text
  -h, --help          show this help
  -V, --version       show the version
)";
}

}  // namespace lzend::mount
