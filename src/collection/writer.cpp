#include <sys/stat.h>

#include <lzend/append.hpp>
#include <lzend/collection.hpp>
#include <lzend/text.hpp>
#include <lzend/url.hpp>

#include <set>
#include <utility>

#include "base/fork_count.hpp"
#include "base/memory_budget.hpp"
#include "base/sticky_failure.hpp"
#include "base/wording.hpp"
#include "collection/new_archive_file.hpp"
#include "collection/source_feed.hpp"

namespace lzend {

using detail::u64;

namespace {

/// To a builder that goes on from other text, level 0 means the level of that.
parser_options with_choices_made(parser_options options, bool goes_on) {
  constexpr int level_of_new_archive = 3;
  if (options.level == collection_writer::usual_level)
    options.level = goes_on ? 0 : level_of_new_archive;
  if (options.level < 0 || options.level > highest_level)
    throw error(errc::bad_argument, "a level is from 1 to 9, or 0 for the greedy parsing");
  options.memory = detail::budget_or_default(options.memory);
  return options;
}

bool has_bytes_at(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 && status.st_size != 0;
}

void expect_order(bool holds, const char* problem) {
  if (!holds) throw error(errc::bad_argument, problem);
}

}  // namespace

class collection_writer::state {
 public:
  state(const parser_options& options, const extra_options& extra, bool appends)
      : options_(with_choices_made(options, appends || !extra.bases().empty())), extra_(extra) {
    extra_.set_on_spool_failure(
        [this](const error& problem) { warn("its blocks " + std::string(problem.what())); });
    if (extra.originals() && !extra.on_notice()) extra_.set_on_notice(extra.on_warning());
  }

  void open(byte_callback output, int file) {
    expect_order(!extra_.in_place(), "only an append to a path can be in place");
    builder_ =
        std::make_unique<archive_builder>(std::move(output), options_, format::lzend,
                                          writer_options{}.int_size, extra_.set_output_file(file));
  }

  void open_new(const std::string& path, bool replaces) {
    const stop_scope heeded(extra_.stop_token());
    const int file = file_.emplace(path, replaces, extra_.bases()).descriptor();
    open([file](std::string_view bytes) { write_fully(file, bytes); }, file);
  }

  void open_to_append(const std::string& path) {
    auto opened = std::make_unique<archive_appender>(path, append_options{options_}, extra_);
    appender_ = opened.get();
    builder_ = std::move(opened);
    has_members_ = !appender_->before().members.empty();
    const torn_end& torn = appender_->torn();
    if (torn.size != 0) {
      warn("the torn archive at byte " + std::to_string(torn.offset) +
           (torn.is_completed ? " lacked only its end mark, and is whole now"
                              : " cannot be completed, and will be dropped"));
    }
    if (appender_->parses_again()) {
      warn(
          "its last archives have no members, and are parsed again as one; increments on them in "
          "other files lose their base");
    }
  }

  [[nodiscard]] bool is_inherited() const { return forks_ != detail::fork_count(); }

  void set_source(compression format) {
    expect_usable();
    expect_order(!is_in_text_, "the source cannot change in the midst of a text");
    expect_order(format == compression::none || format == compression::gzip || !extra_.originals(),
                 "originals are kept as they come, and go with no source but gzip");
    source_ = format;
  }

  void begin_member(std::string_view name) {
    expect_usable();
    expect_order(!member_, "the last member has not ended");
    expect_order(!name.empty(), "a member's name must not be empty");
    if (is_taken(name))
      throw error(errc::bad_argument, "the archive has a member '" + printable(name) + "' already");
    run([&] {
      const std::string& kept = *names_.emplace(name).first;
      has_members_ = true;
      end_unnamed();
      member_ = kept;
      count_name(name);
    });
  }

  void end_member() {
    expect_usable();
    expect_order(member_.has_value(), "no member has begun");
    run([&] {
      take({}, true);
      const std::string name = *std::exchange(member_, {});
      if (extra_.originals()) {
        end_original(name);
      } else {
        builder_->add_member(name, std::exchange(size_, 0));
      }
    });
  }

  void write(std::string_view bytes) {
    expect_usable();
    expect_order(member_ || bytes.empty() || !extra_.originals(), "an original must be a member");
    if (!bytes.empty()) run([&] { take(bytes, false); });
  }

  void finish() {
    expect_usable();
    expect_order(!member_, "the last member has not ended");
    run([&] {
      end_unnamed();
      builder_->finish();
      tell_of_frames();
      if (file_) file_->commit();
    });
    const std::string warning = appender_ != nullptr ? appender_->warning() : "";
    release();
    if (!warning.empty()) warn(warning);
  }

 private:
  void expect_usable() {
    expect_order(!is_inherited(), "a writer cannot be used after a fork, but by its own process");
    failure_.guard([] {});
    expect_order(builder_ != nullptr, "the archive is finished");
  }

  /// A failure frees the memory, the file and the lock at once.
  template <class Work>
  void run(Work work) try {
    const stop_scope heeded(extra_.stop_token());
    failure_.guard(work);
  } catch (...) {
    release();
    throw;
  }

