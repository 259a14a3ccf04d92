#include "grep/options.hpp"

#include <fnmatch.h>
#include <unistd.h>

#include <lzend/memory.hpp>
#include <lzend/text.hpp>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <fstream>

#include "grep/pattern_cost.hpp"
#include "tool/failure.hpp"
#include "tool/flag_table.hpp"
#include "tool/list_budget.hpp"

namespace lzend::grep {
namespace {

using tool::require;
using tool::takes;
using word = std::string_view;
using binary_files = search_options::binary_files;

/// That of the main thread, and one for the library.
constexpr std::uint64_t fewest_matchers = 2;

std::uint64_t count_from(const char* name, word text) {
  std::uint64_t count = no_limit;
  const auto [end, problem] = std::from_chars(text.begin(), text.end(), count);
  if (problem == std::errc::invalid_argument || end != text.end())
    tool::refuse_value(name, text, "a number");
  return count;
}

void read_lines(word path, const std::function<void(word)>& take) {
  std::ifstream file(path == "-" ? "/dev/stdin" : std::string(path), std::ios::binary);
  for (std::string line; std::getline(file, line);) take(line);
  if (!file.eof()) tool::throw_errno(printable(path));
}

bool wants_colour(word when) {
  if (when == "always" || when == "yes" || when == "force") return true;
  if (when == "never" || when == "no" || when == "none") return false;
  if (!when.empty() && when != "auto" && when != "tty" && when != "if-tty") {
    tool::refuse_value("--color", when, "one of: always, never, auto");
  }
  const char* terminal = std::getenv("TERM");
  return isatty(STDOUT_FILENO) == 1 && terminal != nullptr && word(terminal) != "dumb";
}

class option_reader {
 public:
  options read(int argc, char** argv) {
    const tool::flag_table table{
        flags(), [&](word digits) { context_ = count_from("-NUM", digits); },
        [](word /*word*/) { return word(); }, [&] { return o_.asked != options::question::none; }};
    o_.archives = table.read(argc, argv);
    if (o_.asked == options::question::none) settle();
    return std::move(o_);
  }

 private:
  template <class Field>
  static auto set(Field& field, std::type_identity_t<Field> meaning) {
    return [&field, meaning](word /*none*/) { field = meaning; };
  }

  static tool::flag refused(word name, char letter, takes argument, const char* reason) {
    return {name, letter, argument, [=](word /*any*/) {
              throw tool::usage_error("--" + std::string(name) +
                                      (letter != 0 ? std::string(" (-") + letter + ')' : "") +
                                      " is not supported: " + reason);
            }};
  }

  auto set_syntax(syntax wanted) {
    return [this, wanted](word /*none*/) {
      require(!has_syntax_ || o_.match.syntax == wanted,
              "only one of -E, -F, -G and -P can be given");
      has_syntax_ = true;
      o_.match.syntax = wanted;
    };
  }

  void add_patterns(word text) {
    for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
      end = std::min(text.find('\n', start), text.size());
      const word next = text.substr(start, end - start);
      const std::uint64_t before = cost_.memory(fewest_matchers);
      cost_.add(next, o_.match);
      // With one more string, a list may turn into a table and take less.
      const std::uint64_t now = cost_.memory(fewest_matchers);
      if (lists_.admit(now - std::min(now, before))) o_.match.patterns.emplace_back(next);
    }
  }

  // The files are read only now, when the budget and the syntax are known.
  void read_lists() {
    lists_ = tool::list_budget(o_.memory);
    for (const auto& [text, is_file] : pattern_words_) {
      is_file ? read_lines(text, [&](word line) { add_patterns(line); }) : add_patterns(text);
    }
    for (const auto& [rule, is_file] : rule_words_) {
      const auto add = [&, includes = rule.includes](word glob) {
        if (lists_.admit(128 + glob.size())) o_.name_rules.add({std::string(glob), includes});
      };
      is_file ? read_lines(rule.glob, add) : add(rule.glob);
    }
    lists_.expect_fit("holding so many patterns");
  }

