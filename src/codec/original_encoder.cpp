// The caller's thread inflates a gzip file and cuts it into stretches. Other threads find their
// recipes. The inner encoder gets each stretch's text and recipe in order, some stretches later, so
// the end of a file waits in the same queue.
#include "codec/original_encoder.hpp"

#include <lzend/sources.hpp>
#include <lzend/text.hpp>

#include <set>

#include "base/jobs.hpp"
#include "base/memory_budget.hpp"
#include "base/shares.hpp"
#include "codec/tar_notice.hpp"
#include "format/packed.hpp"
#include "originals/gzip_cutter.hpp"
#include "originals/recipe.hpp"
#include "originals/sha256.hpp"

namespace lzend::detail {
namespace {

using deflate::gzip_cutter;

constexpr u64 longest_lag = 16;

u64 unit_within(u64 budget) {
  return std::clamp(std::bit_floor(shares::stretch_tokens(budget)), gzip_cutter::smallest_unit,
                    gzip_cutter::largest_unit);
}

u64 memory_of_job(u64 unit) {
  return gzip_cutter::memory_for(unit) + deflate::recipe_coder::memory_for(unit);
}

/// The cutter's stretch, one job, and the blocks on their way out.
u64 memory_of_recipes(u64 budget) {
  const u64 unit = unit_within(budget);
  return gzip_cutter::memory_for(unit) + memory_of_job(unit) + 6 * recipe_block_size +
         shares::recipe_threads(budget);
}

class original_encoder final : public encoder_layer {
 public:
  original_encoder(std::unique_ptr<text_encoder> inner, const parser_options& options,
                   warning_callback tell)
      : encoder_layer(std::move(inner)),
        tell_(std::move(tell)),
        budget_(budget_or_default(options.memory)),
        own_memory_(memory_of_recipes(budget_)),
        spare_(shares::recipe_threads(budget_)),
        unit_(unit_within(budget_)),
        // One more than there are threads, so that none idles while the caller's is at work.
        jobs_(threads_or_cores(options.threads) == 1
                  ? 1
                  : static_cast<unsigned>(threads_or_cores(options.threads)) + 1),
        cutter_(unit_, [this](deflate::stretch& next) { start(next); }) {
    this->inner().set_memory(inner_budget());
  }

  void write(std::string_view text) override {
    between_files([&] { inner().write(text); });
  }
  void add_member(std::string_view name, u64 size) override {
    between_files([&] { inner().add_member(name, size); });
  }
  void finish() override {
    between_files([&] { inner().finish(); });
  }
  void set_memory(u64 bytes) override {
    budget_ = budget_or_default(bytes);
    with_whole_figure([&] {
      deliver_all();
      inner().set_memory(inner_budget());
    });
  }
  void on_failure() noexcept override {
    jobs_.stop();
    inner().on_failure();
  }

  u64 write_original(std::string_view bytes) override {
    with_whole_figure([&] {
      if (file_.start.size() < detection_bytes) {
        const u64 count = std::min(bytes.size(), detection_bytes - file_.start.size());
        file_.start += bytes.substr(0, count);
        bytes.remove_prefix(count);
        if (file_.start.size() < detection_bytes) return;
        begin_file();
      }
      take(bytes);
    });
    return text_since_last_call();
  }

  u64 end_original(std::string_view name, std::string_view text_name) override {
    with_whole_figure([&] {
      if (file_.start.size() < detection_bytes) begin_file();
      file_.is_gzip ? end_gzip(name, text_name) : end_other(name);
    });
    const u64 text = text_since_last_call();
    file_ = {};
    return text;
  }

 private:
  struct job {
    deflate::stretch stretch;
    deflate::recipe_coder coder;
    std::string recipe;
    std::optional<deflate::found_rules> found;
  };

  struct open_file {
    std::string start;
    bool is_gzip = false;
    u64 first_stretch = 0;
    u64 size = 0;
    u64 in_stretches = 0;
    u64 text = 0;
    u64 reported_text = 0;
  };

  /// A file whose last stretch is the one with this number, counted from 1.
  struct ended_file {
    u64 last_stretch;
    original file;
  };

  [[nodiscard]] u64 inner_budget() const { return budget_ - std::min(budget_ - 1, own_memory_); }

  template <class Work>
  void with_whole_figure(Work work) try {
    work();
  } catch (const memory_error& problem) {
    throw memory_error(problem.task(), budget_with_originals(problem.needed()), budget_);
  }

  template <class Work>
  void between_files(Work work) {
    if (!file_.start.empty()) throw error(errc::bad_argument, "the last original has not ended");
    with_whole_figure([&] {
      deliver_all();
      work();
    });
  }

  u64 text_since_last_call() { return file_.text - std::exchange(file_.reported_text, file_.text); }

