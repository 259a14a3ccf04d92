#include "cli/files/output.hpp"

#include <fcntl.h>

#include <array>
#include <charconv>
#include <filesystem>

#include "cli/files/input.hpp"
#include "tool/failure.hpp"
#include "tool/process.hpp"

namespace lzend::cli {
namespace {

namespace fs = std::filesystem;

mode_t allowed_by(const struct stat& source) {
  return S_ISREG(source.st_mode) ? (source.st_mode | 0600) & 0666 : 0666;
}

/// The number of the descriptor that a path such as /dev/fd/3 or /dev/stdout leads to.
std::optional<int> descriptor_named(fs::path path) {
  constexpr int most_links = 40;
  std::error_code problem;
  for (int i = 0; i < most_links && fs::is_symlink(path, problem); ++i) {
    if (fs::equivalent(path.parent_path() / ".", "/proc/self/fd", problem)) {
      return std::stoi(path.filename());
    }
    path = path.parent_path() / fs::read_symlink(path, problem);
  }
  return std::nullopt;
}

bool is_standard_output(const struct stat& status) {
  struct stat out {};
  return fstat(STDOUT_FILENO, &out) == 0 && out.st_dev == status.st_dev &&
         out.st_ino == status.st_ino;
}

}  // namespace

template <class Work>
void output::name_failure(Work work) const try {
  work();
} catch (const error& problem) {
  if (problem.code() == std::errc::file_exists) refuse_existing();
  throw failure(name_ + ": " + problem.what());
}

output::output(const std::optional<std::string>& path, const options& settings,
               protected_files& guarded, counter& written, mode_t mode)
    : name_(path ? printable(*path) : "(stdout)"),
      force_(settings.force),
      guarded_(guarded),
      written_(written) {
  struct stat status {};
  const bool exists = (path ? stat(path->c_str(), &status) : fstat(STDOUT_FILENO, &status)) == 0;
  if (exists && guarded.contains(status)) {
    throw failure(name_ + ": is also an input, or an earlier output, of this run");
  }
  if (path) {
    open_path(*path, settings, mode);
  } else {
    stream_.reset(dup(STDOUT_FILENO));
  }
  if (number() < 0) throw_errno(name_);
  const bool is_text =
      settings.mode->makes == product::text || settings.mode->makes == product::files;
  if (is_text && settings.sparse && sparse_writer::suits(number())) sparse_.emplace(number());
}

void output::open_path(const std::string& path, const options& settings, mode_t mode) {
  struct stat link {};
  struct stat status {};
  const bool named = lstat(path.c_str(), &link) == 0;
  if (!named && errno != ENOENT) throw_errno(name_);
  const bool exists = stat(path.c_str(), &status) == 0;

  // A link to one of our descriptors must not be replaced, whatever it leads to.
  if (exists && settings.output && S_ISLNK(link.st_mode)) {
    const int own =
        descriptor_named(path).value_or(is_standard_output(status) ? STDOUT_FILENO : -1);
    if (own >= 0) return static_cast<void>(stream_.reset(dup(own)));
  }
  if (exists && (S_ISDIR(status.st_mode) || (settings.output && !S_ISREG(status.st_mode)))) {
    if (S_ISBLK(status.st_mode) && !force_) refuse_existing();
    stream_.reset(open(path.c_str(), O_WRONLY | O_NOCTTY));
  } else {
    if (named && !force_) refuse_existing();
    name_failure([&] { file_.emplace(path, mode, remove_on_signal); });
  }
}

void output::refuse_terminal() const {
  if (isatty(number()) == 1 && !force_) {
    throw failure("an archive is not written to a terminal; use -f to force it, or -h for help");
  }
}

void output::refuse_existing() const {
  throw failure(name_ + ": already exists; use -f to overwrite it");
}

void output::write(std::string_view bytes) {
  const auto put = [&](std::string_view part) {
    name_failure([&] { sparse_ ? sparse_->write(part) : write_fully(number(), part); });
  };
  written_.add(bytes.size());
  if (is_file() && !first_byte_ && !bytes.empty()) {
    first_byte_ = bytes[0];
    put({"\0", 1});
    bytes.remove_prefix(1);
  }
  put(bytes);
}

void output::commit_file(const std::vector<struct stat>& sources, int model) {
  const std::string write_error = name_ + ": write error";
  if (first_byte_) {
    file_->sync_data();
    if (pwrite(number(), &*first_byte_, 1, 0) != 1) throw_errno(write_error);
  }
  struct stat status {};
  if (fstat(number(), &status) != 0) throw_errno(write_error);
  if (model >= 0) {
    file_->copy_access(model);
    const std::array<timespec, 2> times = {sources[0].st_atim, sources[0].st_mtim};
    futimens(number(), times.data());
  } else {
    // An input may have become more private since the file was made.
    mode_t mode = status.st_mode & 0777;
    for (const struct stat& source : sources) mode &= allowed_by(source);
    if (mode != (status.st_mode & 0777)) fchmod(number(), mode);
  }
  file_->commit(force_);
  guarded_.add(status);
}

void output::commit(const std::vector<struct stat>& sources, int model) {
  name_failure([&] {
    if (sparse_) sparse_->finish();
    if (file_) commit_file(sources, model);
  });
  if (!stream_.reset()) throw_errno(name_ + ": write error");
}

}  // namespace lzend::cli
