#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <lzend/codec.hpp>
#include <lzend/error.hpp>
#include <lzend/export.hpp>
#include <lzend/extra_options.hpp>
#include <lzend/phrase.hpp>
#include <lzend/storage.hpp>
#include <lzend/writer.hpp>

namespace lzend {

namespace detail {
struct archive_access;
}

/// A named stretch of the text. The name is any bytes.
struct member {
  std::string name;
  std::uint64_t offset = 0;
  std::uint64_t size = 0;
};

/// What the index says. For concatenated archives, it covers them all.
struct archive_info {
  lzend::format format = lzend::format::lzend;
  lzend::parsing parsing = lzend::parsing::greedy;
  std::uint64_t text_size = 0;
  std::uint64_t file_size = 0;
  std::uint64_t phrases = 0;
  /// The largest limit; `no_limit` if there is none, or the file does not say.
  std::uint64_t limit = no_limit;
  std::uint64_t frames = 0;
  /// The memory budget that decoding the largest frame from front to back needs. A packed archive
  /// in a file can do with less.
  std::uint64_t decode_memory = 0;
  std::vector<member> members;
  /// The highest level among packed archives; 0 if there is none.
  int level = 0;
  /// Whether some of the text was changed before it was parsed: line ends taken out, or DNA turned
  /// round or changed in case.
  bool unwrapped = false;
  /// Where the text of a torn archive is missing, if `archive_options::on_warning` let one pass.
  /// Offsets beyond it do not count the missing bytes.
  std::optional<std::uint64_t> torn_at = std::nullopt;
};

struct archive_options {
  /// Bytes that caches, loaded frames and names may take; 0 is `default_memory_budget()`.
  std::uint64_t memory = 0;
  /// If set, an archive that is torn off behind whole ones is left out, and this hears of it.
  /// Otherwise such a file is refused as `errc::truncated`.
  warning_callback on_warning = nullptr;
  /// How many blocks of a packed archive are decoded at once; 0 is one for each core.
  unsigned threads = 0;
};

struct rewrite_options {
  lzend::format format = lzend::format::lzend;
  /// As in `writer_options`.
  unsigned int_size = 5;
  /// If set, the text is parsed again with these options, and concatenated archives share again.
  /// Otherwise the phrases are kept. A packed archive is parsed again even so, at its own level and
  /// with its own options, if it goes to `format::lzend` or is unwrapped.
  std::optional<parser_options> parse_again = std::nullopt;
  /// Hears how many bytes of the text have been read, and what has been written.
  std::function<void(std::uint64_t, const phrase_tally&)> on_progress = nullptr;
};

/// Reads any part of an archive, of concatenated archives or of a file of the Toolkit.
///
/// Opening reads only the index. Short reads fetch the few blocks that they need. Once that has
/// cost as much as loading a frame would, it is loaded if it fits, and reads take microseconds. A
/// packed frame that does not fit is read by windows. Every block is checked against its checksum
/// before it is used.
///
/// An increment needs its base, before it in the file or in `extra_options::set_bases`. Otherwise
/// opening throws `base_error`.
///
/// All functions are safe from many threads at once. Copies share the file and what is loaded.
class LZEND_API archive {
  class state;

 public:
  /// Steps through the phrases. It keeps the archive open.
  class LZEND_API phrase_iterator {
   public:
    using iterator_category = std::input_iterator_tag;
    using value_type = phrase;
    using difference_type = std::ptrdiff_t;
    using pointer = const phrase*;
    using reference = const phrase&;

    phrase_iterator() = default;

    reference operator*() const { return batch_[index_ - batch_start_]; }
    pointer operator->() const { return &**this; }
    phrase_iterator& operator++();
    phrase_iterator operator++(int) {  // NOLINT(cert-dcl21-cpp)
      phrase_iterator before = *this;
      ++*this;
      return before;
    }
    friend bool operator==(const phrase_iterator& a, const phrase_iterator& b) {
      return a.index_ == b.index_;
    }
    friend bool operator!=(const phrase_iterator& a, const phrase_iterator& b) { return !(a == b); }

   private:
    friend class archive;
    phrase_iterator(std::shared_ptr<state> source, std::uint64_t index);
    void fetch();

    std::shared_ptr<state> source_;
    std::vector<phrase> batch_;
    std::uint64_t batch_start_ = 0;
    std::uint64_t index_ = 0;
  };