  void begin_file() {
    file_.is_gzip = detect_compression(file_.start) == compression::gzip;
    file_.first_stretch = started_;
    if (!file_.is_gzip) deliver_all();
    // The parser would refuse only once the recipes have taken their memory.
    if (file_.is_gzip && budget_ <= own_memory_)
      throw memory_error("finding recipes", shares::enough_at_a_level, budget_);
    take(file_.start);
  }

  void take(std::string_view bytes) {
    file_.size += bytes.size();
    if (!file_.is_gzip) {
      file_.text += bytes.size();
      return inner().write(bytes);
    }
    hash_.add(bytes);
    cutter_.write(bytes);
  }

  void notice(std::string_view name, const std::string& text) const {
    if (tell_) tell_((name.empty() ? "the input" : "'" + printable(name) + "'") + ' ' + text);
  }

  void end_other(std::string_view name) {
    if (!name.empty()) inner().add_member(name, file_.size);
    const char* format = compressed_format(file_.start);
    if (format == nullptr || !named_formats_.insert(format).second) return;
    notice(name, "looks like " + std::string(format) +
                     " data, for which there are no recipes; such files are stored as they are, "
                     "and their versions share little");
  }

  void end_gzip(std::string_view name, std::string_view text_name) {
    const std::string flaw = cutter_.finish();
    if (file_.in_stretches != file_.size) throw_miscoded();
    ended_.push_back({started_,
                      {std::string(name),
                       std::string(name.empty() ? name : text_name),
                       {0, file_.text},
                       file_.size,
                       hash_.take()}});
    deliver_ends();
    if (flaw.empty()) return;
    notice(name, flaw + "; the file comes back as it is");
  }

  // It comes from a stretch that is a set number back, and not from the last that happens to be
  // done. That number also bounds the jobs, so it grows. Trust lapses now and then, so that poor
  // rules are not passed on for ever.
  std::optional<deflate::rule_hint> next_hint() {
    constexpr u64 trusted_run = 7;
    const u64 lag = std::clamp<u64>(started_ / 2 + 1, 3, longest_lag);
    if (started_ < lag) return std::nullopt;
    while (delivered_ + lag <= started_) deliver();
    const auto& earlier = found_.at((started_ - lag) % longest_lag);
    if (!earlier) return std::nullopt;
    return deflate::rule_hint{*earlier,
                              started_ - lag >= file_.first_stretch && started_ % trusted_run != 0};
  }

  void start(deflate::stretch& next) {
    // A smaller stretch takes less time than starting a thread does.
    constexpr u64 least_threaded = 2 * kibibyte;
    file_.text += next.own_text().size();
    file_.in_stretches += next.bytes.size();
    const auto fit = [&] { jobs_.fit(spare_ + inner().lendable_memory(), memory_of_job(unit_)); };
    const std::optional<deflate::rule_hint> hint = next_hint();
    for (fit(); jobs_.full(); fit()) deliver();
    std::swap(jobs_.next().stretch, next);
    const bool is_small = jobs_.next().stretch.bytes.size() < least_threaded;
    jobs_.start(is_small ? 0 : no_limit,
                [hint](job& own) { own.found = own.coder.code(own.stretch, hint, own.recipe); });
    ++started_;
  }

  void deliver() {
    const job& done = jobs_.finish();
    inner().write(done.stretch.own_text());
    inner().add_recipe(done.recipe);
    found_.at(delivered_++ % longest_lag) = done.found;
    deliver_ends();
  }

  void deliver_ends() {
    for (; !ended_.empty() && ended_[0].last_stretch == delivered_; ended_.pop_front()) {
      original& file = ended_[0].file;
      file.text.offset = inner().text_size() - file.text.size;
      inner().add_original(file);
      if (!file.name.empty()) inner().add_member(file.member, file.text.size);
    }
  }

  // The parser may now take back what it has lent.
  void deliver_all() {
    while (!jobs_.empty()) deliver();
    jobs_.fit(spare_, memory_of_job(unit_));
  }

  warning_callback tell_;
  u64 budget_;
  u64 own_memory_;
  u64 spare_;
  u64 unit_;
  job_pool<job> jobs_;
  gzip_cutter cutter_;
  sha256 hash_;
  open_file file_;
  std::deque<ended_file> ended_;
  u64 started_ = 0;
  u64 delivered_ = 0;
  std::array<std::optional<deflate::found_rules>, longest_lag> found_;
  std::set<std::string_view> named_formats_;
};

}  // namespace

std::unique_ptr<text_encoder> with_originals(std::unique_ptr<text_encoder> inner,
                                             const parser_options& options, warning_callback tell) {
  return std::make_unique<original_encoder>(std::move(inner), options, std::move(tell));
}

u64 budget_with_originals(u64 inner) {
  u64 budget = inner;
  while (budget < inner + memory_of_recipes(budget))
    budget = inner + memory_of_recipes(budget) + mebibyte;
  return budget;
}

}  // namespace lzend::detail
