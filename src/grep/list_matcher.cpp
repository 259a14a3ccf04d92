// Patterns that are many plain strings, for which an automaton would not fit the cache.
#include "grep/matcher.hpp"
#include "grep/string_set.hpp"

namespace lzend::grep {
namespace {

class list_matcher final : public matcher {
 public:
  list_matcher(const pattern_options& options, translation form)
      : strings_(std::make_shared<string_set>(std::move(form.required), options.ignore_case)),
        longest_(form.longest),
        words_(options.words),
        whole_lines_(options.whole_lines) {}

  [[nodiscard]] std::unique_ptr<line_matcher> clone() const override {
    return std::make_unique<list_matcher>(*this);
  }
  [[nodiscard]] std::uint64_t longest_match() const override { return longest_; }

  std::size_t find(std::string_view lines) override {
    const std::optional<extent> found = match_in(lines, 0);
    return found ? found->offset : std::string_view::npos;
  }

 private:
  std::optional<extent> match_in(std::string_view lines, std::size_t from) override {
    return strings_->find(lines, from, [this, &lines](extent found) {
      const std::string_view before = lines.substr(0, found.offset);
      const std::string_view after = lines.substr(found.end());
      if (whole_lines_)
        return (before.empty() || before.back() == '\n') && (after.empty() || after[0] == '\n');
      return !words_ || (!ends_with_word(before) && !starts_with_word(after));
    });
  }

  std::shared_ptr<const string_set> strings_;
  std::uint64_t longest_;
  bool words_;
  bool whole_lines_;
};

}  // namespace

std::unique_ptr<matcher> make_list_matcher(const pattern_options& options, translation form) {
  return std::make_unique<list_matcher>(options, std::move(form));
}

}  // namespace lzend::grep
