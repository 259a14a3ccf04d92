#include "inside/rebuilding.hpp"

#include <map>

#include "base/jobs.hpp"
#include "base/shares.hpp"
#include "inside/shared_listings.hpp"
#include "originals/gzip_cutter.hpp"
#include "originals/recipe.hpp"
#include "originals/sha256.hpp"

namespace lzend::detail {
namespace {

using deflate::recipe_decoder;
using deflate::recipe_head;

constexpr const char* unfit_original = "a recipe that does not fit its original";

/// Where a stretch starts in the recipe, the text and the bytes of its original.
struct stretch_place {
  u64 recipe = 0;
  u64 text = 0;
  u64 byte = 0;
};

struct found_stretch {
  stretch_place start;
  recipe_head head;
  stretch_place end;
};

/// A stretch on its way from the archive to its bytes.
struct stretch_job {
  recipe_head head;
  std::string body;
  u64 offset = 0;  // For messages.
  deflate::stretch own;
  recipe_decoder decoder;

  [[nodiscard]] bool is_raw() const { return head.method == deflate::recipe_method::raw; }
  void run() {
    if (!is_raw()) decoder.decode(head, {body, offset}, own);
  }
  [[nodiscard]] std::string& bytes() { return is_raw() ? body : own.bytes; }
};

/// Fetches the stretches of one original.
class stretch_reader {
 public:
  stretch_reader(const archive& source, const placed_original& file, u64 planned_end)
      : source_(source),
        table_(original_table::of(source)),
        file_(file),
        planned_end_(planned_end) {
    if (!table_.has_text_of(file)) throw_missing(offset_of({}));
  }

  [[nodiscard]] u64 offset_of(const stretch_place& place) const {
    return table_.offset_of(file_.part, file_.recipe.offset + place.recipe);
  }
  void will_read_all() const { table_.will_read(file_.part, file_.recipe); }

  /// `place` lies before the original's end.
  found_stretch find(const stretch_place& place) {
    std::string start;
    append({place.recipe, std::min(recipe_head::most_size, file_.recipe.size - place.recipe)},
           start);
    field_reader fields(start, offset_of(place));
    const recipe_head head = recipe_head::read(fields);
    const stretch_place end{place.recipe + start.size() - fields.remaining() + head.body,
                            place.text + head.text, place.byte + head.bytes};
    fields.require(end.byte < file_.size
                       ? end.recipe < file_.recipe.size && end.text <= file_.text.size
                       : end.byte == file_.size && end.recipe == file_.recipe.size &&
                             end.text == file_.text.size,
                   unfit_original);
    return {place, head, end};
  }

  void load(const found_stretch& next, stretch_job& job) {
    job.head = next.head;
    job.offset = offset_of(next.start);
    job.body.clear();
    job.body.reserve(next.head.body);
    append({next.end.recipe - next.head.body, next.head.body}, job.body);
    if (job.is_raw()) return;
    const u32 history = job.own.history = recipe_decoder::history_of({job.body, job.offset});
    if (history > next.start.text) throw_damaged(unfit_original, job.offset);
    std::string& text = job.own.text;
    text.clear();
    text.reserve(history + next.head.text + deflate::text_slack);
    // A read that went back would cost the archive's reader its window.
    if (tail_end_ == next.start.text && tail_.size() >= history)
      text.append(tail_, tail_.size() - history);
    const u64 from = next.start.text - history + text.size();
    source_.copy(
        file_.text.offset + from, next.end.text - from,
        [&](std::string_view part) { text += part; }, planned_end_);
    tail_.assign(text, text.size() - std::min(text.size(), deflate::most_history));
    tail_end_ = next.end.text;
    text.append(deflate::text_slack, '\0');
  }

 private:
  void append(extent range, std::string& out) {
    table_.read(file_.part, {file_.recipe.offset + range.offset, range.size},
                [&](std::string_view part) { out += part; });
  }

