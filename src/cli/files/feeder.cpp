#include "cli/files/feeder.hpp"

#include <unistd.h>

#include <cmath>
#include <ctime>
#include <set>
#include <utility>

#include "cli/files/source_stream.hpp"
#include "tool/failure.hpp"
#include "tool/units.hpp"

namespace lzend::cli {
namespace {

/// An input that starts early decodes no further than this, and does not start with less than a
/// quarter.
constexpr std::uint64_t most_early_memory = 128 * mebibyte;
/// A decoder keeps an even pace, and the parser does not. It may get this far ahead, so that it
/// seldom waits.
constexpr std::uint64_t most_lead = 24 * mebibyte;

/// The greedy parsing takes seconds for this much new text, in which it has a phrase every 5 to 25
/// bytes.
constexpr std::uint64_t least_slow_text = 4 * mebibyte;
constexpr std::uint64_t longest_mean_new_phrase = 32;

std::string budget_is_full(const command& run) {
  return "the index has filled the memory budget of " +
         readable_size(run.settings().parsing.memory);
}

/// What is no regular file cannot be looked at twice, and is taken at its name.
bool may_be_gzip(const std::string& path) try {
  struct stat status {};
  if (!status_of(path, status) || !S_ISREG(status.st_mode)) return true;
  counter ignored;
  return detect_compression(input(path, ignored).peek(detection_bytes)) == compression::gzip;
} catch (const failure&) {
  return true;  // It fails again in its turn.
}

std::string decompressed_name(const options& settings, const std::string& path) {
  return path == "-" ? settings.stdin_name.value_or(path) : without_compression_suffix(path);
}

}  // namespace

std::string text_name(const options& settings, const std::string& path) {
  std::string name = decompressed_name(settings, path);
  const bool keeps_name = path != "-" && settings.from == compression::none &&
                          (!settings.originals || name == path || !may_be_gzip(path));
  return keeps_name ? path : name;
}

std::string member_name(const options& settings, const std::string& path) {
  const bool keeps_name = settings.originals && path != "-";
  return settings.prefix + (keeps_name ? path : text_name(settings, path));
}

std::optional<parser_options> parsing_asked_for(const options& settings, const archive& old) {
  parser_options result = settings.parsing;
  result.memory = 0;
  if (names_parsing(settings)) return result;
  const parser_options before = old.parsed_with();
  if (!settings.limit_given && (result.unwrap || before.level == 0)) return std::nullopt;
  result = before;
  result.unwrap = before.unwrap && settings.parsing.unwrap;
  if (settings.limit_given) result.limit = settings.parsing.limit;
  return result;
}

void refuse_equal_names(const command& run) {
  std::set<std::string> names;
  for (const std::string& path : run.inputs()) {
    const std::string name = member_name(run.settings(), path);
    if (!names.insert(name).second) {
      throw failure(display_name(path) + ": duplicate member name '" + printable(name) + "'");
    }
  }
}

parser_options within_budget(const command& run) {
  parser_options result = run.settings().parsing;
  result.memory = run.library_memory();
  return result;
}

void parsing_watch::update(const phrase_tally& now) {
  if (now.frame_breaks != 0 && run_.done().frame_breaks.get() == 0) {
    run_.report().notice(budget_is_full(run_) +
                         ", so a new frame starts. Later text cannot copy from earlier frames, and "
                         "what it shares with them is stored again. Raise --memory for a smaller "
                         "archive." +
                         (run_.settings().may_spool ? "" : " At a level, a spool does that too."));
  }
  run_.done().update(seen_, now);
}

void parsing_watch::update(const phrase_tally& now, const std::optional<parser_options>& parsing) {
  update(now);
  if (parsing && parsing->level == 0 && !parsing->fast && now.longest_phrase > parsing->limit / 2)
    note_limit();
}

void parsing_watch::note_limit() {
  if (run_.done().limit_reached.get() != 0) return;
  run_.done().limit_reached.set(1);
  if (run_.settings().limit_given) return;
  run_.report().notice(
      "phrases have reached the limit on their length, so the parsing may differ from the "
      "unrestricted greedy one. The text is whole. --limit none gives that parsing.");
}

void parsing_watch::suggest_level() {
  const options& settings = run_.settings();
  totals& done = run_.done();
  if (done.level_suggested.get() != 0 || done.text.get() < least_slow_text ||
      done.phrases.get() * longest_mean_new_phrase < done.text.get() || !settings.is("compress") ||
      names_parsing(settings) || settings.format != format::lzend || !settings.bases.empty()) {
    return;
  }
  done.level_suggested.set(1);
  if (isatty(STDERR_FILENO) != 1) return;
  run_.report().notice(
      "so far this is mostly new text, whose exact greedy parsing is slow; -3 stores it far "
      "faster");
}

template <class Work>
void feeder::build(Work work) {
  try {
    work();
  } catch (const memory_error& problem) {
    if (widest_.bytes == 0) throw;
    const memory_error lack(problem.task() + std::string(", beside the source's window,"),
                            problem.needed(), problem.allowed());
    throw failure(widest_.file + ": " + run_.explain(lack));
  } catch (const error& problem) {
    const bool one_frame = run_.settings().format != format::lzend;
    if (problem.cause() != errc::does_not_fit || !one_frame || target_.tally().frame_breaks == 0) {
      throw;
    }
    throw error(errc::does_not_fit, budget_is_full(run_) +
                                        ", and this format holds one parsing only; raise --memory, "
                                        "or use --format lzend");
  }
  watch_.update(target_.tally());
  if (target_.has_reached_limit()) watch_.note_limit();
  const std::uint64_t lendable = target_.lendable_memory();
  lead_ = run_.settings().from == compression::none ? 0 : std::min(lendable / 8, most_lead);
  lendable_ = lendable - lead_;
}

feeder::feeder(command& run, archive_builder& target)
    : run_(run),
      target_(target),
      watch_(run),
      relay_(run.settings().threaded(), [this](std::string_view bytes) {
        name_ended_members();
        build([&] { pass_on(bytes); });
        consumed_ += bytes.size();
        watch_.suggest_level();
      }) {}

void feeder::pass_on(std::string_view bytes) {
  if (run_.settings().originals) return run_.done().text.add(target_.write_original(bytes));
  target_.write(bytes);
  run_.done().text.add(bytes.size());
}

// No name may stand for two files, so the text keeps its suffix where it has to.
std::uint64_t feeder::end_original(const std::string& path) {
  const std::string own = member_name(run_.settings(), path);
  const std::string bare = run_.settings().prefix + text_name(run_.settings(), path);
  const auto* old = dynamic_cast<const archive_appender*>(&target_);
  if (bare == own || ((old == nullptr || !old->has_member(bare)) && names_.insert(bare).second))
    return target_.end_original(own, bare);
  if (!std::exchange(has_told_of_names_, true)) {
    run_.report().notice(display_name(path) + ": '" + printable(bare) +
                         "' is taken, so its text keeps the suffix in its name");
  }
  return target_.end_original(own, own);
}

void feeder::name_ended_members() {
  const options& settings = run_.settings();
  const std::scoped_lock lock(ended_mutex_);
  for (; !ended_.empty() && ended_[0].bytes.end() <= consumed_; ended_.pop_front()) {
    const std::string* path = ended_[0].path;
    if (settings.originals) {
      run_.done().text.add(path == nullptr ? target_.end_original("", "") : end_original(*path));
    } else if (path != nullptr) {
      target_.add_member(member_name(settings, *path), ended_[0].bytes.size);
    }
  }
}

void feeder::feed(task& job, bool named) {
  const options& settings = run_.settings();
  const double start = time_beside_builder();
  for (const std::string& path : job.inputs) {
    if (settings.originals) names_.insert(member_name(settings, path));
  }
  relay_.run([&] {
    std::uint64_t offset = 0;
    for (std::size_t i = 0; i < job.inputs.size(); ++i) {
      std::uint64_t size = 0;
      if (!send_input(job, i, size)) continue;
      // As from an xargs that had no names.
      const bool is_nothing = size == 0 && settings.implied_stdin && !settings.stdin_name;
      const std::scoped_lock lock(ended_mutex_);
      ended_.push_back({named && !is_nothing ? &job.inputs[i] : nullptr,
                        {std::exchange(offset, offset + size), size}});
    }
  });
  name_ended_members();
  build([&] { target_.finish(); });
  count_busy_time(time_beside_builder() - start);
}

double feeder::time_beside_builder() const {
  double seconds = static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
  for (const auto& [part, name] : timed_stages) seconds -= target_.busy_seconds(part);
  return seconds;
}

void feeder::count_busy_time(double reading) {
  if (target_.busy_seconds(stage::writing) == 0) return;
  const auto add = [](counter& sum, double seconds) {
    sum.add(static_cast<std::uint64_t>(std::ceil(std::max(seconds, 0.0) * 1e6)));
  };
  for (std::size_t i = 0; i < timed_stages.size(); ++i)
    add(run_.done().busy.at(i), target_.busy_seconds(timed_stages.at(i).first));
  add(run_.done().busy.back(), reading);
}

bool feeder::send_input(task& job, std::size_t number, std::uint64_t& size) try {
  const std::unique_ptr<source_stream> text = take_turn(job, number);
  const input& file = text->file();
  job.note_opened(file);
  start_next_inputs(job, number);
  run_.blame(
      file.name(), [&] { send(*text, size); }, false);
  if (run_.settings().from == compression::automatic) name_unread_format(file);
  if (file.has_changed()) {
    run_.report().warning(file.name() + ": has changed as it was read; the " +
                          std::to_string(size) +
                          " bytes that are stored may be no state that it ever had");
  }
  return true;
} catch (const unreadable& problem) {
  const options& settings = run_.settings();
  if (job.inputs[number] == "-") throw failure(problem.what());
  if (!settings.ignore_failed_read || !settings.has_one_output()) throw;
  // With no state of its own, --rm leaves it alone.
  job.opened.resize(number + 1);
  job.opened[number] = {};
  job.model.reset();
  size == 0 ? run_.report().failed_read(problem.what())
            : run_.report().warning(problem.what() + std::string("; only its first ") +
                                    std::to_string(size) + " bytes are stored");
  return size != 0;
}

std::unique_ptr<source_stream> feeder::open(const std::string& path) {
  source_options reading;
  reading.memory = run_.library_memory();
  reading.on_memory = [this, path](std::uint64_t bytes) {
    make_room_for_window({bytes, display_name(path)});
  };
  reading.on_warning = [this, path](const std::string& text) {
    run_.report().warning(display_name(path) + ": " + text);
  };
  reading.threads = run_.settings().parsing.threads;
  reading.spare_memory = [this] {
    const std::uint64_t lendable = lendable_;
    return lendable - std::min(lendable, early_memory());
  };
  return std::make_unique<source_stream>(path, run_.done().read, relay_.cancel(),
                                         run_.settings().from, reading);
}

std::unique_ptr<source_stream> feeder::take_turn(const task& job, std::size_t number) {
  if (!early_.empty() && early_[0].number == number) {
    std::unique_ptr<source_stream> started = std::move(early_[0].stream);
    early_.pop_front();
    if (started->stop_early()) return started;
  }
  return open(job.inputs[number]);
}

std::uint64_t feeder::early_memory() const {
  std::uint64_t sum = 0;
  for (const early_input& next : early_) sum += next.memory;
  return sum;
}

// Only a regular file starts early, as it can start again if its memory is needed after all. With
// two threads the parser has the other, unless the source is so slow that it mostly waits.
void feeder::start_next_inputs(const task& job, std::size_t number) {
  const options& settings = run_.settings();
  const unsigned threads =
      settings.parsing.threads != 0 ? settings.parsing.threads : default_threads();
  const bool is_slow = settings.from == compression::xz || settings.from == compression::bzip2;
  if (settings.from == compression::none || threads < (is_slow ? 2U : 3U)) return;
  for (std::size_t next = early_.empty() ? number + 1 : early_.back().number + 1;
       next < job.inputs.size() && early_.size() < std::max(threads - 2, 1U); ++next) {
    const std::uint64_t spare = lendable_ / 2;
    const std::uint64_t memory =
        std::min(spare - std::min(spare, early_memory()), most_early_memory);
    struct stat status {};
    if (memory < most_early_memory / 4 || job.inputs[next] == "-" ||
        !status_of(job.inputs[next], status) || !S_ISREG(status.st_mode)) {
      return;
    }
    try {
      early_.push_back({next, memory, open(job.inputs[next])});
    } catch (const failure&) {
      return;  // It fails again in its turn.
    }
    early_.back().stream->start_early(memory);
  }
}

// The builder copies no piece that starts at a multiple of its size. A decoder's pieces must stay
// as they are, since its window takes effect between two of them.
void feeder::send(source_stream& text, std::uint64_t& size) {
  const bool is_plain = run_.settings().from == compression::none;
  if (is_plain && !run_.settings().originals) suggest_flag(text.file());
  for (;;) {
    while (!early_.empty() && early_memory() > lendable_) early_.pop_back();
    const std::span<char> buffer = relay_.buffer(lead_);
    const std::size_t count =
        text.read(buffer.subspan(0, buffer.size() - (is_plain ? sent_ % buffer.size() : 0)));
    if (count == 0) return;
    relay_.send(count);
    size += count;
    sent_ += count;
  }
}

void feeder::suggest_flag(input& file) {
  if (suggested_) return;
  const compression looks = detect_compression(file.peek(detection_bytes));
  if (looks == compression::none) return;
  suggested_ = true;
  run_.report().notice(
      file.name() + ": looks like " + name_of(looks) + " data, and is taken as it is; --from-" +
      name_of(looks) + " would decompress it first" +
      (looks == compression::gzip ? ", and --originals would keep the file too" : ""));
}

void feeder::name_unread_format(const input& file) {
  const char* format = unread_format(file.start());
  if (format == nullptr || !unread_formats_.insert(format).second) return;
  run_.report().notice(file.name() + ": looks like " + format +
                       " data, which --from-auto does not decompress; such files are stored as "
                       "they are, and their versions share little");
}

// The parser gives way at a fixed point of the text, so its frames do not depend on timing.
void feeder::make_room_for_window(const window& wanted) {
  if (wanted.bytes <= widest_.bytes) return;
  if (wanted.bytes > lendable_) early_.clear();
  relay_.run_in_order([&] {
    widest_ = wanted;
    build([&] {
      name_ended_members();
      target_.set_memory(run_.library_memory(wanted.bytes));
    });
  });
}

}  // namespace lzend::cli
