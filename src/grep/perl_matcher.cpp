// -P, by PCRE2, a line at a time.
#include <lzend/text.hpp>

#include <array>

#include "grep/matcher.hpp"
#include "grep/pcre.hpp"
#include "tool/failure.hpp"

namespace lzend::grep {
namespace {

std::string words_for(int code) {
  std::array<char, 256> text{};
  pcre2_get_error_message(code, reinterpret_cast<PCRE2_UCHAR*>(text.data()), text.size());
  return text.data();
}

class perl_matcher final : public matcher {
 public:
  explicit perl_matcher(pattern_options options) : options_(std::move(options)) {
    pcre2_set_heap_limit(state_.context.get(), static_cast<std::uint32_t>(options_.memory >> 10));
    for (const std::string& next : options_.patterns) add(next);
    const std::vector<std::string>& all = options_.patterns;
    if (all.size() == 1 && !all[0].empty() &&
        all[0].find_first_of("\\^$.[|()?*+{") == std::string::npos &&
        !(options_.ignore_case && options_.utf8)) {
      finder_.emplace(all[0], options_.ignore_case);
    }
  }

  [[nodiscard]] std::unique_ptr<line_matcher> clone() const override {
    return std::make_unique<perl_matcher>(options_);
  }

  [[nodiscard]] std::vector<string_finder> required() const override {
    return finder_ ? std::vector{*finder_} : std::vector<string_finder>{};
  }

  std::size_t find(std::string_view lines) override {
    for (std::size_t start = 0, end = 0; start < lines.size(); start = end + 1) {
      if (finder_) {
        const std::size_t found = finder_->find(lines, start);
        if (found == std::string_view::npos) break;
        start = lines.substr(0, found).rfind('\n') + 1;
      }
      end = lines.find('\n', start);
      next_.forget();
      if (match_in(lines.substr(start, end - start), 0)) return start;
    }
    return std::string_view::npos;
  }

  [[nodiscard]] std::uint64_t longest_match() const override {
    return finder_ ? finder_->text().size() : no_limit;
  }

 private:
  void begin_line(std::string_view /*line*/) override { next_.forget(); }

  std::optional<extent> match_in(std::string_view line, std::size_t from) override {
    std::optional<extent> best;
    for (std::size_t i = 0; i < patterns_.size(); ++i) {
      const auto found = next_.of(i, from, [&] { return match_of(patterns_[i], line, from); });
      if (found && (!best || found->offset < best->offset)) best = found;
    }
    return best;
  }

  [[nodiscard]] std::optional<extent> match_of(const pcre_code& pattern, std::string_view line,
                                               std::size_t from) const {
    const auto run = [&](std::uint32_t flags) {
      return pcre2_match(pattern.get(), as_units(line), line.size(), from, flags,
                         state_.match.get(), state_.context.get());
    };
    int result = run(0);
    // The interpreter keeps its stack on the heap, and so gets further.
    if (result == PCRE2_ERROR_JIT_STACKLIMIT) result = run(PCRE2_NO_JIT);
    if (result == PCRE2_ERROR_NOMATCH) return std::nullopt;
    if (result < 0)
      throw tool::failure("the pattern is too costly for a line: " + words_for(result));
    const PCRE2_SIZE* ends = pcre2_get_ovector_pointer(state_.match.get());
    return extent{ends[0], ends[1] - std::min(ends[0], ends[1])};
  }

  void add(const std::string& given) {
    const std::string pattern =
        options_.words && !options_.whole_lines ? "(?<!\\w)(?:" + given + ")(?!\\w)" : given;
    const std::unique_ptr<pcre2_compile_context, freeing<pcre2_compile_context_free>> context(
        pcre2_compile_context_create(nullptr));
    if (!context) throw std::bad_alloc();
    if (options_.whole_lines)
      pcre2_set_compile_extra_options(context.get(), PCRE2_EXTRA_MATCH_LINE);
    const std::uint32_t flags = PCRE2_DOLLAR_ENDONLY | (options_.ignore_case ? PCRE2_CASELESS : 0) |
                                (options_.utf8 ? PCRE2_UTF | PCRE2_MATCH_INVALID_UTF : 0);
    int problem = 0;
    PCRE2_SIZE place = 0;
    patterns_.emplace_back(
        pcre2_compile(as_units(pattern), pattern.size(), flags, &problem, &place, context.get()));
    if (!patterns_.back())
      throw tool::failure("the pattern '" + printable(given) + "': " + words_for(problem));
    pcre2_jit_compile(patterns_.back().get(), PCRE2_JIT_COMPLETE);
  }

  pattern_options options_;
  std::vector<pcre_code> patterns_;
  std::optional<string_finder> finder_;
  next_matches next_;
  pcre_state state_;
};

}  // namespace

std::unique_ptr<matcher> make_perl_matcher(const pattern_options& options) {
  return std::make_unique<perl_matcher>(options);
}

}  // namespace lzend::grep
