#include <fcntl.h>
#include <langinfo.h>
#include <unistd.h>

#include <lzend/lzend.hpp>

#include <algorithm>
#include <clocale>
#include <map>
#include <utility>

#include "grep/changes.hpp"
#include "tool/base_files.hpp"
#include "tool/failure.hpp"
#include "tool/messages.hpp"
#include "tool/process.hpp"
#include "tool/units.hpp"
#include "tool/urls.hpp"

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
        settings.changes ? 5.0 : 2.0};
    tool::make_room_for_urls(budget_, std::ranges::any_of(settings.archives, names_url),
                             settings.bases);
    bases_ = tool::open_bases(settings.bases, budget_, settings.may_spool, notice_);
    patterns_ = (settings.match.syntax == syntax::perl ? make_perl_matcher
                                                       : make_posix_matcher)(settings.match);
    out_.emplace(settings, *patterns_);
  }

  int run() {
    std::vector<std::optional<opened_file>> held(settings_.archives.size());
    if (settings_.changes && !plan_changes(held)) return 2;
    for (std::size_t i = 0; i < held.size(); ++i) {
      const std::string& path = settings_.archives[i];
      const bool is_done = attempt(path, [&] {
        search(path, held[i] ? *std::exchange(held[i], std::nullopt) : open_file(path));
      });
      if (settings_.report == report::nothing && out_->has_selected()) return 0;
      // With a version missing, what follows would pass for changes.
      if (settings_.changes && !is_done) break;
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

  struct opened_file {
    contents source;
    /// It is told after what is left has been searched.
    std::optional<data_error> fault;
    bool is_archive;
    bool can_open_again;
  };

  [[nodiscard]] std::string name_of(const std::string& path) const {
    return path == "-" ? settings_.label : without_secrets(path);
  }

  /// False if the work has failed, which is then reported.
  bool attempt(const std::string& path, const std::function<void()>& work) {
    const std::string subject = printable(name_of(path)) + ": ";
    try {
      work();
      return true;
    } catch (const error& problem) {
      complain(subject + tool::explain(problem, budget_, true), problem.cause() == errc::io);
    } catch (const std::bad_alloc& problem) {
      complain(subject + tool::explain(problem, budget_, true));
    }
    return false;
  }

  opened_text open_text(const std::string& path, const archive_options& how,
                        const extra_options& extra) {
    budget_.holds_pipe = false;
    if (names_url(path))
      return open_any_storage(tool::open_url(path, budget_, settings_.may_spool, notice_), how,
                              extra);
    const owned_descriptor file(path == "-" ? dup(STDIN_FILENO)
                                            : open(path.c_str(), O_RDONLY | O_NOCTTY));
    if (file.get() < 0) throw error(errc::io, std::generic_category().message(errno));
    tool::require(isatty(file.get()) == 0, "an archive is not read from a terminal");
    budget_.holds_pipe = lseek(file.get(), 0, SEEK_CUR) < 0;
    return open_any_file_with(file.get(), how, extra);
  }

  opened_file open_file(const std::string& path) {
    const auto tell = [this, path](const std::string& member, const std::string& flaw,
                                   bool is_partial) {
      const std::string message = printable(name_of(path)) + ": '" + printable(member) + "' ";
      // The files that it lacks would pass for gone.
      is_partial_ = is_partial && settings_.changes;
      if (is_partial_) return complain(message + "is only a part of a tar, and is not compared");
      if (!settings_.silent) out_->complain(message + flaw);
    };
    const auto warn = [&](const std::string& text) {
      if (!settings_.silent) out_->complain(printable(name_of(path)) + ": " + text);
    };
    std::optional<data_error> fault;
    const auto [opened, is_archive] =
        open_text(path, {budget_.for_library(), warn, settings_.threads},
                  extra_options()
                      .set_may_spool(settings_.may_spool)
                      .set_bases(bases_)
                      .set_on_torn_append([&](const data_error& tear) {
                        complain(printable(name_of(path)) + ": " + tool::explain_torn_append(tear));
                      })
                      .set_on_fault([&](const data_error& problem) { fault = problem; }));
    const std::string own_name =
        path == "-" || !is_archive ? name_of(path) : tool::name_of_text(path);
    return {{opened, own_name, extra_options().set_on_flaw(tell)},
            fault,
            is_archive,
            path != "-" && !budget_.holds_pipe};
  }

  /// Which file is whose version follows from the names in all the archives. Those that cannot be
  /// opened twice stay open.
  bool plan_changes(std::vector<std::optional<opened_file>>& held) {
    changes_.emplace(settings_, *patterns_, *out_, settings_.memory / 5);
    for (std::size_t i = 0; i < held.size(); ++i) {
      attempt(settings_.archives[i], [&] {
        changes_->finder().expect(held[i].emplace(open_file(settings_.archives[i])).source);
        if (held[i]->can_open_again && held.size() > 1) held[i].reset();
      });
    }
    return !troubled_;
  }

  void search(const std::string& path, const opened_file& file) {
    out_->begin_archive(name_of(path), file.source, file.is_archive);
    search_options how = settings_.search;
    if (!settings_.name_rules.empty() || !settings_.excluded_directories.empty()) {
      how.accept = [&](const selected_file& next) { return settings_.accepts(next.file.name); };
    }
    if (changes_) {
      how.accept = [&, left_out = no_limit](const selected_file& next) mutable {
        if (std::exchange(is_partial_, false)) left_out = next.member;
        return next.member != left_out && settings_.accepts(next.file.name);
      };
    }
    how.on_problem = [&](const std::string& inner, const error& problem) {
      if (changes_) throw error(errc::damaged, printable(inner) + ": " + problem.what());
      complain(printable(name_of(path)) + ": " + printable(inner) + ": " +
               tool::explain(problem, budget_, true));
    };
    line_sink& sink = changes_ ? static_cast<line_sink&>(*changes_) : *out_;
    for (const std::string& pattern : search_lines(file.source, *patterns_, sink, how))
      ++unmatched_[pattern];
    // The last version may be there only in part, and its other lines have not gone.
    if (file.fault && !file.is_archive) throw error(errc::truncated, file.fault->what());
    if (file.fault) throw data_error(*file.fault);
    if (changes_) changes_->finder().finish();
  }

  const options& settings_;
  const warning_callback notice_ = [this](const std::string& text) {
    if (!settings_.silent) tool::print_to_stderr("lzendgrep: " + text + '\n');
  };
  tool::process_budget budget_{};
  base_list bases_;
  std::unique_ptr<matcher> patterns_;
  std::optional<printer> out_;
  std::optional<change_sink> changes_;
  /// For each pattern of --member, in how many archives it has matched nothing.
  std::map<std::string, std::size_t> unmatched_;
  bool is_partial_ = false;  // Of the tar whose files come next.
  bool troubled_ = false;
};

}  // namespace
}  // namespace lzend::grep

int main(int argc, char** argv) {
  using namespace lzend;
  return tool::run_main("lzendgrep", 2, [&] {
    tool::hide_secrets_in(argc, argv);
    grep::options settings = grep::parse_options(argc, argv);
    if (settings.asked == grep::options::question::help)
      return tool::print_answer(grep::help_text());
    if (settings.asked == grep::options::question::version)
      return tool::print_answer("lzendgrep " + std::string(version()) + '\n');
    return grep::search_run(settings).run();
  });
}
