#include "codec/packed_writer.hpp"

#include <utility>

namespace lzend::detail {
namespace {

v2::coding literal_coding(const level_settings& level) {
  return {level.lzma ? v2::method::lzma2 : v2::method::zstd, level.effort, level.extreme};
}

/// Numbers need entropy coding more than a search for matches.
std::vector<v2::coding> column_codings(const level_settings& level) {
  if (!level.lzma) return {{v2::method::zstd, level.effort}};
  return {{v2::method::zstd, 17}, {v2::method::lzma2, level.effort, level.extreme, true}};
}

}  // namespace

packed_writer::packed_writer(byte_callback output, const level_settings& level, unsigned threads,
                             const v2::header& head, written_part written)
    : output_(std::move(output)),
      blocks_(buffer_, file_format::version_2, written.position),
      written_(std::move(written)),
      coding_(literal_coding(level)),
      columns_(column_codings(level), level.thorough),
      jobs_(threads) {
  if (written_.position == 0) blocks_.put(block_kind::header, head.payload());
}

// Beside a job, there is the block on its way out, and a group with its coder.
u64 packed_writer::memory_for(u64 block) const {
  const u64 group =
      3 * mebibyte * block_sizes::for_literals(block).group / block_sizes::usual_group;
  return v2::literal_coder::memory_for(coding_, block) + 2 * block + group;
}

u64 packed_writer::memory() const {
  return memory_for(sizes_.literals) + 2 * v2::group::memory_for({.series = most_waiting_series_});
}

void packed_writer::begin_frame(const sequence_store& store, const block_sizes& sizes,
                                unwritten_part rest) {
  store_ = &store;
  sizes_ = sizes;
  rest_ = std::move(rest);
  ending_ = false;
  most_waiting_series_ = rest_.series.size();
}

void packed_writer::add_layout(std::span<const line_series> series) {
  for (const line_series& next : series) {
    if (rest_.series.empty() || !rest_.series.back().absorb(next)) rest_.series.push_back(next);
  }
  most_waiting_series_ = std::max<u64>(most_waiting_series_, rest_.series.size());
}

void packed_writer::write(u64 settled, u64 spare) {
  jobs_.fit(spare, v2::literal_coder::memory_for(coding_, sizes_.literals));
  while (jobs_.overfull()) finish_block();
  const placed_sequence& end = (*store_)[settled];
  while (end.literal - rest_.first_literal >= sizes_.literals) {
    start_block(sizes_.literals, settled, spare);
  }
  const u64 most_series = sizes_.backlog / 8;
  const bool crowded =
      settled - rest_.first_sequence >= sizes_.backlog ||
      (rest_.series.size() > most_series && rest_.series[most_series].first <= end.start);
  if ((crowded || ending_) && end.literal != rest_.first_literal) {
    start_block(end.literal - rest_.first_literal, settled, spare);
  }
}

void packed_writer::start_block(u64 size, u64 settled, u64 spare) {
  while (jobs_.full()) finish_block();
  jobs_.fit(spare, v2::literal_coder::memory_for(coding_, sizes_.literals));
  job& next = jobs_.next();
  std::memcpy(next.literals.resize(size).data(), store_->literals() + rest_.first_literal, size);
  rest_.first_literal += size;
  next.groups.clear();
  jobs_.start(size,
              [how = coding_](job& own) { own.coder.code(own.literals.view(), how, own.payload); });
  next.groups = code_groups(settled);
  if (!jobs_.threaded()) finish_block();
}

void packed_writer::finish_block() {
  job& done = jobs_.finish();
  put(done.payload, {.literals = done.literals.view().size()});
  for (const coded_group& next : std::exchange(done.groups, {})) put(next.payload, next.totals);
}

/// Where the next group ends, or 0 if it has to wait.
u64 packed_writer::group_end(u64 settled) const {
  const sequence_store& store = *store_;
  const u64 first = rest_.first_sequence;
  const u64 series_end =
      rest_.series.size() > sizes_.group ? rest_.series[sizes_.group].first : no_limit;
  for (u64 end = first + 1; end <= settled && store[end].literal <= rest_.first_literal; ++end) {
    if (end - first == sizes_.group ||
        store[end].literal - store[first].literal >= sizes_.literals ||
        store[end].start >= series_end || (ending_ && end == settled)) {
      return end;
    }
  }
  return 0;
}

v2::group packed_writer::take_group(u64 end) {
  const u64 start = (*store_)[rest_.first_sequence].start;
  const u64 until = (*store_)[end].start;
  v2::group result;
  for (; rest_.first_sequence < end; ++rest_.first_sequence) {
    result.sequences.push_back(store_->plain(rest_.first_sequence));
    longest_phrase_ = std::max(longest_phrase_, result.sequences.back().copy + 1);
  }
  while (!rest_.series.empty() && rest_.series.front().first <= until) {
    line_series& next = rest_.series.front();
    const u64 count = std::min(next.count, (until - next.first) / next.width + 1);
    result.layout.add({next.first - start, count, next.width, next.crlf});
    next.first += count * next.width;
    next.count -= count;
    if (next.count == 0) rest_.series.pop_front();
  }
  const u64 outer_end = rest_.outer_start + (until - start) + result.layout.added();
  for (; !rest_.checks.empty() && rest_.checks.front().end <= outer_end; rest_.checks.pop_front()) {
    result.checks.push_back(
        {rest_.checks.front().end - rest_.outer_start, rest_.checks.front().hash});
  }
  rest_.outer_start = outer_end;
  return result;
}

std::vector<packed_writer::coded_group> packed_writer::code_groups(u64 settled) {
  std::vector<coded_group> groups;
  while (const u64 end = group_end(settled)) {
    const v2::group next = take_group(end);
    groups.push_back({next.payload(columns_, checker_), next.totals()});
  }
  return groups;
}

void packed_writer::put(std::string_view payload, const v2::block_totals& totals) {
  v2::block_entry entry{blocks_.position(), 0, totals};
  blocks_.put(entry.kind(), payload);
  entry.size = blocks_.position() - entry.position;
  written_.open_frame.add(entry, entry.position);
  flush();
}

void packed_writer::flush() {
  output_(buffer_);
  buffer_.clear();
}

void packed_writer::end_frame(const std::optional<v2::text_check>& last, u64 spare) {
  if (last) rest_.checks.push_back(*last);
  ending_ = true;
  write(store_->size(), spare);
  while (!jobs_.empty()) finish_block();
  for (const coded_group& next : code_groups(store_->size())) put(next.payload, next.totals);
  if (!rest_.series.empty() || !rest_.checks.empty() || (last && last->end != rest_.outer_start)) {
    v2::throw_miscoded();
  }
  written_.open_frame.expect_whole(blocks_.position());
  written_.frames.push_back(std::exchange(written_.open_frame, {}));
  blocks_.put(block_kind::frame_end, "");
  jobs_.release();
  store_ = nullptr;
}

void packed_writer::finish(const member_list& members) {
  put_ending(blocks_, v2::directory::bytes(written_.frames, members));
  flush();
}

}  // namespace lzend::detail
