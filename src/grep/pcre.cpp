#include "grep/pcre.hpp"

namespace lzend::grep {
namespace {

constexpr std::size_t longest_quick_line = 256;
constexpr std::size_t longest_quick_expression = 8192;
constexpr std::uint32_t most_steps = 2000;

}  // namespace

quick_regex::quick_regex(std::string_view expression) {
  if (expression.size() > longest_quick_expression) return;
  int problem = 0;
  PCRE2_SIZE place = 0;
  code_.reset(pcre2_compile(as_units(expression), expression.size(), PCRE2_DOLLAR_ENDONLY, &problem,
                            &place, nullptr));
  if (code_ && pcre2_jit_compile(code_.get(), PCRE2_JIT_COMPLETE) != 0) code_.reset();
  pcre2_set_match_limit(state_.context.get(), most_steps);
}

std::optional<bool> quick_regex::matches(std::string_view line) {
  if (!code_ || line.size() > longest_quick_line) return std::nullopt;
  const int result = pcre2_jit_match(code_.get(), as_units(line), line.size(), 0, 0,
                                     state_.match.get(), state_.context.get());
  if (result >= 0 || result == PCRE2_ERROR_NOMATCH) return result >= 0;
  code_.reset();
  return std::nullopt;
}

}  // namespace lzend::grep