  void release() {
    feed_.reset();
    appender_ = nullptr;
    builder_.reset();
    file_.reset();
  }

  void warn(const std::string& text) const {
    if (extra_.on_warning()) extra_.on_warning()(text);
  }

  [[nodiscard]] bool is_taken(std::string_view name) const {
    return names_.contains(name) || (appender_ != nullptr && appender_->has_member(name));
  }

  [[nodiscard]] std::string subject() const {
    return member_ ? "'" + printable(*member_) + "': " : "";
  }

  detail::source_feed& feed() {
    if (feed_) return *feed_;
    const auto make_room = [this](u64 window) {
      if (window <= widest_window_) return;
      widest_window_ = window;
      share_budget("the source's window");
    };
    const auto tell = [this](const std::string& text) { warn(subject() + text); };
    return feed_.emplace(*builder_,
                         source_options{options_.memory, make_room, tell, options_.threads});
  }

  /// A name is held here and in the builder, and once more while the directory is written.
  void count_name(std::string_view name) {
    constexpr u64 overhead = 224;
    const u64 before = std::exchange(names_memory_, names_memory_ + 3 * name.size() + overhead);
    if (names_memory_ / detail::mebibyte != before / detail::mebibyte)
      share_budget("so many names");
  }

  void share_budget(const char* cause) {
    const u64 taken = widest_window_ + names_memory_ / detail::mebibyte * detail::mebibyte;
    const u64 least =
        appender_ != nullptr ? appender_->least_memory() : least_memory_with(options_, extra_);
    if (taken + least > options_.memory)
      throw memory_error("parsing beside " + std::string(cause), taken + least, options_.memory);
    builder_->set_memory(options_.memory - taken);
  }

  void take(std::string_view bytes, bool last) {
    if (extra_.originals()) {
      start_ += bytes.substr(0, detection_bytes - start_.size());
      builder_->write_original(bytes);
    } else if (source_ == compression::none) {
      builder_->write(bytes);
      size_ += bytes.size();
    } else {
      size_ += feed().write(source_, bytes, last, subject());
    }
    is_in_text_ = !last;
    tell_of_frames();
  }

  // No name may stand for two files, so the text keeps its suffix where it has to.
  void end_original(const std::string& name) {
    const std::string bare = without_compression_suffix(name);
    const bool is_gzip = detect_compression(std::exchange(start_, {})) == compression::gzip;
    const bool is_free = is_gzip && !is_taken(bare);
    builder_->end_original(name, is_free ? bare : name);
    if (is_free) count_name(*names_.insert(bare).first);
  }

  void end_unnamed() {
    if (is_in_text_) take({}, true);
    if (size_ == 0 || !has_members_) return;
    const std::string name =
        detail::free_name_for_text([this](const std::string& own) { return is_taken(own); });
    builder_->add_member(*names_.insert(name).first, std::exchange(size_, 0));
  }

  void tell_of_frames() {
    if (has_told_of_frames_ || builder_->tally().frame_breaks == 0) return;
    has_told_of_frames_ = true;
    warn("the index has filled the memory budget, so later text cannot copy from earlier text");
  }

  parser_options options_;
  extra_options extra_;
  const u64 forks_ = detail::fork_count();
  detail::sticky_failure failure_;

  std::optional<detail::new_archive_file> file_;
  std::unique_ptr<archive_builder> builder_;  // Null once it has finished or failed.
  archive_appender* appender_ = nullptr;      // The builder, if that is one.
  std::optional<detail::source_feed> feed_;

  compression source_ = compression::none;
  std::set<std::string, std::less<>> names_;
  std::optional<std::string> member_;  // The one that has begun.
  u64 size_ = 0;                       // Of the text that has no name yet.
  std::string start_;                  // Of an original.
  u64 widest_window_ = 0;
  u64 names_memory_ = 0;
  bool is_in_text_ = false;
  bool has_members_ = false;
  bool has_told_of_frames_ = false;
};

collection_writer::collection_writer(byte_callback output, const parser_options& options,
                                     const extra_options& extra)
    : state_(std::make_unique<state>(options, extra, false)) {
  state_->open(std::move(output), extra.output_file());
}

collection_writer::collection_writer(const std::string& path, mode how,
                                     const parser_options& options, const extra_options& extra)
    : state_(std::make_unique<state>(options, extra, how == mode::append && has_bytes_at(path))) {
  if (lies_at_url(path)) throw error(errc::bad_argument, "an archive cannot be written to a URL");
  how == mode::append ? state_->open_to_append(path) : state_->open_new(path, how == mode::replace);
}

collection_writer::~collection_writer() {
  // NOLINTNEXTLINE(bugprone-unused-return-value): its threads and its file are the parent's.
  if (state_->is_inherited()) state_.release();
}

void collection_writer::set_source(compression format) { state_->set_source(format); }
void collection_writer::begin_member(std::string_view name) { state_->begin_member(name); }
void collection_writer::end_member() { state_->end_member(); }
void collection_writer::write(std::string_view bytes) { state_->write(bytes); }
void collection_writer::finish() { state_->finish(); }

}  // namespace lzend
