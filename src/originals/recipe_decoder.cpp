#include "base/stopping.hpp"
#include "originals/landmarks.hpp"
#include "originals/recipe.hpp"

namespace lzend::detail::deflate {
namespace {

constexpr const char* unfit_recipe = "a recipe that does not fit its text";

/// Gives the true tokens, from the predictor and the columns of the misses.
class token_source {
 public:
  token_source(predictor& guesser, const recipe_columns& from, u64 offset)
      : guesser_(guesser),
        runs_(from.runs, offset),
        choices_(from.choices, offset),
        cuts_(from.cuts, offset),
        distances_(from.distances, offset) {
    begin_run();
  }

  token next(u32 end) {
    token found = guesser_.predict(end);
    if (right_-- == 0) {
      found = take_miss(end);
      begin_run();
    }
    runs_.require(guesser_.position() + found.length <= end, unfit_recipe);
    guesser_.advance(found);
    return found;
  }

  void expect_end() const {
    runs_.require(right_ > most_stretch_tokens, unfit_recipe);
    for (const field_reader& column : {choices_, cuts_, distances_}) column.expect_end();
  }

 private:
  void begin_run() {
    right_ = runs_.remaining() != 0 ? runs_.number(0, most_stretch_tokens) : ~u64{0};
  }

  token take_miss(u32 end) {
    u64 choice = choices_.fixed(1);
    if (choice == miss_is_literal) return {};
    u32 distance = 0;
    if (choice == miss_has_distance) {
      distance = static_cast<u32>(distances_.fixed(sizeof(u16))) + 1;
    } else {
      guesser_.visit_choices(end, [&](token offered) {
        if (choice-- == first_miss_choice) distance = offered.distance;
        return distance == 0;
      });
    }
    runs_.require(distance != 0 && distance <= std::min(window, guesser_.position()), unfit_recipe);
    const u32 longest = guesser_.length_at(distance, end);
    const auto cut = static_cast<u32>(cuts_.fixed(1));
    runs_.require(longest >= cut + shortest_copy, unfit_recipe);
    return copy_of(longest - cut, distance);
  }

  predictor& guesser_;
  field_reader runs_;
  field_reader choices_;
  field_reader cuts_;
  field_reader distances_;
  u64 right_ = 0;  // How many tokens come before the next miss.
};

/// Reads a part, and adds it to the stretch with its tokens.
void add_part(field_reader& fields, predictor& guesser, token_source& tokens, stretch& own) {
  const u64 form = fields.number(0, 3 * landmark_unit - 1);
  part next{.kind = static_cast<part_kind>(form % final_flag),
            .is_final = (form & final_flag) != 0,
            .lacks_start = (form & lacks_start_flag) != 0,
            .lacks_end = (form & lacks_end_flag) != 0,
            .end = static_cast<block_end>(form % landmark_unit / block_end_unit),
            .landmark = static_cast<landmark_rule>(form / landmark_unit)};
  fields.require(next.kind <= part_kind::given_table && own.parts.size() < most_stretch_parts,
                 unfit_recipe);
  if (!next.has_tokens()) next.padding = static_cast<u8>(fields.number(0, 127));

  const u32 start = guesser.position();
  const bool looks_beyond = next.has_tokens() && next.end == block_end::full;
  u64 goal = start;
  u64 count = 0;
  if (next.kind >= part_kind::stored && next.landmark != landmark_rule::none) {
    goal = next_landmark(next.landmark, as_bytes(own.text.data()), 0, start, own.text_end());
  } else if (next.kind >= part_kind::stored) {
    (looks_beyond ? count : goal) += fields.number(0, most_stretch_text);
  }
  fields.require(goal <= own.text_end() && (next.has_tokens() || goal - start <= longest_stored),
                 unfit_recipe);
  if (next.kind == part_kind::bytes || next.kind == part_kind::given_table)
    next.bytes = fields.bytes(fields.number());

  const u32 end = looks_beyond ? own.text_end() : static_cast<u32>(goal);
  const u64 token_goal = own.tokens.size() + count;
  while (next.has_tokens() && (guesser.position() < goal || own.tokens.size() < token_goal)) {
    fields.require(guesser.position() < end && own.tokens.size() < most_stretch_tokens,
                   unfit_recipe);
    check_stop_at(own.tokens.size(), bit(12));
    own.tokens.push_back(tokens.next(end));
  }
  next.token_end = static_cast<u32>(own.tokens.size());
  next.text_end = next.has_tokens() ? guesser.position() : end;
  guesser.end_part(next.text_end, next.end);
  own.parts.push_back(std::move(next));
}

}  // namespace

u64 recipe_decoder::memory_for(const recipe_head& head) {
  return most_history + head.text + sizeof(token) * std::min(head.text, most_stretch_tokens) +
         head.bytes + head.body + most_columns_for(head.bytes) + predictor::memory;
}

void recipe_decoder::decode(const recipe_head& head, field_reader body, stretch& own) {
  const recipe_start start = recipe_start::read(body);
  recipe_columns columns;
  u64 room = most_columns_for(head.bytes);
  for (std::string* column : columns.all()) {
    *column = streams_.decode(coded_stream::read(body, 0, room));
    room -= column->size();
  }
  body.expect_end();

  own.lead = start.lead;
  own.parts.clear();
  own.tokens.clear();
  own.tokens.reserve(std::min(head.text, most_stretch_tokens));
  start.prepare(guesser_, own);
  token_source tokens(guesser_, columns, body.offset());
  for (field_reader parts(columns.parts, body.offset()); parts.remaining() != 0;)
    add_part(parts, guesser_, tokens, own);
  tokens.expect_end();
  body.require(write_stretch(own, head.bytes, own.bytes) && check_of(own.bytes) == start.check,
               "a rebuilt stretch that differs from its checksum");
}

}  // namespace lzend::detail::deflate
