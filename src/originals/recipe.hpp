// The recipe of a stretch, as lzend(5) specifies it: with the text, it gives the stretch's bytes.
#pragma once

#include "format/coded_stream.hpp"
#include "originals/rule_finder.hpp"

namespace lzend::detail::deflate {

/// A recipe holds the bytes themselves, or else names its predictor.
enum class recipe_method : u8 { raw, zlib_kind };

/// What comes before the body of each.
struct recipe_head {
  /// Its numbers take no more.
  static constexpr u64 most_size = 16;

  u64 bytes = 0;
  u64 text = 0;
  recipe_method method = recipe_method::raw;
  u64 body = 0;

  void put(std::string& out) const;
  static recipe_head read(field_reader& fields);
};

/// How a miss gives the true token. Higher values stand for the predictor's choices.
inline constexpr u8 miss_is_literal = 0;
inline constexpr u8 miss_has_distance = 1;
inline constexpr u8 first_miss_choice = 2;
inline constexpr u32 most_choices = 254;

/// The streams of a body.
struct recipe_columns {
  std::string parts;
  /// How many tokens are right before each miss.
  std::string runs;
  std::string choices;
  /// For a copy: how much shorter it is than it could be.
  std::string cuts;
  std::string distances;

  [[nodiscard]] std::array<std::string*, 5> all() {
    return {&parts, &runs, &choices, &cuts, &distances};
  }
};

/// What the columns of a stretch of so many bytes may take together.
constexpr u64 most_columns_for(u64 bytes) { return 4 * bytes + kibibyte; }

/// The bits of the number that a part starts with, above its kind.
inline constexpr u64 final_flag = 8;
inline constexpr u64 lacks_start_flag = 16;
inline constexpr u64 lacks_end_flag = 32;
inline constexpr u64 block_end_unit = 64;
inline constexpr u64 landmark_unit = 256;

/// The check of a stretch's bytes.
u32 check_of(std::string_view bytes);

/// The fields of a body that come before its columns.
struct recipe_start {
  u32 check = 0;
  u32 history = 0;
  u32 rehearsed = 0;
  u8 lead = 1;
  search_rules rules;

  void put(std::string& out) const;
  static recipe_start read(field_reader& fields);
  /// Brings a predictor to the start of a stretch.
  void prepare(predictor& guesser, const stretch& own) const;
};

/// Finds recipes. It keeps its tables from one to the next.
class recipe_coder {
 public:
  static constexpr u64 memory_for(u64 unit) { return 16 * unit + 2 * mebibyte; }

  /// Gives `out` a whole recipe. It changes what `own` says about its parts. The result is for a
  /// later hint.
  std::optional<found_rules> code(stretch& own, const std::optional<rule_hint>& hint,
                                  std::string& out);

 private:
  bool code_body(stretch& own, const std::optional<rule_hint>& hint,
                 std::optional<found_rules>& found);

  predictor guesser_;
  predictor trials_;
  stream_coder streams_;
  std::string body_;
};

/// Follows recipes that are not raw.
class recipe_decoder {
 public:
  static u64 memory_for(const recipe_head& head);

  /// How many bytes of the text before the stretch `body` needs.
  static u32 history_of(field_reader body) { return recipe_start::read(body).history; }

  /// `own` has its text and its history, and gets the rest. Throws unless the bytes fit the check.
  void decode(const recipe_head& head, field_reader body, stretch& own);

 private:
  predictor guesser_;
  stream_decoder streams_;
};

}  // namespace lzend::detail::deflate
