#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include <lzend/export.hpp>
#include <lzend/extra_options.hpp>
#include <lzend/phrase.hpp>

namespace lzend {

/// Both engines find the same phrase lengths. They may choose different sources.
enum class engine {
  leap,    ///< Works per phrase. By far the faster one.
  phased,  ///< Kempa and Kosolobov's algorithm. Works per byte, with a worst-case bound.
};

inline constexpr std::uint64_t default_limit = std::uint64_t{8} << 20;

inline constexpr int highest_level = 9;

struct parser_options {
  /// The longest phrase, explicit byte included: at least 1, or `no_limit`.
  std::uint64_t limit = default_limit;
  lzend::engine engine = lzend::engine::leap;
  /// Leaves out the leap engine's reach-back step. The result is valid but not the greedy parsing.
  bool fast = false;
  /// Bytes that the parser may hold; 0 is `default_memory_budget()`. When the index would pass
  /// it, the frame ends and a new one starts with an empty index.
  std::uint64_t memory = 0;
  /// How many blocks of a packed archive are coded at once; 0 is one for each core. With 1, no
  /// thread is started. The bytes do not depend on it.
  unsigned threads = 0;
  /// 0 is the greedy parsing. From 1, the fastest, to `highest_level`, the smallest, it is the
  /// packed one. A level does not go with `fast`, or with another engine.
  int level = 0;
  /// Spends more time at a level, for an archive that is a little smaller and as quick to read.
  bool extreme = false;
  /// Whether an archive at a level holds wrapped lines, as of FASTA, without their line ends, and
  /// DNA on the strand and in the case that earlier text has it in. It still gives back every byte.
  /// A `parser` never unwraps.
  bool unwrap = true;
};

/// A budget in which a parser or a builder with these options works on any text, in short frames.
LZEND_API std::uint64_t least_memory_for(parser_options options);

/// Computes the greedy LZ-End parsing of a stream, or with a level the packed one, in one pass.
/// Every phrase is compared with the input before it is handed out. The result does not depend on
/// how the input is cut into pieces.
///
/// After an exception, its own or the handler's, every later call throws that exception again.
class LZEND_API parser {
 public:
  /// `handler` must outlive the parser.
  explicit parser(phrase_handler& handler, const parser_options& options = {});
  explicit parser(phrase_callback callback, const parser_options& options = {});
  /// Of `extra` it takes the stop token, and `on_warning`, which hears of the first frame break.
  parser(phrase_callback callback, const parser_options& options, const extra_options& extra);
  parser(parser&& other) noexcept;
  parser& operator=(parser&& other) noexcept;
  ~parser();

  /// Takes the next bytes, and hands out the phrases that can no longer change.
  void feed(std::string_view bytes);

  /// Hands out the remaining phrases. The parser is then ready for a new stream.
  void finish();

  /// Changes the memory budget from here on, and ends the frame if the index no longer fits.
  void set_memory(std::uint64_t bytes);

 private:
  class state;
  std::unique_ptr<state> state_;
};

}  // namespace lzend
