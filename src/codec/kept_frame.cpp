#include "codec/kept_frame.hpp"

#include "access/given_bases.hpp"

namespace lzend::detail {

bool kept_frame::generation::has(const base_point& point) const {
  const base_groups groups{places, seed, [&](u64 number) { return summaries[number]; }};
  return groups.reach(point) && groups.point_like(point) == point;
}

void kept_frame::forget() {
  speller_.reset();
  entry_ = {};
  line_.clear();
  given_.reset();
}

void kept_frame::begin() {
  forget();
  line_.emplace_back();
}

bool kept_frame::begin_after(const base_link& base, const base_list& bases,
                             const decoder_options& options, bool may_spool) {
  const base_point& point = base.point;
  const given_bases* given = given_bases::of(bases);
  const bool had_others = given != nullptr || !line_.empty();
  while (!line_.empty() && !line_.back().has(point)) line_.pop_back();
  bool follows = false;
  if (!line_.empty()) {
    follows = go_back(line_.back(), point, options, may_spool);
  } else {
    forget();
    std::optional<packed_frame> past;
    if (given != nullptr) past = given->past_at(point, false);
    if (!past) throw base_error(base.wanted(), had_others);
    entry_ = entry_of(*past);
    given_ = {base, std::move(*past)};
  }
  line_.push_back({point.id, {point.sequences, point.literals, point.text}});
  return follows;
}

// An increment goes on from the middle of a base that has been appended to since. A later one may
// want the rest of that, which only a spool can keep aside.
bool kept_frame::go_back(generation& base, const base_point& point, const decoder_options& options,
                         bool may_spool) {
  if (point.text > base.left) {
    throw error(errc::does_not_fit,
                "an increment goes on from a later state of its base than one before it; that "
                "takes a temporary file, or an archive that can seek");
  }
  if (!base.whole && point.text == speller_->size()) return true;
  const bool is_inside = point.text != base.end.text;
  if (is_inside && may_spool && speller_->spool() == nullptr) try_to_spool(options);
  if (spooled_text* spool = speller_->spool()) {
    if (is_inside && !base.whole) base.whole = spool->map();
    spool->go_on_from(past_of(base.whole ? *base.whole : spool->map(), point));
    entry_ = entry_of(spool->map());
  } else {
    entry_ = entry_of(past_of(packed_frame(entry_, 0, no_limit), point));
    speller_->store()->truncate(point.text);
    speller_->store()->shrink();
    base.left = point.text;
  }
  speller_->restart();
  return false;
}

void kept_frame::try_to_spool(const decoder_options& options) {
  if (spooled_text::least_memory(entry_) > options.memory) return;
  try {
    speller_->move_to(std::make_unique<spooled_text>(options.threads), entry_.blocks());
  } catch (const error& problem) {
    if (problem.cause() != errc::io) throw;
  }
}

void kept_frame::note(const sequence_group& next) {
  generation& own = line_.back();
  const block_totals totals = next.totals();
  own.places.push_back(
      {{0, 0, totals}, 0, own.end.literals, own.end.sequences, own.end.text, own.end.outer_text()});
  own.summaries.emplace_back(next);
  own.end += totals;
}

void kept_frame::open(std::unique_ptr<spooled_text> spool, const decoder_options& options) {
  speller_.emplace();
  if (spool) {
    if (given_) spool->go_on_from(std::move(given_->map));
    speller_->move_to(std::move(spool), {});
  } else if (given_) {
    given_->load(*speller_->store(), threads_or_cores(options.threads),
                 options.memory - entry_.decode_memory());
  }
  given_.reset();
  speller_->restart();
}

}  // namespace lzend::detail