  const archive& source_;
  original_table& table_;
  const placed_original& file_;
  u64 planned_end_;
  std::string tail_;  // Of the text that has been read.
  u64 tail_end_ = 0;
};

/// What a job is given, so that the next stretch seldom needs more.
u64 memory_with_margin(const recipe_head& head) { return recipe_decoder::memory_for(head) / 4 * 5; }

/// No stretch of a file is larger, as this library cuts them.
recipe_head largest_stretch(u64 bytes, u64 text) {
  using deflate::gzip_cutter;
  bytes = std::min(bytes, gzip_cutter::most_bytes(gzip_cutter::largest_unit));
  return {bytes, std::min(text, gzip_cutter::most_text(gzip_cutter::largest_unit)),
          deflate::recipe_method::zlib_kind, bytes};
}

[[noreturn]] void refuse_rebuilding(const archive& source, u64 bytes) {
  const reading_budget& budget = budget_of(source);
  // Beside that, the names are held in several lists, and rebuilt stretches stay for a while.
  const u64 lists = 8 * budget.index() + bytes + bytes / 4;
  const u64 enough =
      std::max(divide_up(lists, 3) * 4, lists + budget.least_to_read() + shares::least_windows) +
      mebibyte;
  throw memory_error(
      "rebuilding an original",
      enough > budget.memory() ? enough : shares::budget_beside_list(budget.memory(), bytes),
      budget.memory());
}

name_budget::claim claim_to_rebuild(const archive& source, u64 bytes) try {
  return shared_listings::of(source).names().take(bytes);
} catch (const memory_error&) {
  // A later stretch may be larger.
  refuse_rebuilding(source,
                    std::max(bytes, memory_with_margin(largest_stretch(no_limit, no_limit))));
}

void rebuild_whole(const archive& source, const placed_original& file, const byte_callback& output,
                   u64 planned_end) {
  stretch_reader stretches(source, file, std::max(planned_end, file.text.end()));
  stretches.will_read_all();
  // One more than there are threads, so that none idles while the caller's is at work.
  const u64 threads = threads_or_cores(budget_of(source).threads());
  const u64 most_jobs = threads == 1 ? 1 : threads + 1;
  name_budget::claim claim;
  job_pool<stretch_job> jobs(static_cast<unsigned>(most_jobs));
  sha256 hash;
  const auto deliver = [&] {
    const std::string& bytes = jobs.finish().bytes();
    hash.add(bytes);
    output(bytes);
  };
  // A job keeps its buffers, so it counts with the largest that each has been.
  recipe_head largest{.method = deflate::recipe_method::zlib_kind};
  u64 job_memory = 0;
  for (stretch_place place; place.byte < file.size;) {
    const found_stretch next = stretches.find(place);
    place = next.end;
    const bool is_raw = next.head.method == deflate::recipe_method::raw;
    largest.body = std::max(largest.body, next.head.body);
    largest.bytes = std::max(largest.bytes, is_raw ? 0 : next.head.bytes);
    largest.text = std::max(largest.text, is_raw ? 0 : next.head.text);
    if (recipe_decoder::memory_for(largest) > job_memory) {
      job_memory = memory_with_margin(largest);
      const u64 count =
          std::clamp<u64>(shares::rebuilding_threads(budget_of(source).for_lists()) / job_memory, 1,
                          place.byte == file.size && jobs.empty() ? 1 : most_jobs);
      jobs.fit((count - 1) * job_memory, job_memory);
      while (jobs.full()) deliver();
      jobs.release();
      claim.reset();
      claim = claim_to_rebuild(source, count * job_memory);
    }
    while (jobs.full()) deliver();
    stretches.load(next, jobs.next());
    const bool is_last_alone = place.byte == file.size && jobs.empty();
    jobs.start(is_raw || is_last_alone ? 0 : next.head.text, [](stretch_job& own) { own.run(); });
  }
  while (!jobs.empty()) deliver();
  if (hash.take() != file.sha256)
    throw_damaged("a rebuilt file that differs from its SHA-256", stretches.offset_of({}));
}

/// Where some stretches of an original start, as far as its recipe has been gone through. It thins
/// out as it grows.
class stretch_index {
 public:
  found_stretch find(stretch_reader& reader, u64 byte) {
    stretch_place place =
        *std::prev(std::ranges::upper_bound(places_, byte, {}, &stretch_place::byte));
    if (last_.byte <= byte && last_.byte > place.byte) place = last_;
    for (;;) {
      const found_stretch next = reader.find(place);
      last_ = place;
      if (next.end.byte > byte) return next;
      note(place = next.end);
    }
  }

