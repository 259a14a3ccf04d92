#include "codec/packed_encoder.hpp"

#include "base/memory_budget.hpp"

namespace lzend::detail {
namespace {

/// A small budget shrinks the blocks down to this, until their coder takes half of it at most.
constexpr u64 smallest_block = 64 * kibibyte;

}  // namespace

packed_encoder::packed_encoder(byte_callback output, const parser_options& options,
                               written_part written, packed_tuning tuning)
    : level_(settings_of(options)),
      limit_(options.limit),
      budget_(budget_or_default(options.memory)),
      unwraps_(options.unwrap),
      tuning_(std::move(tuning)),
      after_frame_(!written.frames.empty() && written.open_frame.blocks().empty()),
      writer_(std::move(output), level_, options.threads,
              {options.limit, options.level, options.extreme, options.unwrap}, std::move(written)),
      chunks_(tuning_.chunk) {}

packed_sizes packed_encoder::plan() const {
  packed_sizes sizes = packed_sizes::plan(level_, limit_, budget_);
  sizes.chunk = tuning_.chunk;
  while (sizes.block > smallest_block && writer_.memory_for(sizes.block) > budget_ / 3) {
    sizes.block /= 2;
  }
  return sizes;
}

// Only one thread's coder counts, so that frames end at the same places with any number of them.
u64 packed_encoder::parser_budget() const { return budget_ - std::min(budget_, writer_.memory()); }

u64 packed_encoder::spare_memory() const {
  return parser_budget() - std::min(parser_budget(), frame_->parser.memory());
}

bool packed_encoder::can_resume(const v2::block_totals& totals) const {
  const packed_sizes sizes = plan();
  const u64 least_table = totals.literals / 8;
  return totals.text + sizes.chunk <= sequence::most_text &&
         sizes.memory(least_table, totals.literals, totals.sequences, totals.text) +
                 writer_.memory_for(sizes.block) <=
             budget_;
}

void packed_encoder::begin_frame(std::unique_ptr<sequence_store> store, unwritten_part rest,
                                 u64 outer_size) {
  packed_sizes sizes = plan();
  block_sizes blocks = block_sizes::for_literals(sizes.block);
  if (tuning_.shrink) tuning_.shrink(sizes, blocks);
  frame_.emplace(std::move(store), sizes, rest.first_literal, outer_size);
  writer_.begin_frame(*frame_->store, blocks, std::move(rest));
}

void packed_encoder::resume(std::unique_ptr<sequence_store> store, unwritten_part rest,
                            u64 outer_size) {
  begin_frame(std::move(store), std::move(rest), outer_size);
  frame_->parser.index_old_text(parser_budget());
}

void packed_encoder::take(std::string_view chunk) {
  if (frame_ && !frame_->parser.has_room(parser_budget())) end_frame();
  if (!frame_) {
    begin_frame(std::make_unique<sequence_store>(), {}, 0);
    const u64 needed = frame_->parser.memory() + writer_.memory();
    if (needed > budget_) throw memory_error("parsing", needed, budget_);
    if (after_frame_) ++tally_.frame_breaks;
  }
  frame_->hash.add(chunk);
  frame_->outer_size += chunk.size();
  if (unwraps_) {
    chunk = frame_->lines.unwrap(chunk);
    writer_.add_layout(frame_->lines.series());
  }
  // Other threads' coders may hold what the table wants to grow into.
  if (frame_->parser.growth() > spare_memory() / 2) writer_.write(frame_->parser.settled(), 0);
  frame_->parser.feed(chunk, parser_budget());
  writer_.write(frame_->parser.settled(), spare_memory());
}

void packed_encoder::end_frame() {
  if (!frame_) return;
  frame_->parser.finish(parser_budget());
  std::optional<v2::text_check> check;
  if (frame_->outer_size != frame_->old_outer_size)
    check = {frame_->outer_size, frame_->hash.take()};
  writer_.end_frame(check, spare_memory());
  tally_ = tally();
  frame_.reset();
  after_frame_ = true;
}

void packed_encoder::write(std::string_view text) {
  chunks_.feed(text, [this](std::string_view chunk) { take(chunk); });
}

void packed_encoder::set_memory(u64 bytes) {
  const u64 budget = budget_or_default(bytes);
  if (frame_ && frame_->parser.memory() + writer_.memory() > budget) end_frame();
  budget_ = budget;
  if (frame_) writer_.write(frame_->parser.settled(), spare_memory());
}

void packed_encoder::finish() {
  chunks_.flush([this](std::string_view chunk) { take(chunk); });
  end_frame();
  writer_.finish(members_);
}

phrase_tally packed_encoder::tally() const {
  phrase_tally now = tally_;
  if (frame_)
    now.phrases += (*frame_->store)[frame_->parser.settled()].literal - frame_->old_literals;
  now.longest_phrase = writer_.longest_phrase();
  return now;
}

}  // namespace lzend::detail
