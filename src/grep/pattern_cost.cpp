#include "grep/pattern_cost.hpp"

#include "grep/matcher.hpp"

namespace lzend::grep {
namespace {

// These are estimates with a margin. The tests of the budget hold them against real peaks.

/// A string is in the options and in a `string_set`, which all matchers share.
constexpr std::uint64_t memory_a_string = 256;
constexpr std::uint64_t memory_a_string_byte = 2;
/// An expression is parsed and compiled by each matcher, for RE2 and the C library or for PCRE2.
constexpr std::uint64_t memory_an_expression = 2048;
constexpr std::uint64_t memory_an_expression_byte = 320;

}  // namespace

void pattern_cost::add(std::string_view pattern, const pattern_options& options) {
  ++count_;
  bytes_ += pattern.size();
  bool is_string = options.syntax != syntax::perl && !pattern.empty() &&
                   (!options.ignore_case || is_ascii(pattern));
  // A backslash makes most signs plain.
  const std::string_view signs = options.syntax == syntax::extended ? "\\.[*^$(){+?|" : "\\.[*^$";
  for (std::size_t at = 0; options.syntax != syntax::fixed && is_string &&
                           (at = pattern.find_first_of(signs, at)) < pattern.size();
       at += 2) {
    is_string = pattern[at] == '\\' && at + 1 < pattern.size() &&
                signs.find(pattern[at + 1]) != std::string_view::npos;
  }
  are_strings_ = are_strings_ && is_string;
}

std::uint64_t pattern_cost::memory(std::uint64_t matchers) const {
  if (are_strings_ && count_ > few_strings)
    return count_ * memory_a_string + bytes_ * memory_a_string_byte;
  return (count_ * memory_an_expression + bytes_ * memory_an_expression_byte) * matchers;
}

// A few states for each pattern, each of which lists the start of every pattern. RE2 gives its
// forward automaton a third of its memory.
std::uint64_t pattern_cost::states() const {
  return are_strings_ && count_ > few_strings ? 0 : count_ * 3 * 8 * (6 * count_ + 400);
}

}  // namespace lzend::grep