  // Each thread has a matcher. Their automata get an eighth of the budget together. Many patterns
  // get up to a third, and do with fewer threads before they do with less.
  void share_memory() {
    using tool::mebibyte;
    const std::uint64_t rest = o_.memory - std::min(o_.memory, lists_.used());
    const std::uint64_t wanted = std::clamp(cost_.states(), mebibyte, 256 * mebibyte);
    const auto extra_for = [&](std::uint64_t count) {
      return cost_.memory(count) - cost_.memory(fewest_matchers);
    };
    std::uint64_t matchers = 1 + (o_.threads != 0 ? o_.threads : default_threads());
    while (matchers > fewest_matchers && extra_for(matchers) + matchers * wanted > rest / 3)
      o_.threads = static_cast<unsigned>(--matchers - 1);
    const std::uint64_t usual = std::clamp(rest / 8 / matchers, mebibyte, 256 * mebibyte);
    o_.match.memory = std::max(usual, std::min(wanted, rest / 3 / matchers));
    o_.pattern_memory = lists_.used() + extra_for(matchers) + matchers * o_.match.memory;
  }

  void set_binary(word kind) {
    if (kind != "binary" && kind != "text" && kind != "without-match") {
      tool::refuse_value("--binary-files", kind, "one of: binary, text, without-match");
    }
    o_.search.binary = kind == "binary" ? binary_files::stop
                       : kind == "text" ? binary_files::text
                                        : binary_files::skip;
  }

  void exclude_directory(word glob) {
    while (glob.size() > 1 && glob.ends_with('/')) glob.remove_suffix(1);
    o_.excluded_directories.emplace_back(glob);
  }

  std::vector<tool::flag> flags() {
    using enum takes;
    const auto ignore = [](word /*none*/) {};
    return {
        {"basic-regexp", 'G', nothing, set_syntax(syntax::basic)},
        {"extended-regexp", 'E', nothing, set_syntax(syntax::extended)},
        {"fixed-strings", 'F', nothing, set_syntax(syntax::fixed)},
        {"perl-regexp", 'P', nothing, set_syntax(syntax::perl)},
        {"regexp", 'e', value, [&](auto text) { pattern_words_.emplace_back(text, false); }},
        {"file", 'f', value, [&](auto path) { pattern_words_.emplace_back(path, true); }},
        {"ignore-case", 'i', nothing, set(o_.match.ignore_case, true)},
        {"", 'y', nothing, set(o_.match.ignore_case, true)},
        {"no-ignore-case", 0, nothing, set(o_.match.ignore_case, false)},
        {"word-regexp", 'w', nothing, set(o_.match.words, true)},
        {"line-regexp", 'x', nothing, set(o_.match.whole_lines, true)},
        {"invert-match", 'v', nothing, set(o_.search.invert, true)},

        {"count", 'c', nothing, set(counts_, true)},
        {"files-with-matches", 'l', nothing, set(o_.report, report::matching_files)},
        {"files-without-match", 'L', nothing, set(o_.report, report::other_files)},
        {"only-matching", 'o', nothing, set(o_.only_matching, true)},
        {"quiet", 'q', nothing, set(quiet_, true)},
        {"silent", 0, nothing, set(quiet_, true)},
        {"max-count", 'm', value,
         [&](auto text) {
           o_.search.most = text.starts_with('-') ? no_limit : count_from("-m", text);
         }},
        {"no-messages", 's', nothing, set(o_.silent, true)},
        {"changes", 0, nothing, set(o_.changes, true)},

        {"line-number", 'n', nothing, set(o_.search.numbers, true)},
        {"byte-offset", 'b', nothing, set(o_.offsets, true)},
        {"with-filename", 'H', nothing, set(o_.names, true)},
        {"no-filename", 'h', nothing, set(o_.names, false)},
        {"null", 'Z', nothing, set(o_.nul_after_names, true)},
        {"label", 0, value, [&](auto text) { o_.label = text; }},
        {"after-context", 'A', value, [&](auto text) { after_ = count_from("-A", text); }},
        {"before-context", 'B', value, [&](auto text) { before_ = count_from("-B", text); }},
        {"context", 'C', value, [&](auto text) { context_ = count_from("-C", text); }},
        {"group-separator", 0, value, [&](auto text) { o_.separator = text; }},
        {"no-group-separator", 0, nothing, set(o_.separator, std::nullopt)},
        {"color", 0, optional_value, [&](auto when) { o_.colour = wants_colour(when); }},
        {"colour", 0, optional_value, [&](auto when) { o_.colour = wants_colour(when); }, 2},
        {"line-buffered", 0, nothing, set(o_.line_buffered, true)},
        {"json", 0, nothing, set(o_.json, true)},

        {"text", 'a', nothing, set(o_.search.binary, binary_files::text)},
        {"", 'I', nothing, set(o_.search.binary, binary_files::skip)},
        {"binary-files", 0, value, [&](auto kind) { set_binary(kind); }},
        {"include", 0, value,
         [&](auto glob) {
           rule_words_.push_back({{std::string(glob), true}, false});
         }},
        {"exclude", 0, value,
         [&](auto glob) {
           rule_words_.push_back({{std::string(glob), false}, false});
         }},
        {"exclude-from", 0, value,
         [&](auto path) {
           rule_words_.push_back({{std::string(path), false}, true});
         }},
        {"exclude-dir", 0, value, [&](auto glob) { exclude_directory(glob); }},
        {"member", 0, value, [&](auto text) { o_.search.files.patterns.emplace_back(text); }},
        {"no-inside", 0, nothing, set(o_.search.files.inside, selection::depth::members)},
        {"memory", 'M', value, [&](auto text) { o_.memory = tool::memory_from(text); }},
        {"no-spool", 0, nothing, set(o_.may_spool, false)},
        {"base", 0, value, [&](auto path) { o_.bases.emplace_back(path); }, 4},
        {"threads", 0, value, [&](auto text) { o_.threads = tool::threads_from(text); }},
        {"help", 0, nothing, set(o_.asked, options::question::help)},
        {"version", 'V', nothing, set(o_.asked, options::question::version)},

        // These ask for what it does anyway.
        {"recursive", 'r', nothing, ignore},
        {"binary", 'U', nothing, ignore},
        refused("dereference-recursive", 'R', nothing, "links in an archive are never followed"),
        refused("directories", 'd', value, "all files in an archive are searched"),
        refused("devices", 'D', value, "devices in an archive have no bytes"),
        refused("null-data", 'z', nothing, "lines end with a newline"),
        refused("initial-tab", 'T', nothing, "use --threads for threads"),
    };
  }

