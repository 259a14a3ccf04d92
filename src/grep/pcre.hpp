// PCRE2, with owners for what it allocates.
#pragma once

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <memory>
#include <optional>
#include <string_view>

namespace lzend::grep {

template <auto Free>
struct freeing {
  template <class Object>
  void operator()(Object* object) const {
    Free(object);
  }
};

using pcre_code = std::unique_ptr<pcre2_code, freeing<pcre2_code_free>>;

inline PCRE2_SPTR as_units(std::string_view text) {
  return reinterpret_cast<PCRE2_SPTR>(text.data());
}

/// What one thread needs to match.
struct pcre_state {
  pcre_state() {
    if (!match || !context) throw std::bad_alloc();
  }

  std::unique_ptr<pcre2_match_data, freeing<pcre2_match_data_free>> match{
      pcre2_match_data_create(1, nullptr)};
  std::unique_ptr<pcre2_match_context, freeing<pcre2_match_context_free>> context{
      pcre2_match_context_create(nullptr)};
};

/// Tries an expression of RE2's on one short line, in a fraction of the time that a call of RE2
/// takes. It backtracks, and so gives up for good once that goes too far.
class quick_regex {
 public:
  explicit quick_regex(std::string_view expression);

  std::optional<bool> matches(std::string_view line);

 private:
  pcre_code code_;
  pcre_state state_;
};

}  // namespace lzend::grep
