#include "base/stopping.hpp"
#include "originals/block_ends.hpp"
#include "originals/code_table.hpp"
#include "originals/recipe.hpp"

namespace lzend::detail::deflate {
namespace {

/// So many misses make it look for better rules. Each further look takes eight times as many.
constexpr u64 first_doubt = 12;
constexpr int most_looks = 3;
/// A shorter column gains more from the coder of the block that it will lie in.
constexpr u64 shortest_coded_column = 256;

void find_usual_tables(stretch& own) {
  u32 start = own.history;
  u32 first = 0;
  for (part& next : own.parts) {
    const auto tokens = std::span(own.tokens).subspan(first, next.token_end - first);
    if (next.kind == part_kind::given_table && !next.lacks_start && !next.lacks_end &&
        usual_table(tokens, as_bytes(own.text.data()) + start).bytes == next.bytes) {
      next.kind = part_kind::usual_table;
    }
    start = next.text_end;
    first = next.token_end;
  }
}

void put_parts(const stretch& own, const search_rules& rules, std::string& out) {
  u32 start = own.history;
  u32 first = 0;
  for (const part& next : own.parts) {
    // A refill changes nothing if no position is left out.
    const block_end end =
        next.end == block_end::refill && !rules.skips() ? block_end::flush : next.end;
    put_number(out, static_cast<u64>(next.kind) + (next.is_final ? final_flag : 0) +
                        (next.lacks_start ? lacks_start_flag : 0) +
                        (next.lacks_end ? lacks_end_flag : 0) +
                        static_cast<u64>(end) * block_end_unit +
                        static_cast<u64>(next.landmark) * landmark_unit);
    if (!next.has_tokens()) put_number(out, next.padding);
    if (next.kind >= part_kind::stored && next.landmark == landmark_rule::none) {
      const bool counts_tokens = next.has_tokens() && end == block_end::full;
      put_number(out, counts_tokens ? next.token_end - first : next.text_end - start);
    }
    if (next.kind == part_kind::bytes || next.kind == part_kind::given_table) {
      put_number(out, next.bytes.size());
      out += next.bytes;
    }
    start = next.text_end;
    first = next.token_end;
  }
}

void put_miss(const predictor& guesser, token actual, u32 end, recipe_columns& out) {
  if (!actual.is_copy()) return out.choices.push_back(miss_is_literal);
  u32 choice = miss_has_distance;
  u32 next_choice = first_miss_choice;
  guesser.visit_choices(end, [&](token offered) {
    if (offered.distance == actual.distance) choice = next_choice;
    ++next_choice;
    return offered.distance < actual.distance;
  });
  out.choices += static_cast<char>(choice);
  out.cuts += static_cast<char>(guesser.length_at(actual.distance, end) - actual.length);
  if (choice == miss_has_distance) put_fixed(out.distances, actual.distance - 1U, sizeof(u16));
}

recipe_start start_for(const stretch& own, const search_rules& rules) {
  const bool rehearses = rules.may_rehearse() && rules.chain != 0 && !own.starts_round;
  const u32 known = own.history - own.first_known;
  recipe_start start{check_of(own.bytes), rehearses ? known : std::min(known, window), 0, own.lead,
                     rules};
  if (rehearses) start.rehearsed = known > 3 * window ? known - window : known;
  return start;
}

/// Notes the misses. After each that may be avoidable it calls `goes_on` with its position, and
/// returns false if that does.
template <class GoesOn>
bool find_misses(const stretch& own, const search_rules& rules, predictor& guesser,
                 recipe_columns& out, GoesOn goes_on) {
  const u32 settled = own.history + (rules.skips() && own.history != 0 ? 2 * window : 0);
  u32 number = 0;
  u32 run_start = 0;
  for (const part& next : own.parts) {
    const u32 end = own.end_seen_in(next);
    for (; number < next.token_end; guesser.advance(own.tokens[number++])) {
      check_stop_at(number, bit(12));
      if (guesser.predict(end) == own.tokens[number]) continue;
      put_number(out.runs, number - std::exchange(run_start, number + 1));
      put_miss(guesser, own.tokens[number], end, out);
      if (guesser.position() >= settled && !goes_on(guesser.position())) return false;
    }
    guesser.end_part(next.text_end, next.end);
  }
  return true;
}

}  // namespace

bool recipe_coder::code_body(stretch& own, const std::optional<rule_hint>& hint,
                             std::optional<found_rules>& found) {
  // A stream may say the same in two ways, and only one of them is written again.
  if (own.own_text().empty() || !write_stretch(own, own.bytes.size(), body_) || body_ != own.bytes)
    return false;
  guess_block_ends(own);
  find_landmarks(own);
  rule_finder finder(own, trials_, hint);
  found = finder.result();
  if (found->is_hopeless()) return false;

  int looks = found->is_kin() ? most_looks : 0;
  u64 doubt = first_doubt;
  std::vector<u32> missed;
  const auto goes_on = [&](u32 position) {
    if (looks == 0) return true;
    missed.push_back(position);
    if (missed.size() < doubt) return true;
    --looks;
    if (finder.reconsider(missed)) return false;
    doubt *= 8;
    return true;
  };
  recipe_columns columns;
  recipe_start start;
  for (bool is_done = false; !is_done; missed.clear()) {
    columns = {};
    start = start_for(own, finder.best());
    start.prepare(guesser_, own);
    is_done = find_misses(own, start.rules, guesser_, columns, goes_on);
  }
  found = {start.rules, columns.choices.size(), own.tokens.size()};
  find_usual_tables(own);
  put_parts(own, finder.best(), columns.parts);

  body_.clear();
  start.put(body_);
  u64 total = 0;
  for (const std::string* column : columns.all()) {
    total += column->size();
    streams_.put(body_, *column,
                 {column->size() < shortest_coded_column ? method::stored : method::zstd});
  }
  return total <= most_columns_for(own.bytes.size()) &&
         body_.size() + sizeof(u32) <= own.bytes.size();
}

std::optional<found_rules> recipe_coder::code(stretch& own, const std::optional<rule_hint>& hint,
                                              std::string& out) {
  std::optional<found_rules> found;
  const bool is_predicted = code_body(own, hint, found);
  out.clear();
  recipe_head{own.bytes.size(), own.own_text().size(),
              is_predicted ? recipe_method::zlib_kind : recipe_method::raw, body_.size()}
      .put(out);
  out += is_predicted ? body_ : own.bytes;
  return found;
}

}  // namespace lzend::detail::deflate
