#include "rewrite/packed_tail.hpp"

namespace lzend::detail {
namespace {

struct literal_job {
  byte_buffer block;
  v2::literal_decoder decoder;
  byte_buffer literals;
};

}  // namespace

packed_tail::packed_tail(input_file& file, const archive_place& place)
    : file_(file),
      place_(place),
      header_(v2::header::read(read_block(file, place.start + signature_size, place))),
      frames_(v2::directory::read(read_ending(file, place).directory(), place.start).frames) {}

parser_options packed_tail::options_with(const parser_options& given) const {
  parser_options options{header_.limit, engine::leap, false, given.memory, given.threads};
  options.level = given.level != 0 ? given.level : std::min(header_.level, highest_level);
  options.extreme = given.level != 0 ? given.extreme : header_.extreme;
  options.unwrap = given.unwrap && header_.unwrap;
  return options;
}

/// The last group is always coded again. So is a last block of literals that is not full, with the
/// groups behind it, unless another coder would make it larger or slower to read.
u64 packed_tail::first_recoded(u64 block_size, bool same_coder) const {
  const std::vector<v2::block_entry>& blocks = frames_.back().blocks();
  u64 last_literals = blocks.size() - 1;
  while (blocks[last_literals].totals.is_group()) --last_literals;
  const bool refill = same_coder && blocks[last_literals].totals.literals < block_size;
  return refill ? last_literals : blocks.size() - 1;
}

std::unique_ptr<sequence_store> packed_tail::load(u64 recoded, unsigned threads, u64 spare,
                                                  unwritten_part& rest) const {
  const v2::frame_entry& frame = frames_.back();
  auto store = std::make_unique<sequence_store>();
  job_pool<literal_job> jobs(threads);
  jobs.fit(spare, frame.block_memory());
  for (const v2::block_entry& entry : frame.blocks()) {
    if (entry.totals.is_group()) continue;
    if (jobs.full()) store->add_literals(jobs.finish().literals.view());
    jobs.start(entry.totals.literals, [&](literal_job& job) {
      job.decoder.decode(v2::read_listed_block(file_, place_, entry, job.block), job.literals);
    });
  }
  while (!jobs.empty()) store->add_literals(jobs.finish().literals.view());

  byte_buffer buffer;
  v2::stream_decoder decoder;
  u64 outer = 0;
  for (const v2::block_entry& entry : frame.blocks()) {
    if (!entry.totals.is_group()) continue;
    const u64 start = store->text_size();
    const v2::group own = v2::group::read(v2::read_listed_block(file_, place_, entry, buffer),
                                          header_.limit, decoder);
    for (const sequence& next : own.sequences) {
      if (!store->add_checked(next)) v2::throw_impossible_sequence(place_.start + entry.position);
    }
    if (entry.position >= frame.blocks()[recoded].position) {
      for (line_series next : own.layout.series()) {
        next.first += start;
        if (rest.series.empty() || !rest.series.back().absorb(next)) rest.series.push_back(next);
      }
      for (const v2::text_check& next : own.checks)
        rest.checks.push_back({outer + next.end, next.hash});
    }
    outer += entry.totals.outer_text();
  }
  if (rest.checks.empty() || rest.checks.back().end != outer) {
    throw_damaged("no checksum of the text, in the block",
                  place_.start + frame.blocks().back().position);
  }
  return store;
}

std::unique_ptr<text_encoder> packed_tail::resume(const parser_options& given,
                                                  const byte_callback& output,
                                                  const std::function<void(u64)>& keep,
                                                  const packed_tuning& tuning) {
  const parser_options options = options_with(given);
  const packed_encoder planner(nullptr, options, {}, tuning);
  if (frames_.empty() || frames_.back().decode_memory() > options.memory ||
      !planner.can_resume(frames_.back().totals())) {
    keep(place_.start + place_.directory_position);
    return std::make_unique<packed_encoder>(
        output, options, written_part{place_.directory_position, frames_, {}}, tuning);
  }

  const v2::frame_entry& last = frames_.back();
  const bool same_coder = options.level == header_.level && options.extreme == header_.extreme;
  const u64 recoded = first_recoded(planner.block_size(), same_coder);
  written_part written{last.blocks()[recoded].position, {frames_.begin(), frames_.end() - 1}, {}};
  for (const v2::block_entry& entry : std::span(last.blocks()).first(recoded)) {
    written.open_frame.add(entry, place_.start + entry.position);
  }
  const v2::frame_entry& kept = written.open_frame;
  unwritten_part rest{kept.totals().sequences, kept.literals(), kept.totals().outer_text(), {}, {}};
  auto store = load(recoded, options.threads, options.memory - last.decode_memory(), rest);

  keep(place_.start + written.position);
  auto encoder = std::make_unique<packed_encoder>(output, options, std::move(written), tuning);
  encoder->resume(std::move(store), std::move(rest), last.totals().outer_text());
  return encoder;
}

}  // namespace lzend::detail