  /// A pipe, which cannot seek, is read into memory, or into a temporary file if it is large.
  explicit archive(const std::string& path, const archive_options& options = {});
  archive(const std::string& path, const archive_options& options, const extra_options& extra);
  /// Reads from the descriptor's current position on. The caller keeps it, and may close it.
  static archive from_descriptor(int descriptor, const archive_options& options = {});
  static archive from_bytes(std::string bytes, const archive_options& options = {});
  /// Reads from a storage of the program's own, which it keeps until its last copy is gone.
  static archive from_storage(std::shared_ptr<const storage> bytes,
                              const archive_options& options = {});

  /// Opens what is left of a damaged file, with no need of its header, its directory or its end. It
  /// reads the whole file. Text that has lost its name belongs to no member, and reading a byte
  /// that is lost throws. <lzend/damage.hpp> tells which those are.
  static archive recover(int descriptor, const archive_options& options = {});
  static archive recover_bytes(std::string bytes, const archive_options& options = {});
  static archive recover_storage(std::shared_ptr<const storage> bytes,
                                 const archive_options& options = {});
  /// Opens a file, also from a pipe, and recovers it if its index is damaged or it is torn. Then
  /// `on_fault` hears why. A file that was never an archive is a `foreign_error`.
  static archive open_or_recover(int descriptor, const archive_options& options,
                                 const std::function<void(const data_error&)>& on_fault);

  /// These stand for `from_descriptor`, `recover` and `open_or_recover`.
  enum class recovery { never, always, if_damaged };
  /// Opens a descriptor as one of those does, with extra options.
  static archive open(int descriptor, recovery when, const archive_options& options,
                      const extra_options& extra);
  static archive open_bytes(std::string bytes, recovery when, const archive_options& options,
                            const extra_options& extra);
  static archive open_storage(std::shared_ptr<const storage> bytes, recovery when,
                              const archive_options& options, const extra_options& extra);

  /// The bases that its increments need from other files, each once.
  [[nodiscard]] std::vector<wanted_base> wanted_bases() const;

  /// Throws `memory_error` if the budget is too small for some short read.
  void expect_readable() const;

  [[nodiscard]] const archive_info& info() const;
  [[nodiscard]] std::uint64_t size() const { return info().text_size; }

  /// Throws `errc::unknown_member` unless exactly one member has this name.
  [[nodiscard]] const member& find(std::string_view name) const;

  /// These throw `errc::out_of_range` if the range passes the end.
  void read(std::uint64_t offset, char* buffer, std::size_t length) const;
  [[nodiscard]] std::string read(std::uint64_t offset, std::size_t length) const;
  /// Passes a range of any length on in pieces.
  void copy(std::uint64_t offset, std::uint64_t length, const byte_callback& output) const;

  /// The same for a caller that will go on to read most of the text up to `planned_end`.
  void copy(std::uint64_t offset, std::uint64_t length, const byte_callback& output,
            std::uint64_t planned_end) const;

  /// Passes on the whole text, and checks every checksum, those of the text too, and the
  /// catalogue. A packed archive needs no more memory for that than for a range. Of `options`, it
  /// takes `on_tally` and `single_archive`.
  void decode(const byte_callback& output, const decoder_options& options = {}) const;

  /// Whether `decode` needs far less memory than a decoder that is handed the archive's bytes, even
  /// where those fit. That is so if they are many, mostly stored raw, and can be read again when
  /// needed, and for increments that such a decoder would load a base for, or spool.
  [[nodiscard]] bool decodes_in_place() const;

  /// Loads all frames now, or throws `memory_error`.
  void load() const;

  [[nodiscard]] phrase_iterator begin() const { return {state_, 0}; }
  [[nodiscard]] phrase_iterator end() const { return {state_, info().phrases}; }

  /// The options that it was parsed with, as far as it records them. Of concatenated archives, it
  /// gives the highest level and limit.
  [[nodiscard]] parser_options parsed_with() const;
  /// Whether `rewrite` can write its phrases as they are in this format, and need not parse again.
  [[nodiscard]] bool keeps_phrases(lzend::format to) const;

  /// Writes the same phrases and members in another format, and checks every checksum on the way.
  /// It is `rewrite` with no other options.
  void convert(lzend::format to, const byte_callback& output, unsigned int_size = 5) const;

  /// Writes the same text and members as one archive, and checks every checksum on the way.
  void rewrite(const byte_callback& output, const rewrite_options& options) const;
  void rewrite_with(const byte_callback& output, const rewrite_options& options,
                    const extra_options& extra) const;

 private:
  friend struct detail::archive_access;

  explicit archive(std::shared_ptr<state> opened) : state_(std::move(opened)) {}

  std::shared_ptr<state> state_;
};

}  // namespace lzend
