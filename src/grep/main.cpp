#include <fcntl.h>
#include <langinfo.h>
#include <unistd.h>

#include <lzend/lzend.hpp>

#include <algorithm>
#include <clocale>
#include <map>

#include "grep/printer.hpp"
#include "tool/failure.hpp"
#include "tool/messages.hpp"
#include "tool/process.hpp"
#include "tool/units.hpp"

namespace lzend::grep {
namespace {

/// What the process holds beside the library and the matchers: its code and its buffers.
constexpr std::uint64_t fixed_overhead = 16 * tool::mebibyte;

/// Other encodings count as the C locale. Ranges go by code points, whatever the locale collates.
bool choose_locale() {
  if (std::setlocale(LC_CTYPE, "") != nullptr && std::string_view(nl_langinfo(CODESET)) == "UTF-8")
    return true;
  static_cast<void>(std::setlocale(LC_CTYPE, "C"));
  return false;
}

class search_run {
 public:
  explicit search_run(options& settings) : settings_(settings) {
    settings.match.utf8 = choose_locale();
    // The automata, the lines of --changes and a piped archive each take a share of any budget.
    budget_ = {
        settings.memory,
        fixed_overhead + settings.pattern_memory + (settings.changes ? settings.memory / 5 : 0),
        settings.changes ? 3.0 : 2.0};
    patterns_ = (settings.match.syntax == syntax::perl ? make_perl_matcher
                                                       : make_posix_matcher)(settings.match);
    out_.emplace(settings, *patterns_);
  }

  int run() {
    for (const std::string& path : settings_.archives) {
      search(path);
      if (settings_.report == report::nothing && out_->has_selected()) return 0;
    }
    for (const auto& [pattern, misses] : unmatched_) {
      if (misses == settings_.archives.size()) complain(no_match_error(pattern).what());
    }
    out_->flush();
    return troubled_ ? 2 : out_->has_selected() ? 0 : 1;
  }

 private:
  void complain(const std::string& message, bool may_be_silent = false) {
    troubled_ = true;
    if (!may_be_silent || !settings_.silent) out_->complain(message);
  }

  void search(const std::string& path) {
    const std::string& name = path == "-" ? settings_.label : path;
    const std::string subject = printable(name) + ": ";
    try {
      const owned_descriptor file(path == "-" ? dup(STDIN_FILENO)
                                              : open(path.c_str(), O_RDONLY | O_NOCTTY));
      if (file.get() < 0) return complain(subject + std::generic_category().message(errno), true);
      tool::require(isatty(file.get()) == 0, "an archive is not read from a terminal");
      std::optional<data_error> fault;
      const contents source(
          archive::open_or_recover(file.get(), {budget_.for_library(), nullptr, settings_.threads},
                                   [&](const data_error& problem) { fault = problem; }),
          path == "-" ? settings_.label : tool::name_of_text(path),
          {.on_flaw = [&](const std::string& member, const std::string& flaw, bool /*is_partial*/) {
            if (!settings_.silent) out_->complain(subject + "'" + printable(member) + "' " + flaw);
          }});
      out_->begin_archive(name, source);
      search(source, subject);
      if (fault) throw data_error(*fault);
    } catch (const error& problem) {
      complain(subject + tool::explain(problem, budget_, true), problem.cause() == errc::io);
    } catch (const std::bad_alloc& problem) {
      complain(subject + tool::explain(problem, budget_, true));
    }
  }

  void search(const contents& source, const std::string& subject) {
    change_finder changes(
        [&](const std::string& path, const found_line& line, bool appears) {
          out_->put_change(path, line, appears);
          return true;
        },
        settings_.memory / 5);
    search_options how = settings_.search;
    if (!settings_.name_rules.empty() || !settings_.excluded_directories.empty()) {
      how.accept = [&](const selected_file& next) { return settings_.accepts(next.file.name); };
    }
    how.on_problem = [&](const std::string& path, const error& problem) {
      // With a version missing, what follows would pass for changes.
      if (settings_.changes) throw error(errc::damaged, printable(path) + ": " + problem.what());
      complain(subject + printable(path) + ": " + tool::explain(problem, budget_, true));
    };
    line_sink& sink = settings_.changes ? static_cast<line_sink&>(changes) : *out_;
    for (const std::string& pattern : search_lines(source, *patterns_, sink, how))
      ++unmatched_[pattern];
    changes.finish();
  }

  const options& settings_;
  tool::process_budget budget_{};
  std::unique_ptr<matcher> patterns_;
  std::optional<printer> out_;
  /// For each pattern of --member, in how many archives it has matched nothing.
  std::map<std::string, std::size_t> unmatched_;
  bool troubled_ = false;
};

}  // namespace
}  // namespace lzend::grep

int main(int argc, char** argv) {
  using namespace lzend;
  return tool::run_main("lzendgrep", 2, [&] {
    grep::options settings = grep::parse_options(argc, argv);
    if (settings.asked == grep::options::question::help)
      return tool::print_answer(grep::help_text());
    if (settings.asked == grep::options::question::version)
      return tool::print_answer("lzendgrep " + std::string(version()) + '\n');
    return grep::search_run(settings).run();
  });
}
