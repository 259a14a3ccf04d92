#pragma once

#include <sys/stat.h>

#include <cerrno>
#include <span>
#include <string>
#include <system_error>

#include "base/bits.hpp"

namespace lzend::detail {

/// Throws the `errc::io` for `errno`. An empty `action` leaves only the system's words.
[[noreturn]] void throw_system_error(const std::string& action);

inline bool is_one_file(const struct stat& one, const struct stat& other) {
  return one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

/// Waits for `poll_events`, unless the caller is stopped.
void wait_until_ready(int descriptor, short poll_events);

/// Says whether a read or a write that has just failed is worth another try. If the descriptor
/// was not ready for `poll_events`, it waits until it is.
bool wait_to_retry(int descriptor, short poll_events);

/// These fill `out` from a descriptor's position on, or from an offset of its file. They return how
/// many bytes came, which is fewer only at the end.
u64 read_stream(int descriptor, std::span<char> out);
u64 read_file_at(int descriptor, u64 offset, std::span<char> out);

u64 size_of_file(int descriptor);

/// Throws for the result of a sync that has failed.
void check_sync(int result);

/// A name for a file that is being written. It is short, so it fits wherever the final one does.
std::string temporary_name();

/// Opens a file with no name in TMPDIR or else /var/tmp. The result is -1 if that fails.
int open_nameless_file();
/// Throws an `errc::io` that names that directory, as the file has no name of its own.
[[noreturn]] void throw_nameless_file_error(std::error_code cause = {errno,
                                                                     std::generic_category()});
/// Throws as that does.
void write_nameless_file(int descriptor, std::string_view bytes);

/// Both names count from `directory`. Unless `replace` is set, a file that has the new name is
/// kept, and the error's code is `std::errc::file_exists`.
void rename_within(int directory, const char* from, const char* to, bool replace);

/// The name behind the last slash.
inline const char* last_part(const std::string& path) { return &path[path.rfind('/') + 1]; }

/// Opens the directory that holds a path, for use with `openat`. The caller closes it.
int open_directory_of(const std::string& path);

/// A path that leads to the same place after the working directory has changed. It stays as it is
/// if the way to that directory is closed or too long.
std::string anchored(std::string path);

/// Where the symbolic links at the end of a path lead. That file may be yet to be made.
std::string behind_links(const std::string& given);

/// 64 bits that differ from run to run. It needs no file, and never fails.
u64 random_word();

}  // namespace lzend::detail
