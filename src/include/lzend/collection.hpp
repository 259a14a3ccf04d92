// Writing and reading an archive of files, with the choices made that most programs want. The C
// interface and the Python package are these two classes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <lzend/archive.hpp>
#include <lzend/entry.hpp>
#include <lzend/export.hpp>
#include <lzend/extra_options.hpp>
#include <lzend/search.hpp>
#include <lzend/sources.hpp>

namespace lzend {

/// Writes members whose sizes need not be known, plain or compressed, to a file or a callback. Of
/// its `extra_options` it takes the bases, `in_place`, `may_spool`, `on_warning` and the stop
/// token. With `originals`, each member is a file as it came, and a gzip file's text gets its name
/// `without_compression_suffix`, if that is free. Text outside members is then refused.
///
/// Only `finish` completes the archive. Without it, or after a failure, a path is as it was before.
/// A call out of order, or a name that is taken, is `errc::bad_argument` and changes nothing. After
/// any other exception, every later call throws that again.
///
/// One thread at a time may use it. In the child of a `fork`, its calls throw, and its destructor
/// leaves the parent's file alone.
class LZEND_API collection_writer {
 public:
  /// For `parser_options::level`: that of the archive or base which it goes on from, and else 3.
  static constexpr int usual_level = -1;

  enum class mode {
    replace,  ///< The new file takes the place and the permissions of an old one.
    create,   ///< A file that exists is `errc::io`, with the code `std::errc::file_exists`.
    append,   ///< As by an `archive_appender`.
  };

  collection_writer(byte_callback output, const parser_options& options,
                    const extra_options& extra = {});
  /// It follows symbolic links. What is no regular file, such as a FIFO, is simply written to.
  /// It refuses to replace a base that was given by path or descriptor.
  collection_writer(const std::string& path, mode how, const parser_options& options,
                    const extra_options& extra = {});
  collection_writer(const collection_writer&) = delete;
  collection_writer& operator=(const collection_writer&) = delete;
  ~collection_writer();

  /// Has the bytes decompressed first. Each member is a source of its own, and so is the text
  /// between two. It must not come in the midst of one.
  void set_source(compression format);

  /// What is written between these two gets the name. If the archive has members, any other text
  /// becomes one too: "unnamed", or the first free one of "unnamed.2", "unnamed.3" and so on.
  void begin_member(std::string_view name);
  void end_member();

  void write(std::string_view bytes);
  /// It is refused while a member has not ended.
  void finish();

 private:
  class state;
  std::unique_ptr<state> state_;
};

/// Reads members, and the files inside those that are tars. Of its `extra_options` it takes what an
/// `archive` and a `contents` do. A torn increment at the end is left out, and `on_warning` hears
/// of that, and of tars that are cut or odd. With `originals`, it refuses to search.
///
/// All functions are safe from many threads, and copies share the file. In the child of a `fork`,
/// it reads the index again and goes on, whatever the parent's threads were doing.
class LZEND_API collection_reader {
 public:
  using file_callback = std::function<bool(const entry& file)>;
  using match_callback = std::function<bool(const entry& file, std::uint64_t offset)>;

  /// It also takes a path that `names_url`.
  explicit collection_reader(const std::string& path, const archive_options& options = {},
                             const extra_options& extra = {});
  /// Reads from the descriptor's current position on. The caller keeps it, and may close it.
  explicit collection_reader(int descriptor, const archive_options& options = {},
                             const extra_options& extra = {});
  explicit collection_reader(std::shared_ptr<const storage> bytes,
                             const archive_options& options = {}, const extra_options& extra = {});

  /// Differs for each opening of an archive in this process. An entry would give another one's
  /// bytes there, so whoever hands entries out can note this with them.
  [[nodiscard]] std::uint64_t serial() const;

  /// All the text, as one file with no name.
  [[nodiscard]] entry text() const;
  /// As `contents::find`.
  [[nodiscard]] entry find(std::string_view name) const;
  /// Passes on what the patterns of a `selection` match, or else all, until `take` returns false.
  /// With `inside`, tar members stand for their entries. A member has the name that it was stored
  /// under, which need not be a safe path.
  void list(const std::vector<std::string>& patterns, bool inside, const file_callback& take) const;
  /// Passes on each occurrence of a string in those files, as `find_in_files` does.
  void search(const string_finder& wanted, const std::vector<std::string>& patterns, bool inside,
              const match_callback& take) const;

  /// How many of `length` bytes from `offset` on a file has. Throws `errc::bad_argument` for a
  /// directory, a symbolic link or a device.
  static std::uint64_t readable(const entry& file, std::uint64_t offset, std::uint64_t length);
  /// Reads as many, and returns that number. If its first use is to read `text()` in order, from
  /// start to end, that goes as fast as a decoder, and checks the hashes of the text too.
  std::size_t read(const entry& file, std::uint64_t offset, char* buffer, std::size_t length) const;

  /// These show the archive as a tree of safe paths, as lzend-mount(1) does. With `inside`, tar
  /// members are directories. The path of the root is empty.
  [[nodiscard]] std::optional<entry> entry_at(std::string_view path, bool inside) const;
  void list_directory(std::string_view path, bool inside, const entry_callback& take) const;

 private:
  class state;
  std::shared_ptr<state> state_;
};

}  // namespace lzend
