#include "tool/flag_table.hpp"

#include <lzend/text.hpp>

#include <algorithm>
#include <cstdlib>

#include "tool/failure.hpp"
#include "tool/units.hpp"

namespace lzend::tool {
namespace {

bool is_flag(std::string_view word) { return word.size() > 1 && word[0] == '-'; }

class argument_reader {
 public:
  argument_reader(const flag_table& table, std::span<char* const> words)
      : table_(table), words_(words) {}

  std::vector<std::string> read() {
    const bool flags_come_first = std::getenv("POSIXLY_CORRECT") != nullptr;
    std::vector<std::string> operands;
    while (!words_.empty() && !table_.is_answered()) {
      const std::string_view word = next_word();
      if (word == "--") break;
      if (word.starts_with("--")) {
        read_long(word.substr(2));
      } else if (is_flag(word)) {
        read_letters(word.substr(1));
      } else {
        operands.emplace_back(word);
        table_.on_operand();
        if (flags_come_first) break;
      }
    }
    operands.insert(operands.end(), words_.begin(), words_.end());
    return operands;
  }

 private:
  [[noreturn]] void refuse_unknown(const std::string& word) const {
    const std::string remark(table_.remark(word));
    throw usage_error("unknown option '" + printable(word) +
                      (remark.empty() ? "'" : "': " + remark));
  }

  /// Whether the next word could be a value for `other`, where `older` would make it an operand.
  /// "--excl x" must not pass for "--exclude-compressed x" now that there is "--exclude x".
  [[nodiscard]] bool vies_with(const flag& other, const flag& older) const {
    return older.name.starts_with(other.name) && older.argument == takes::nothing &&
           other.argument == takes::value && !words_.empty() && !is_flag(words_[0]);
  }

  [[nodiscard]] const flag& flag_named(std::string_view name) const {
    const std::string word = "--" + std::string(name);
    if (name.empty()) refuse_unknown(word);
    std::vector<const flag*> found;
    for (const flag& next : table_.flags) {
      if (next.name == name) return next;
      if (next.name.starts_with(name)) found.push_back(&next);
    }
    if (found.empty()) refuse_unknown(word);
    const flag* oldest = *std::ranges::min_element(found, {}, &flag::release);
    if (std::ranges::count(found, oldest->release, &flag::release) == 1 &&
        std::ranges::none_of(found,
                             [&](const flag* other) { return vies_with(*other, *oldest); })) {
      return *oldest;
    }
    std::string names;
    for (const flag* next : found)
      names += (names.empty() ? " --" : ", --") + std::string(next->name);
    throw usage_error("option '" + printable(word) + "' is ambiguous; it may be" + names);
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
    const flag& found = flag_named(word.substr(0, equals));
    const std::string name = "--" + std::string(found.name);
    std::string_view value;
    if (equals != std::string_view::npos) {
      if (found.argument == takes::nothing)
        throw usage_error("option '" + name + "' takes no value");
      value = word.substr(equals + 1);
    } else if (found.argument == takes::value ||
               (found.argument == takes::value_if_any && !words_.empty() && !is_flag(words_[0]))) {
      value = value_for(name);
    }
    found.apply(value);
  }

  void read_letters(std::string_view letters) {
    while (!letters.empty() && !table_.is_answered()) {
      if (const std::size_t digits =
              std::min(letters.find_first_not_of("0123456789"), letters.size())) {
        table_.on_number(letters.substr(0, digits));
        letters.remove_prefix(digits);
        continue;
      }
      const std::string word{'-', letters[0]};
      const auto found = std::ranges::find(table_.flags, letters[0], &flag::letter);
      if (found == table_.flags.end()) refuse_unknown(word);
      letters.remove_prefix(1);
      if (found->argument == takes::value)
        return found->apply(letters.empty() ? value_for(word) : letters);
      found->apply("");
    }
  }

  const flag_table& table_;
  std::span<char* const> words_;
};

}  // namespace

std::vector<std::string> flag_table::read(int argc, char** argv) const {
  return argument_reader(*this, {argv + std::min(argc, 1), argv + argc}).read();
}

void refuse_value(std::string_view name, std::string_view value, const std::string& expected) {
  throw usage_error(std::string(name) + ": '" + printable(value) + "' is not " + expected);
}

std::uint64_t memory_from(std::string_view value) {
  const auto size = parse_memory(value);
  if (!size)
    refuse_value("--memory", value, "a size such as 512Mi, or a percentage from 1% to 100%");
  return *size;
}

unsigned threads_from(std::string_view value) {
  constexpr std::uint64_t most_threads = 1024;
  const auto count = parse_size(value.substr(value.starts_with('+') ? 1 : 0));
  if (!count && value != "max") refuse_value("--threads", value, "a number");
  return static_cast<unsigned>(std::min(count.value_or(0), most_threads));
}

}  // namespace lzend::tool