 private:
  static constexpr u64 most_places = 2048;

  void note(const stretch_place& place) {
    if (place.byte < places_.back().byte + spacing_) return;
    places_.push_back(place);
    if (places_.size() < most_places) return;
    for (u64 i = 0; i < most_places / 2; ++i) places_[i] = places_[2 * i];
    places_.resize(most_places / 2);
    spacing_ = places_.back().byte / places_.size();
  }

  std::vector<stretch_place> places_ = {stretch_place{}};
  u64 spacing_ = 1;
  stretch_place last_;
};

/// What reads of ranges share: where the stretches start, and the last that were rebuilt.
class range_rebuilder {
 public:
  static range_rebuilder& of(const archive& source) {
    const auto make = [](const archive& own) -> std::shared_ptr<void> {
      return std::make_shared<range_rebuilder>(budget_of(own).for_lists());
    };
    return *static_cast<range_rebuilder*>(attachment_of(source, make));
  }

  explicit range_rebuilder(u64 lists) : takes_turns_(lists < roomy_lists) {
    rebuilt_.set_capacity(shares::rebuilt_stretches(lists));
  }

  void copy(const archive& source, const placed_original& file, extent range,
            const byte_callback& output) {
    stretch_reader stretches(source, file, 0);
    for (u64 at = range.offset; at < range.end();) {
      const found_stretch own = stretch_at(stretches, file, at);
      const u64 key = file.earlier_recipes + file.recipe.offset + own.start.recipe;
      const auto held = rebuilt_.get(key, own.head.bytes + overhead, [&] {
        std::unique_lock turn(turn_, std::defer_lock);
        if (takes_turns_) turn.lock();
        const auto work = claim_to_rebuild(source, recipe_decoder::memory_for(own.head));
        stretch_job job;
        stretches.load(own, job);
        job.run();
        return std::make_shared<const kept_bytes>(
            kept_bytes{std::move(job.bytes()), claim_to_rebuild(source, own.head.bytes)});
      });
      const std::string_view wanted =
          std::string_view(held->bytes).substr(at - own.start.byte, range.end() - at);
      at += wanted.size();
      output(wanted);
    }
  }

 private:
  /// In less, threads that rebuilt side by side might not all get their memory.
  static constexpr u64 roomy_lists = 512 * mebibyte;
  static constexpr u64 most_indexes = 16;
  /// What the cache takes for each stretch, beside its bytes.
  static constexpr u64 overhead = 512;

  struct kept_bytes {
    std::string bytes;
    name_budget::claim claim;
  };

  found_stretch stretch_at(stretch_reader& reader, const placed_original& file, u64 byte) {
    const std::scoped_lock lock(index_mutex_);
    if (indexes_.size() >= most_indexes && !indexes_.contains(&file)) indexes_.clear();
    return indexes_[&file].find(reader, byte);
  }

  bool takes_turns_;
  patient_mutex turn_;
  patient_mutex index_mutex_;
  std::map<const placed_original*, stretch_index> indexes_;
  lru_cache<kept_bytes> rebuilt_;
};

}  // namespace

void rebuild(const archive& source, const placed_original& file, extent range,
             const byte_callback& output, u64 planned_end) {
  if (range.size == file.size) return rebuild_whole(source, file, output, planned_end);
  range_rebuilder::of(source).copy(source, file, range, output);
}

}  // namespace lzend::detail

void lzend::expect_rebuildable(const archive& source) {
  detail::u64 bytes = 0;
  detail::u64 text = 0;
  for (const original& next : detail::original_table::of(source).all()) {
    bytes = std::max(bytes, next.size);
    text = std::max(text, next.text.size);
  }
  if (bytes == 0) return;
  const detail::reading_budget& budget = detail::budget_of(source);
  const detail::u64 needed = detail::memory_with_margin(detail::largest_stretch(bytes, text));
  if (budget.least_to_read() + detail::shares::least_windows >= budget.memory() ||
      needed + detail::shares::rebuilt_stretches(budget.for_lists()) > budget.for_lists()) {
    detail::refuse_rebuilding(source, needed);
  }
}
