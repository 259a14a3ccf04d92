#include "originals/recipe.hpp"

#include "base/content_hash.hpp"

namespace lzend::detail::deflate {

void recipe_head::put(std::string& out) const {
  for (const u64 value : {bytes, text, static_cast<u64>(method)}) put_number(out, value);
  if (method != recipe_method::raw) put_number(out, body);
}

recipe_head recipe_head::read(field_reader& fields) {
  recipe_head head{fields.number(1, most_stretch_bytes), fields.number(0, most_stretch_text),
                   static_cast<recipe_method>(fields.choice("predictor", 2))};
  fields.require(head.method == recipe_method::raw || head.text != 0, "an impossible number");
  head.body = head.method == recipe_method::raw ? head.bytes : fields.number(1, head.bytes);
  return head;
}

u32 check_of(std::string_view bytes) { return static_cast<u32>(hash_of(bytes, 0)); }

void recipe_start::put(std::string& out) const {
  put_fixed(out, check, sizeof check);
  for (const u32 value : {u32{lead}, history, rehearsed, rules.is_lazy ? 1U : 0U, rules.threshold,
                          rules.chain, rules.good, rules.nice, rules.least, rules.short_reach,
                          rules.reach, static_cast<u32>(rules.hash), rules.bits, rules.choices}) {
    put_number(out, value);
  }
}

recipe_start recipe_start::read(field_reader& fields) {
  const auto number = [&](u64 least, u64 most) {
    return static_cast<u32>(fields.number(least, most));
  };
  recipe_start start;
  start.check = static_cast<u32>(fields.fixed(sizeof start.check));
  start.lead = static_cast<u8>(number(1, 255));
  start.history = number(0, most_history);
  start.rehearsed = number(0, start.history);
  start.rules = {.is_lazy = number(0, 1) != 0,
                 .threshold = number(0, longest_copy),
                 .chain = number(0, search_rules::longest_chain),
                 .good = number(shortest_copy, longest_copy),
                 .nice = number(shortest_copy, longest_copy),
                 .least = number(shortest_copy, longest_copy),
                 .short_reach = number(0, window),
                 .reach = number(1, window),
                 .hash = static_cast<hash_kind>(fields.choice("hash", 4)),
                 .bits = number(search_rules::fewest_bits, search_rules::most_bits),
                 .choices = number(0, most_choices)};
  fields.require(start.rehearsed == 0 || start.rules.may_rehearse(), "an impossible number");
  return start;
}

void recipe_start::prepare(predictor& guesser, const stretch& own) const {
  guesser.start(rules, own, own.history - history, own.history - rehearsed);
  guesser.rehearse(own.history);
}

}  // namespace lzend::detail::deflate
