// Cuts a command line into flags, their values and file names, by the rules of GNU's getopt_long.
// That function cannot rank abbreviations, nor tell -19 from -1 -9.
#include <algorithm>
#include <cstdlib>

#include "flags.hpp"

namespace lzend::cli {
namespace {

[[noreturn]] void refuse_unknown(const std::string& word) {
  const std::string remark(remark_on_foreign_flag(word));
  throw usage_error("unknown option '" + printable(word) + (remark.empty() ? "'" : "': " + remark));
}

template <class Accept>
std::vector<const flag*> flags_where(Accept accept) {
  std::vector<const flag*> found;
  for (const std::span<const flag> table : {first_flags(), later_flags()}) {
    for (const flag& own : table) {
      if (accept(own)) found.push_back(&own);
    }
  }
  return found;
}

const flag& flag_named(std::string_view name) {
  const std::string word = "--" + std::string(name);
  const auto found = flags_where([&](const flag& own) { return own.name.starts_with(name); });
  if (found.empty() || name.empty()) refuse_unknown(word);
  for (const flag* own : found) {
    if (own->name == name) return *own;
  }
  const auto old_ones = std::count_if(first_flags().begin(), first_flags().end(),
                                      [&](const flag& own) { return own.name.starts_with(name); });
  if (found.size() == 1 || old_ones == 1) return *found[0];
  std::string names;
  for (const flag* own : found) names += (names.empty() ? " --" : ", --") + std::string(own->name);
  throw usage_error("option '" + printable(word) + "' is ambiguous; it may be" + names);
}

bool is_flag(std::string_view word) { return word.size() > 1 && word[0] == '-'; }

class argument_reader {
 public:
  explicit argument_reader(std::span<char* const> words) : words_(words) {}

  given_options read() {
    const bool flags_come_first = std::getenv("POSIXLY_CORRECT") != nullptr;
    while (!words_.empty() && !answered()) {
      const std::string_view word = next_word();
      if (word == "--") break;
      if (word.starts_with("--")) {
        read_long(word.substr(2));
      } else if (is_flag(word)) {
        read_letters(word.substr(1));
      } else {
        result_.inputs.emplace_back(word);
        if (flags_come_first) break;
      }
    }
    result_.inputs.insert(result_.inputs.end(), words_.begin(), words_.end());
    return result_;
  }

 private:
  [[nodiscard]] bool answered() const {
    return result_.mode == mode::help || result_.mode == mode::version;
  }

  std::string_view next_word() {
    const std::string_view word = words_.front();
    words_ = words_.subspan(1);
    return word;
  }

  std::string_view value_for(const std::string& word) {
    if (words_.empty()) throw usage_error("option '" + word + "' needs a value");
    return next_word();
  }

  void read_long(std::string_view word) {
    const std::size_t equals = word.find('=');
    const flag& own = flag_named(word.substr(0, equals));
    const std::string name = "--" + std::string(own.name);
    std::string_view value;
    if (equals != std::string_view::npos) {
      if (own.argument == takes::nothing) throw usage_error("option '" + name + "' takes no value");
      value = word.substr(equals + 1);
    } else if (own.argument == takes::value ||
               (own.argument == takes::value_if_any && !words_.empty() && !is_flag(words_[0]))) {
      value = value_for(name);
    }
    own.apply(result_, value);
  }

  void read_letters(std::string_view letters) {
    while (!letters.empty() && !answered()) {
      if (const std::size_t digits =
              std::min(letters.find_first_not_of("0123456789"), letters.size())) {
        set_level(result_, letters.substr(0, digits));
        letters.remove_prefix(digits);
        continue;
      }
      const std::string word{'-', letters[0]};
      const auto found = flags_where([&](const flag& own) { return own.letter == letters[0]; });
      if (found.empty()) refuse_unknown(word);
      letters.remove_prefix(1);
      if (found[0]->argument == takes::value) {
        return found[0]->apply(result_, letters.empty() ? value_for(word) : letters);
      }
      found[0]->apply(result_, "");
    }
  }

  std::span<char* const> words_;
  given_options result_;
};

}  // namespace

given_options read_arguments(std::span<char* const> words) { return argument_reader(words).read(); }

}  // namespace lzend::cli
