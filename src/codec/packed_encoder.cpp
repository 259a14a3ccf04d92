#include "codec/packed_encoder.hpp"

#include "base/memory_budget.hpp"
#include "base/shares.hpp"
#include "codec/catalogue_coder.hpp"

namespace lzend::detail {
namespace {

/// A small budget shrinks the blocks down to this, until their coder keeps to its share.
constexpr u64 smallest_block = 64 * kibibyte;
/// Reading the clock would take longer than scanning a shorter piece.
constexpr u64 shortest_timed = 4 * kibibyte;

}  // namespace

parser_options going_on_with(parser_options given, const archive_facts& old) {
  if (given.level == 0) {
    given.level = std::min(old.level, highest_level);
    given.extreme = old.extreme;
  }
  given.unwrap = given.unwrap && old.may_unwrap;
  return given;
}

u64 budget_for_increment(const parser_options& options, const packed_frame& base) {
  parser_options least = options;
  least.memory = 1;
  return packed_encoder(nullptr, least).budget_behind(entry_of(base));
}

packed_encoder::packed_encoder(byte_callback output, const parser_options& options,
                               const extra_options& extra, written_part written,
                               packed_tuning tuning, u64 text_size)
    : level_(settings_of(options)),
      limit_(options.limit),
      budget_(budget_or_default(options.memory)),
      unwraps_(options.unwrap),
      tuning_(std::move(tuning)),
      after_frame_(!written.frames.empty() && written.open_frame.blocks().empty()),
      text_size_(text_size),
      catalogue_(shares::catalogue(budget_), text_size, written.members.text_size()),
      writer_(std::move(output), level_, options.threads,
              {options.limit, options.level, options.extreme, options.unwrap, std::nullopt,
               extra.originals()},
              std::move(written), extra, clock_),
      chunks_(tuning_.chunk) {}

packed_sizes packed_encoder::plan() const {
  packed_sizes sizes = packed_sizes::plan(level_, limit_, budget_);
  sizes.chunk = tuning_.chunk;
  while (sizes.block > smallest_block &&
         writer_.memory_for(sizes.block) > shares::literal_coder(budget_)) {
    sizes.block /= 2;
  }
  return sizes;
}

// Only one thread's coder counts, so that frames end at the same places with any number of them.
u64 packed_encoder::parser_budget() const {
  const u64 others =
      writer_.memory() + catalogue_memory_ + held_memory() + (frame_ ? frame_->dna.memory() : 0);
  return budget_ - std::min(budget_, others);
}

u64 packed_encoder::spare_memory() const {
  const u64 held = frame_->outgrown ? frame_->outgrown->memory() : frame_->parser.memory();
  return parser_budget() - std::min(parser_budget(), held);
}

u64 packed_encoder::lendable_memory() const {
  if (!frame_ && past_) return 0;
  if (!frame_) return shares::source_threads(shares::spare_at_first(budget_));
  return shares::source_threads(spare_memory() - std::min(spare_memory(), growth()));
}

bool packed_encoder::can_resume(const block_totals& totals) const {
  const packed_sizes sizes = plan();
  const u64 least_table = totals.literals / 8;
  return totals.text + sizes.chunk <= sequence::most_text && totals.literals <= tuning_.most_held &&
         sizes.memory(least_table, totals.literals, totals.sequences, totals.text) +
                 writer_.memory_for(sizes.block) <=
             budget_;
}

// It allows for all that can take from the parser's budget before the plan is made again.
bool packed_encoder::can_resume_outgrown(const frame_entry& old) const {
  const packed_sizes sizes = plan();
  const u64 others = writer_.memory_for(sizes.block) + shares::strand_table(budget_) +
                     2 * old.group_memory() + held_memory();
  return old.totals().text + sizes.chunk <= sequence::most_text &&
         outgrown_plan::make(budget_ - std::min(budget_, others), sizes, old);
}

void packed_encoder::begin_frame(std::unique_ptr<sequence_store> store, unwritten_part rest,
                                 u64 outer_size) {
  packed_sizes sizes = plan();
  block_sizes blocks = block_sizes::for_literals(sizes.block);
  if (tuning_.shrink) tuning_.shrink(sizes, blocks);
  frame_.emplace(std::move(store), sizes, rest.first_literal, outer_size);
  if (writer_.is_threaded()) frame_->parser.warm_pages(clock_);
  writer_.begin_frame(*frame_->store, blocks, std::move(rest));
}

void packed_encoder::resume(std::unique_ptr<sequence_store> store, unwritten_part rest,
                            u64 outer_size) {
  const stage_clock::turn timed(clock_, stage::parsing);
  const bool is_whole = store->first_literal() == 0;
  if (past_) writer_.go_on_from(*past_);
  begin_frame(std::move(store), std::move(rest), outer_size);
  if (!is_whole) {
    const auto learn = [&](std::string_view literals) {
      if (unwraps_) frame_->dna.learn(literals);
    };
    frame_->dna.limit_memory(shares::strand_table(budget_));
    if (!outgrow(learn)) break_frame();
    return;
  }
  if (unwraps_) {
    frame_->dna.limit_memory(
        std::min(shares::strand_table(budget_), shares::table_growth(spare_memory())));
    frame_->dna.learn(as_text(frame_->store->literals(), frame_->store->held_literals()));
  }
  frame_->parser.index_old_text(parser_budget());
}

u64 packed_encoder::longest_short_text() const {
  const u64 whole = past_->map.whole_memory();
  if (whole < std::min(tuning_.least_sifted, budget_)) return 0;
  return std::min(past_->map.literals / tuning_.short_ratio, shares::short_text(budget_));
}

// Which strand DNA is brought to depends on all the old text, so its anchors are not known before.
std::optional<anchor_sieve> packed_encoder::sieve_of_held() const {
  unwrapper lines;
  dna_aligner dna;
  std::string inner;
  for (u64 at = 0; at < held_.size(); at += tuning_.chunk) {
    std::string_view chunk = std::string_view(held_).substr(at, tuning_.chunk);
    if (unwraps_ && dna.finds_dna_in(chunk = lines.unwrap(chunk))) return std::nullopt;
    inner += chunk;
  }
  return anchor_sieve(std::move(inner));
}

void packed_encoder::begin_increment(bool is_short) {
  const stage_clock::turn timed(clock_, stage::preparing);
  const packed_frame& map = past_->map;
  const frame_entry whole = entry_of(map);
  // A past of one group would pass for one that has been loaded.
  if (is_short && map.groups.size() > 1) {
    if (auto made = sieve_of_held()) sieve_.emplace(std::move(*made));
    if (!can_resume_outgrown(whole) || !writer_.written().can_keep()) sieve_.reset();
  }
  std::unique_ptr<sequence_store> store;
  if (const u64 needed = map.whole_memory() + held_memory();
      !sieve_ && needed <= budget_ && can_resume(map.totals)) {
    store = std::make_unique<sequence_store>();
    past_->load(*store, writer_.threads(), budget_ - needed);
  } else {
    if (!can_resume_outgrown(whole)) refuse_increment(whole);
    store = store_for_end(map, block_loader().group(past_->file(), map, map.groups.size() - 1));
  }
  unwritten_part rest;
  rest.first_sequence = store->size();
  rest.first_literal = map.literals;
  resume(std::move(store), std::move(rest), 0);
  for (u64 at = 0; at < held_.size(); at += tuning_.chunk)
    parse(std::string_view(held_).substr(at, tuning_.chunk));
  sieve_.reset();
  std::string().swap(held_);
}

u64 packed_encoder::budget_behind(const frame_entry& whole) {
  const u64 had = std::exchange(budget_, std::max(budget_, shares::enough_at_a_level));
  while (whole.totals().text + tuning_.chunk <= sequence::most_text && !can_resume_outgrown(whole))
    budget_ += budget_ / 8;
  const u64 enough = std::exchange(budget_, had);
  return enough + enough / 2;
}

void packed_encoder::refuse_increment(const frame_entry& whole) {
  if (whole.totals().text + tuning_.chunk > sequence::most_text ||
      (frame_ && frame_->parser.is_full())) {
    throw error(
        errc::does_not_fit,
        "an increment and its bases cannot hold more than 1 TiB together; start a new base");
  }
  if (!writer_.written().can_keep()) {
    throw memory_error("without a temporary file, writing an increment",
                       2 * std::max(budget_, whole.decode_memory()), budget_);
  }
  throw memory_error("writing an increment", budget_behind(whole), budget_);
}

/// For a frame that cannot go on.
void packed_encoder::break_frame() {
  if (past_) refuse_increment(writer_.open_frame());
  end_frame();
}

/// Returns false if the frame cannot take another chunk.
bool packed_encoder::make_room() {
  if (frame_->parser.is_full()) return false;
  if (!frame_->outgrown) {
    if (frame_->parser.has_room(parser_budget()) &&
        frame_->store->held_literals() <= tuning_.most_held) {
      return true;
    }
    if (!outgrow(nullptr)) return false;
  }
  return frame_->outgrown->make_room(parser_budget());
}

/// The argument is as for `outgrown_frame`. Returns false if the frame cannot go on that way.
bool packed_encoder::outgrow(const byte_callback& on_new_literals) {
  has_outgrown_ = true;
  // A spool gets the blocks so far from the store.
  const bool may_spool = !on_new_literals || !writer_.has_own_blocks();
  if (!(may_spool ? writer_.written().can_keep() : writer_.written().reads_output())) return false;
  writer_.finish_blocks();
  // The table of strands grows while it hears of the old text.
  const u64 strands = on_new_literals && unwraps_ ? shares::strand_table(budget_) : 0;
  const u64 budget = parser_budget() - std::min(parser_budget(), strands);
  auto plan = outgrown_plan::make(budget, frame_->parser.sizes(), writer_.open_frame());
  if (!plan) return false;
  plan->most_cache = tuning_.most_cache;
  if (sieve_) plan->shrink_for(held_.size());
  writer_.keep_blocks(frame_->parser.settled(), plan->backlog);
  if (!writer_.written().can_keep()) return false;
  frame_->outgrown.emplace(*frame_->store, frame_->parser, writer_, *plan, budget);
  sieve_ ? frame_->outgrown->index_for(*sieve_, *past_, budget)
         : frame_->outgrown->index(on_new_literals);
  return true;
}

/// Returns the inner text.
std::string_view packed_encoder::prepare(std::string_view chunk) {
  const stage_clock::turn timed(clock_, stage::preparing);
  frame_->hash.add(chunk);
  frame_->outer_size += chunk.size();
  if (!unwraps_) return chunk;
  frame_->dna.limit_memory(std::min(shares::strand_table(budget_),
                                    frame_->dna.memory() + shares::source_threads(spare_memory())));
  chunk = frame_->dna.align(frame_->lines.unwrap(chunk));
  writer_.add_layout(frame_->lines.series(), frame_->dna.turns(), frame_->dna.cases());
  return chunk;
}

void packed_encoder::take(std::string_view chunk) {
  if (past_ && !frame_) {
    if (held_.size() + chunk.size() <= longest_short_text())
      return static_cast<void>(held_ += chunk);
    begin_increment(false);
  }
  parse(chunk);
}

void packed_encoder::parse(std::string_view chunk) {
  check_stop();
  const stage_clock::turn timed(clock_, stage::parsing);
  if (frame_ && !make_room()) break_frame();
  if (!frame_) {
    begin_frame(std::make_unique<sequence_store>(), {}, 0);
    const u64 needed = frame_->parser.memory() + writer_.memory();
    if (needed > budget_)
      throw memory_error("parsing", std::max(needed, shares::enough_at_a_level), budget_);
    if (after_frame_) ++tally_.frame_breaks;
  }
  chunk = prepare(chunk);
  // Other threads' coders may hold what the table wants to grow into.
  if (growth() > shares::table_growth(spare_memory())) writer_.write(frame_->parser.settled(), 0);
  frame_->parser.feed(chunk, parser_budget());
  writer_.write(frame_->parser.settled(), shares::coder_threads(spare_memory()));
}

void packed_encoder::end_frame() {
  if (!frame_) return;
  const stage_clock::turn timed(clock_, stage::parsing);
  frame_->parser.finish(parser_budget());
  std::optional<text_check> check;
  if (frame_->outer_size != frame_->old_outer_size)
    check = {frame_->outer_size, frame_->hash.take()};
  writer_.end_frame(check, shares::coder_threads(spare_memory()));
  tally_ = tally();
  frame_.reset();
  after_frame_ = true;
}

// The catalogue keeps in step with the chunks, so that its size at each is the same however the
// text is cut.
void packed_encoder::write(std::string_view text) {
  text_size_ += text.size();
  while (!text.empty()) {
    const std::string_view part = text.substr(0, tuning_.chunk - taken_);
    text.remove_prefix(part.size());
    taken_ = (taken_ + part.size()) % tuning_.chunk;
    const auto scan = [&] { catalogue_.write(part); };
    part.size() < shortest_timed ? scan() : clock_.charge(stage::preparing, scan);
    if (taken_ == 0) catalogue_memory_ = catalogue_.memory();
    chunks_.feed(part, [this](std::string_view chunk) { take(chunk); });
  }
}

void packed_encoder::add_member(std::string_view name, u64 size) {
  writer_.add_member(name, size);
  catalogue_.add_member(size);
  is_text_promised_ = is_text_promised_ || size != 0;
}

void packed_encoder::add_recipe(std::string_view bytes) {
  writer_.recipes().add_recipe(bytes);
  write_full_recipes();
}

void packed_encoder::add_original(const original& file) {
  writer_.recipes().add_original(file);
  write_full_recipes();
}

// The first block brings the header, and an archive is an increment only if it has text. So until
// some comes, recipes wait as long as they may, and then the archive does without its base.
void packed_encoder::write_full_recipes() {
  const u64 waiting = writer_.recipes().waiting();
  if (waiting < recipe_block_size) return;
  if (past_ && text_size_ == 0 && !is_text_promised_) {
    if (waiting < shares::recipes_before_text(budget_)) return;
    past_.reset();
    ancestors_.clear();
  }
  if (past_) writer_.set_base(past_->link);
  const stage_clock::turn timed(clock_, stage::writing);
  writer_.write_recipes();
}

void packed_encoder::set_memory(u64 bytes) {
  budget_ = budget_or_default(bytes);
  if (frame_ && (frame_->outgrown || frame_->parser.memory() + writer_.memory() > budget_) &&
      !make_room()) {
    break_frame();
  }
  if (frame_) writer_.write(frame_->parser.settled(), shares::coder_threads(spare_memory()));
}

void packed_encoder::finish() {
  chunks_.flush([this](std::string_view chunk) { take(chunk); });
  if (!held_.empty()) begin_increment(true);
  end_frame();
  const stage_clock::turn timed(clock_, stage::writing);
  const std::vector<member_rows> listed =
      tuning_.has_catalogue ? catalogue_.finish() : std::vector<member_rows>();
  writer_.finish(code_catalogue_ ? code_catalogue_(listed, budget_)
                                 : code_catalogue(listed, budget_, ancestors_));
}

phrase_tally packed_encoder::tally() const {
  phrase_tally now = tally_;
  if (frame_)
    now.phrases += (*frame_->store)[frame_->parser.settled()].literal - frame_->old_literals;
  now.longest_phrase = writer_.longest_phrase();
  return now;
}

}  // namespace lzend::detail
