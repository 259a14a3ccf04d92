#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include <lzend/export.hpp>
#include <lzend/extra_options.hpp>
#include <lzend/parser.hpp>
#include <lzend/phrase.hpp>
#include <lzend/stage.hpp>
#include <lzend/writer.hpp>

namespace lzend {
namespace detail {
class text_encoder;
}

/// Takes text, and makes one archive of it. The bytes do not depend on how the text is cut into
/// pieces.
///
/// At a level, a frame goes on when it outgrows the budget. Its old blocks are then read back from
/// a spool, or from the output if `extra_options::set_output_file` allows that.
///
/// The archive is complete only after `finish`; the destructor writes nothing. After an exception,
/// every later call throws that exception again. A call from within one of its callbacks throws.
class LZEND_API archive_builder {
 public:
  /// `output` is only called from within this object's functions, on the caller's thread.
  /// `int_size` is as in `writer_options`.
  explicit archive_builder(byte_callback output, const parser_options& options = {},
                           lzend::format to = lzend::format::lzend, unsigned int_size = 5);
  archive_builder(byte_callback output, const parser_options& options, lzend::format to,
                  unsigned int_size, const extra_options& extra);
  archive_builder(const archive_builder&) = delete;
  archive_builder& operator=(const archive_builder&) = delete;
  virtual ~archive_builder();

  void write(std::string_view text);

  /// Names the next `size` bytes that have no name yet. It may come at any time before `finish`.
  /// If there are members, their sizes must add up to the whole text. At a level, name each
  /// before the text behind it is written: only then is it in the catalogue, and found in a file
  /// that is cut short.
  void add_member(std::string_view name, std::uint64_t size);

  /// With `extra_options::set_originals`: takes the next bytes of a file. A gzip file is stored as
  /// its text and a recipe, and any other as it is. Returns how much more text they have given.
  std::uint64_t write_original(std::string_view bytes);
  /// Ends that file, and makes it a member: a gzip file as `text_name`, and any other as `name`.
  /// With no name it is no member. Returns as above. Until then, no other text may come.
  std::uint64_t end_original(std::string_view name, std::string_view text_name);

  /// Changes the memory budget from here on, and ends the frame if that cannot go on within it.
  void set_memory(std::uint64_t bytes);

  void finish();

  [[nodiscard]] phrase_tally tally() const;
  /// Whether the limit may have cut a phrase of the greedy parsing. If not, the phrases so far are
  /// those that it would have with no limit.
  [[nodiscard]] bool has_reached_limit() const;
  /// Whether the text has needed more than the budget. If not, more memory would gain little.
  [[nodiscard]] bool has_outgrown_memory() const;
  /// How much of its budget others may use for now, such as the threads of a source. It shrinks as
  /// the index grows.
  [[nodiscard]] std::uint64_t lendable_memory() const;
  /// The processor time that a stage has taken so far. It is 0 with no level.
  [[nodiscard]] double busy_seconds(stage part) const;

 protected:
  archive_builder();
  void start(std::unique_ptr<detail::text_encoder> encoder);

 private:
  class state;
  std::unique_ptr<state> state_;
};

/// As `least_memory_for`. With bases in `extra`, it is a budget for an increment on them, and with
/// originals one that has room for their recipes.
LZEND_API std::uint64_t least_memory_with(const parser_options& options,
                                          const extra_options& extra);

}  // namespace lzend
