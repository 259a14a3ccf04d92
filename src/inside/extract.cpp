#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <lzend/extract.hpp>
#include <lzend/text.hpp>
#include <lzend/url.hpp>

#include <array>
#include <filesystem>
#include <set>
#include <unordered_map>
#include <utility>

#include "base/system.hpp"

namespace lzend {
namespace {

using detail::throw_system_error;
using detail::u64;

void check(int result) {
  if (result != 0) throw_system_error("");
}

std::array<timespec, 2> times_of(const entry& file) {
  return {{{0, UTIME_OMIT}, {file.seconds, file.nanoseconds}}};
}

/// The directories and the name of a path.
std::pair<std::string_view, std::string> split(std::string_view path) {
  const std::size_t start = path.rfind('/') + 1;
  return {path.substr(0, start == 0 ? 0 : start - 1), std::string(path.substr(start))};
}

/// Opens directories below a root one name at a time, and never through a link.
class directory_walker {
 public:
  directory_walker(const std::string& root, unsigned mode) : mode_(mode) {
    std::error_code ignored;
    std::filesystem::create_directories(root, ignored);
    root_.reset(open(root.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
    if (root_.get() < 0) throw_system_error(printable(root));
  }

  /// Opens a directory, and makes those on its path that are missing. The descriptor lasts until
  /// the next call.
  int enter(std::string_view path) {
    if (path.empty()) return root_.get();
    if (path == last_path_) return last_.get();
    const bool below = !last_path_.empty() && path.starts_with(last_path_ + '/');
    std::size_t start = below ? last_path_.size() + 1 : 0;
    last_path_.clear();
    for (std::size_t end = 0; start < path.size(); start = end + 1) {
      end = std::min(path.find('/', start), path.size());
      step(start == 0 ? root_.get() : last_.get(), path.substr(0, end), start);
    }
    last_path_ = path;
    return last_.get();
  }

  [[nodiscard]] bool has_made(const std::string& path) const { return made_.contains(path); }
  void forget_made() { made_.clear(); }

 private:
  void step(int parent, std::string_view path, std::size_t name_start) {
    const std::string name(path.substr(name_start));
    constexpr int flags = O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC;
    int opened = openat(parent, name.c_str(), flags);
    if (opened < 0 && errno == ENOENT) {
      if (mkdirat(parent, name.c_str(), mode_) == 0) {
        made_.emplace(path);
      } else if (errno != EEXIST) {
        throw_system_error("");
      }
      opened = openat(parent, name.c_str(), flags);
    }
    if (opened < 0 && (errno == ENOTDIR || errno == ELOOP)) {
      throw error(
          errc::io,
          "'" + printable(path) + "' is in the way: it is a link or a file, and no directory",
          std::make_error_code(std::errc::not_a_directory));
    }
    if (opened < 0) throw_system_error("");
    last_.reset(opened);
  }

  unsigned mode_;
  owned_descriptor root_;
  owned_descriptor last_;
  std::string last_path_;
  std::set<std::string, std::less<>> made_;
};

/// A temporary name in a directory. Its file is removed in the end, unless it has been renamed.
class temporary_name {
 public:
  temporary_name(int directory, const std::string& directory_path, const temporary_callback& tell)
      : directory_(directory),
        name_(detail::temporary_name()),
        path_(directory_path + '/' + name_),
        tell_(tell) {
    if (tell_) tell_(path_.c_str());
  }
  temporary_name(const temporary_name&) = delete;
  temporary_name& operator=(const temporary_name&) = delete;
  ~temporary_name() {
    if (!renamed_) unlinkat(directory_, get(), 0);
    if (tell_) tell_(nullptr);
  }

  [[nodiscard]] const char* get() const { return name_.c_str(); }
  void rename_to(const std::string& name, bool replace) {
    detail::rename_within(directory_, get(), name.c_str(), replace);
    renamed_ = true;
  }

 private:
  int directory_;
  std::string name_;
  std::string path_;
  const temporary_callback& tell_;
  bool renamed_ = false;
};

class extractor {
 public:
  extractor(const contents& source, const extract_options& options)
      : source_(source),
        options_(options),
        directory_mode_(0700 | (options.mode & 0066) | (options.mode & 0044) >> 2),
        here_(options.directory, directory_mode_),
        elsewhere_(options.directory, directory_mode_) {
    if (options.keep >= 0) check(fstat(options.keep, &kept_));
  }

  template <class Work>
  void attempt(const std::string& path, Work work) try {
    work();
  } catch (const error& problem) {
    // A disk may be too full even for a name.
    if (problem.code() == std::errc::no_space_on_device &&
        problem.what() == problem.code().message())
      throw_for(path, problem);
    // A full disk or budget, or a server that fails, ends the work: it would fail every later file.
    if (!options_.on_problem || problem.cause() == errc::out_of_memory ||
        dynamic_cast<const url_error*>(&problem) != nullptr ||
        problem.code() == std::errc::no_space_on_device) {
      throw;
    }
    options_.on_problem(path, problem);
  }

  void write(const selected_file& next) {
    const entry& file = next.file;
    if (source_.is_cut(next.member)) throw error(errc::truncated, "its end is missing");
    if (next.member != member_) begin_member(next);
    if (file.type == entry_type::directory) {
      directories_.push_back(file);
      if (file.name.ends_with("/.")) directories_.back().name.resize(file.name.size() - 2);
      file.name == "." ? directories_.pop_back()
                       : static_cast<void>(here_.enter(directories_.back().name));
    } else if (file.type != entry_type::special) {
      write_file_or_link(next);
    }
    if (options_.on_entry) options_.on_entry(file, file.type != entry_type::special);
  }

  // A directory gets its mode and its time once all in it is written. One that was there before
  // stays as it was.
  void finish() {
    std::ranges::sort(directories_, std::greater(), &entry::name);
    for (const entry& next : directories_) {
      if (!here_.has_made(next.name)) continue;
      attempt(next.name, [&] {
        const owned_descriptor opened(openat(here_.enter(next.name), ".", O_RDONLY | O_CLOEXEC));
        struct stat status {};
        check(fstat(opened.get(), &status));
        check(futimens(opened.get(), times_of(next).data()));
        check(fchmod(opened.get(), status.st_mode & (next.mode | S_ISGID) & 02777));
      });
    }
    directories_.clear();
    here_.forget_made();
  }

 private:
  // Nothing is kept from one member to the next, and within a tar only what a hard link needs.
  void begin_member(const selected_file& first) {
    finish();
    member_ = first.member;
    written_.clear();
    const auto listing = first.file.in_tar ? source_.inside(member_) : nullptr;
    if (!listing) return;
    for (const entry& next : listing->entries) {
      if (next.type == entry_type::hard_link) written_[next.offset];
    }
  }

  void write_file_or_link(const selected_file& next) {
    const entry& file = next.file;
    const auto [folder, name] = split(file.name);
    const int directory = here_.enter(folder);
    if (struct stat old{}; fstatat(directory, name.c_str(), &old, AT_SYMLINK_NOFOLLOW) == 0) {
      if (options_.keep >= 0 && detail::is_one_file(old, kept_)) {
        throw error(errc::bad_argument, "is the archive itself");
      }
      errno = EEXIST;
      if (!options_.overwrite) throw_system_error("");
    }
    temporary_name temporary(directory, options_.directory + '/' + std::string(folder),
                             options_.on_temporary);
    if (file.type == entry_type::symbolic_link) {
      check(symlinkat(file.link.c_str(), directory, temporary.get()));
      check(utimensat(directory, temporary.get(), times_of(file).data(), AT_SYMLINK_NOFOLLOW));
    } else if (!link_to_twin(file, directory, temporary.get())) {
      write_bytes(next, directory, temporary.get());
    }
    temporary.rename_to(name, options_.overwrite);
    const auto linked = file.has_bytes() ? written_.find(file.offset) : written_.end();
    if (linked != written_.end() && linked->second.empty()) linked->second = file.name;
  }

  /// False if the file that a hard link leads to has not been written, or cannot be linked to.
  bool link_to_twin(const entry& file, int directory, const char* name) {
    const auto twin =
        file.type == entry_type::hard_link ? written_.find(file.offset) : written_.end();
    if (twin == written_.end() || twin->second.empty()) return false;
    const auto [folder, twin_name] = split(twin->second);
    return linkat(elsewhere_.enter(folder), twin_name.c_str(), directory, name, 0) == 0;
  }

  void write_bytes(const selected_file& next, int directory, const char* name) const {
    const entry& file = next.file;
    owned_descriptor out(openat(directory, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                                file.in_tar ? file.mode & 0777 : options_.mode));
    if (out.get() < 0) throw_system_error("");
    {
      sparse_writer holes(out.get());
      const auto put = [&](std::string_view bytes) {
        writing(file,
                [&] { options_.sparse ? holes.write(bytes) : write_fully(out.get(), bytes); });
        if (options_.on_bytes) options_.on_bytes(bytes.size());
      };
      if (file.data.empty() || !options_.sparse) {
        source_.copy(file, {0, file.size}, put, next.planned_end);
      } else {
        u64 done = 0;
        u64 stored = file.offset;
        for (const extent& part : file.data) {
          holes.skip(part.offset - std::exchange(done, part.end()));
          source_.source().copy(stored, part.size, put, next.planned_end);
          stored += part.size;
        }
        holes.skip(file.size - done);
      }
      writing(file, [&] { holes.finish(); });
    }
    if (file.in_tar) check(futimens(out.get(), times_of(file).data()));
    writing(file, [&] {
      if (!out.reset()) throw_system_error("write error");
    });
  }

  /// A fault in this work is that of the new file, and not of the archive.
  template <class Work>
  void writing(const entry& file, Work work) const try {
    work();
  } catch (const error& problem) {
    throw_for(file.name, problem);
  }

  [[noreturn]] void throw_for(const std::string& path, const error& problem) const {
    const std::string place = (std::filesystem::path(options_.directory) / path).lexically_normal();
    throw error(problem.cause(), printable(place) + ": " + problem.what(), problem.code());
  }

  const contents& source_;
  const extract_options& options_;
  unsigned directory_mode_;
  directory_walker here_;
  directory_walker elsewhere_;
  struct stat kept_ {};
  std::vector<entry> directories_;
  std::size_t member_ = ~std::size_t{0};
  /// By their offset, the files of this member that hard links lead to. Empty until written.
  std::unordered_map<u64, std::string> written_;
};

}  // namespace

void extract(const contents& source, const selection& wanted, const extract_options& options) {
  extractor out(source, options);
  selection patient = wanted;
  if (!patient.on_damage) patient.on_damage = options.on_problem;
  const std::vector<std::string> unmatched = source.select(patient, [&](const selected_file& next) {
    out.attempt(next.file.name, [&] { out.write(next); });
    return true;
  });
  out.finish();
  for (const std::string& pattern : unmatched)
    out.attempt("", [&] { throw no_match_error(pattern); });
}

}  // namespace lzend