  void settle() {
    if (pattern_words_.empty()) {
      require(!o_.archives.empty(), "give a pattern, and the archives to search");
      pattern_words_.emplace_back(o_.archives[0], false);
      o_.archives.erase(o_.archives.begin());
    }
    if (o_.archives.empty()) o_.archives.emplace_back("-");
    if (o_.memory == 0) o_.memory = default_memory_budget();
    read_lists();
    share_memory();
    if (counts_ && o_.report == report::lines) o_.report = report::count;
    if (quiet_) o_.report = report::nothing;
    o_.has_context = context_ || before_ || after_;
    require(!o_.changes ||
                (o_.report == report::lines && !o_.has_context && o_.search.most == no_limit),
            "--changes does not go with -c, -l, -L, -q, -m or context");
    search_options& search = o_.search;
    search.count_only = o_.report != report::lines;
    if (!o_.json && !o_.has_context && (o_.only_matching || (!o_.colour && !o_.changes))) {
      search.long_line = o_.only_matching ? search_options::long_lines::matches
                                          : search_options::long_lines::places;
    }
    search.numbers = !search.count_only && (search.numbers || o_.json);
    if (!search.count_only) {
      search.before = before_.value_or(context_.value_or(0));
      search.after = after_.value_or(context_.value_or(0));
    } else if (o_.report != report::count) {
      search.most = std::min<std::uint64_t>(search.most, 1);
    }
  }

  options o_;
  /// As they were given, each with whether it names a file of them.
  std::vector<std::pair<std::string, bool>> pattern_words_;
  std::vector<std::pair<name_rule, bool>> rule_words_;
  pattern_cost cost_;
  tool::list_budget lists_;
  bool has_syntax_ = false;
  bool counts_ = false;
  bool quiet_ = false;
  std::optional<std::uint64_t> context_;
  std::optional<std::uint64_t> before_;
  std::optional<std::uint64_t> after_;
};

}  // namespace

bool options::accepts(std::string_view path) const {
  const auto matches = [](const std::string& glob, std::string_view name) {
    return fnmatch(glob.c_str(), std::string(name).c_str(), 0) == 0;
  };
  for (std::size_t slash = 0; (slash = path.find('/')) != std::string_view::npos;
       path.remove_prefix(slash + 1)) {
    for (const std::string& glob : excluded_directories) {
      if (matches(glob, path.substr(0, slash))) return false;
    }
  }
  return name_rules.accept(path);
}

options parse_options(int argc, char** argv) { return option_reader().read(argc, argv); }

}  // namespace lzend::grep
