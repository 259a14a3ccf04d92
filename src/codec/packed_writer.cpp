#include "codec/packed_writer.hpp"

#include <utility>

namespace lzend::detail {
namespace {

coding literal_coding(const level_settings& level) {
  return {level.lzma ? method::lzma2 : method::zstd, level.effort, level.extreme};
}

/// Numbers need entropy coding more than a search for matches.
std::vector<coding> column_codings(const level_settings& level) {
  if (!level.lzma) return {{method::zstd, level.effort}};
  return {{method::zstd, 17}, {method::lzma2, level.effort, level.extreme, true}};
}

column_coder make_column_coder(const level_settings& level) {
  // The quick levels' search finds only matches that cost more than they save.
  if (!level.lzma && level.effort <= 3) return {{{method::zstd, 1}}, level.thorough};
  return {column_codings(level), level.thorough};
}

/// Only an append meets blocks of more literals than its own, which need more than a job has.
u64 memory_to_fetch(const frame_entry& frame, u64 block) {
  const bool has_larger = frame.block_memory() > literal_decoder::memory_for(2 * block, block);
  const u64 group =
      sequence_group::memory_for({.sequences = block_sizes::for_literals(block).group});
  return (has_larger ? frame.block_memory() : 0) + 2 * std::max(frame.group_memory(), group);
}

/// Moves the stretches before `until` into a group that starts at `start`. One that goes on beyond
/// is split.
std::vector<changed_stretch> take_stretches(std::deque<changed_stretch>& from, u64 start, u64 until,
                                            bool turned) {
  std::vector<changed_stretch> taken;
  while (!from.empty() && from.front().first < until) {
    const changed_stretch whole = from.front();
    const changed_stretch part = whole.part(start, until);
    taken.push_back({part.first - start, part.size, turned ? part.shift : 0});
    from.pop_front();
    if (whole.end() > until) from.push_front(whole.part(until, whole.end()));
  }
  return taken;
}

}  // namespace

void unwritten_part::add(std::span<const line_series> more, u64 inner_start) {
  for (line_series next : more) {
    next.first += inner_start;
    if (series.empty() || !series.back().absorb(next)) series.push_back(next);
  }
}

u64 unwritten_part::start_beyond(u64 count) const {
  const auto start_in = [&](const auto& all) {
    return all.size() > count ? all[count].first : no_limit;
  };
  return std::min({start_in(series), start_in(turns), start_in(cases)});
}

packed_writer::packed_writer(byte_callback output, const level_settings& level, unsigned threads,
                             const packed_header& head, written_part written,
                             const extra_options& extra, stage_clock& clock)
    : clock_(clock),
      level_(level),
      written_(extra, written.position),
      sink_(std::move(output), head, std::move(written), column_codings(level).front()),
      coding_(literal_coding(level)),
      columns_(make_column_coder(level)),
      jobs_(threads) {}

u64 packed_writer::coded_size(const level_settings& level, std::string_view literals) {
  std::string payload;
  literal_coder().code(literals, literal_coding(level), payload);
  return payload.size() + block_overhead(block_kind::literals);
}

u64 packed_writer::trial_memory(const level_settings& level, u64 literals) {
  return literal_coder::memory_for(literal_coding(level), literals);
}

// Beside a job, there is the block on its way out, and a group with its coder.
u64 packed_writer::memory_for(u64 block) const {
  const u64 group =
      3 * mebibyte * block_sizes::for_literals(block).group / block_sizes::usual_group;
  return literal_coder::memory_for(coding_, block) + 2 * block + group;
}

// A cache gains from every byte, so beside one the coder is counted more closely.
u64 packed_writer::memory() const {
  const u64 unused = cache_ != nullptr ? literal_coder::unused_memory(coding_, sizes_.literals) : 0;
  return memory_for(sizes_.literals) - unused +
         2 * sequence_group::memory_for({.series = most_waiting_layout_});
}

void packed_writer::go_on_from(const borrowed_past& past) {
  sink_.set_base(past.link);
  written_.go_on_from(past.map);
  with_past_ = entry_of(past.map);
  for (const block_entry& next : sink_.open_frame().blocks()) with_past_->add(next, next.position);
}

void packed_writer::begin_frame(const sequence_store& store, const block_sizes& sizes,
                                unwritten_part rest) {
  store_ = &store;
  sizes_ = sizes;
  rest_ = std::move(rest);
  ending_ = false;
  most_waiting_layout_ = rest_.layout_size();
}

void packed_writer::add_layout(std::span<const line_series> series,
                               std::span<const changed_stretch> turns,
                               std::span<const changed_stretch> cases) {
  rest_.add(series);
  rest_.turns.insert(rest_.turns.end(), turns.begin(), turns.end());
  rest_.cases.insert(rest_.cases.end(), cases.begin(), cases.end());
  most_waiting_layout_ = std::max(most_waiting_layout_, rest_.layout_size());
}

void packed_writer::write(u64 settled, u64 spare) {
  if (jobs_.threaded()) spare = ahead_.fit(spare, coding_, sizes_.literals);
  jobs_.fit(spare, job_memory());
  while (jobs_.overfull()) finish_block();
  jobs_.fit(spare, job_memory());
  const placed_sequence& end = (*store_)[settled];
  while (end.literal - rest_.first_literal >= sizes_.literals) {
    start_block(sizes_.literals, settled, spare);
  }
  const bool crowded = settled - rest_.first_sequence >= sizes_.backlog ||
                       rest_.start_beyond(sizes_.backlog / 8) <= end.start;
  if ((crowded || ending_) && end.literal != rest_.first_literal) {
    start_block(end.literal - rest_.first_literal, settled, spare);
  }
}

/// Whether a job may take the groups that wait, and code them too. It holds them until then.
bool packed_writer::has_room_for_groups(u64 settled, u64 spare) const {
  const u64 groups = 2 * sequence_group::memory_for({.sequences = settled - rest_.first_sequence,
                                                     .series = rest_.layout_size()});
  return jobs_.threaded() && 2 * jobs_.threads() * (memory_for(sizes_.literals) + groups) <= spare;
}

/// It runs on any thread, and reads nothing else that changes meanwhile.
void packed_writer::run(job& slot) const {
  clock_.charge(stage::coding, [&] {
    slot.coder.code(slot.literals.view(), coding_, slot.payload);
    column_coder columns = make_column_coder(level_);
    stream_decoder checker;
    for (const sequence_group& next : std::exchange(slot.plain, {}))
      slot.groups.push_back({next.payload(columns, checker), next.totals()});
  });
}

void packed_writer::start_block(u64 size, u64 settled, u64 spare) {
  const stage_clock::turn timed(clock_, stage::writing);
  while (jobs_.full()) finish_block();
  jobs_.fit(spare, job_memory());
  ahead_.note_new_block();
  job& next = jobs_.next();
  std::memcpy(next.literals.resize(size).data(), store_->literal(rest_.first_literal), size);
  if (cache_ != nullptr) cache_->add_literals(next.literals.view());
  rest_.first_literal += size;
  const bool takes_groups = has_room_for_groups(settled, spare);
  next.groups.clear();
  while (const u64 end = takes_groups ? group_end(settled) : 0)
    next.plain.push_back(take_group(end));
  blocks_begun_ += 1 + next.plain.size();
  jobs_.start(size, [this](job& slot) { run(slot); });
  if (!takes_groups) {
    next.groups = code_groups(settled);
    blocks_begun_ += next.groups.size();
  }
  next.recipes = recipes_.take();
  next.members = ended_members();
  if (!jobs_.threaded()) finish_block();
}

void packed_writer::finish_block() {
  const stage_clock::turn timed(clock_, stage::writing);
  job& done = jobs_.finish();
  sink_.put_recipes(std::exchange(done.recipes, {}));
  // At the very start of an archive, a mark with no members would tell nothing. The header of an
  // increment is too long to be told from a lost block, so there it does.
  sink_.put_marks(done.members, sink_.earlier_text() + open_frame().literals() != 0);
  put(done.payload, {.literals = done.literals.view().size()});
  for (const coded_group& next : std::exchange(done.groups, {})) put(next.payload, next.totals);
}

void packed_writer::put(std::string_view payload, const block_totals& totals) {
  written_.expect_uncut(sink_.flushed());
  const u32 checksum = sink_.put(payload, totals);
  const block_entry& entry = sink_.open_frame().blocks().back();
  if (with_past_) with_past_->add(entry, entry.position);
  written_.add(entry, payload, checksum);
}

void packed_writer::put_recipes(const std::vector<unplaced_block>& blocks) {
  finish_blocks();
  written_.expect_uncut(sink_.flushed());
  sink_.put_recipes(blocks);
}

u64 packed_writer::job_memory() const {
  return literal_coder::memory_for(coding_, sizes_.literals) + fetch_memory_;
}

u64 packed_writer::memory_to_keep(const frame_entry& frame, u64 block) {
  return written_blocks::memory_for(frame.blocks().size()) + memory_to_fetch(frame, block);
}

void packed_writer::finish_blocks() {
  while (!jobs_.empty()) finish_block();
}

void packed_writer::keep_blocks(u64 settled, u64 backlog) {
  sizes_.backlog = std::min(sizes_.backlog, backlog);
  write(settled, 0);
  finish_blocks();
  jobs_.release();
  blocks_begun_ = open_frame().blocks().size();
  fetch_memory_ = memory_to_fetch(open_frame(), sizes_.literals);
  written_.keep(sink_.open_frame().blocks(), *store_);
}

// A block is decoded in the memory of a job, as most jobs are idle where the text repeats.
std::string_view packed_writer::literals(u64 number) {
  const std::vector<frame_block>& blocks = written_.map().literal_blocks;
  if (const auto ready = ahead_.take(number))
    return ready->substr(0, blocks[number].entry.totals.literals);
  while (!jobs_.empty() && (jobs_.full() || number >= blocks.size())) finish_block();
  std::string_view found;
  if (number >= blocks.size()) return found;
  job& idle = jobs_.next();
  written_.read(blocks[number], idle.payload, [&](const block& from) {
    found = idle.coder.decode(from.fields(block_kind::literals));
  });
  return found.substr(0, blocks[number].entry.totals.literals);
}

std::span<const placed_sequence> packed_writer::sequences(u64 number) {
  const std::vector<frame_block>& groups = written_.map().groups;
  while (!jobs_.empty() && number >= groups.size()) finish_block();
  if (number >= groups.size()) return {};
  const frame_block& place = groups[number];
  std::string buffer;
  written_.read(place, buffer, [&](const block& from) {
    sequence_group found = loader_.group(from, no_limit, place.inner_start);
    place.trim(found);
    place_group(found.sequences, place, fetched_);
  });
  return fetched_;
}

/// Where the next group ends, or 0 if it has to wait.
u64 packed_writer::group_end(u64 settled) const {
  const sequence_store& store = *store_;
  const u64 first = rest_.first_sequence;
  const u64 layout_end = rest_.start_beyond(sizes_.group);
  for (u64 end = first + 1; end <= settled && store[end].literal <= rest_.first_literal; ++end) {
    if (end - first == sizes_.group ||
        store[end].literal - store[first].literal >= sizes_.literals ||
        store[end].start >= layout_end || (ending_ && end == settled)) {
      return end;
    }
  }
  return 0;
}

sequence_group packed_writer::take_group(u64 end) {
  const u64 start = (*store_)[rest_.first_sequence].start;
  const u64 until = (*store_)[end].start;
  if (cache_ != nullptr)
    cache_->add_group({&(*store_)[rest_.first_sequence], end - rest_.first_sequence + 1});
  sequence_group result;
  for (; rest_.first_sequence < end; ++rest_.first_sequence) {
    result.sequences.push_back(store_->plain(rest_.first_sequence));
    longest_phrase_ = std::max(longest_phrase_, result.sequences.back().copy + 1);
  }
  while (!rest_.series.empty() && rest_.series.front().first <= until) {
    line_series& next = rest_.series.front();
    const u64 count = std::min(next.count, (until - next.first) / next.width + 1);
    result.layout.lines.add({next.first - start, count, next.width, next.crlf});
    next.first += count * next.width;
    next.count -= count;
    if (next.count == 0) rest_.series.pop_front();
  }
  result.layout.turns = take_stretches(rest_.turns, start, until, true);
  result.layout.cases = take_stretches(rest_.cases, start, until, false);
  const u64 outer_end = rest_.outer_start + (until - start) + result.layout.lines.added();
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
    const sequence_group next = take_group(end);
    groups.push_back({next.payload(columns_, checker_), next.totals()});
  }
  return groups;
}

u64 packed_writer::ended_members() {
  return sink_.members_within(sink_.earlier_text() + rest_.outer_start);
}

void packed_writer::end_frame(const std::optional<text_check>& last, u64 spare) {
  if (last) rest_.checks.push_back(*last);
  ending_ = true;
  write(store_->size(), spare);
  write_recipes();
  const std::vector<coded_group> groups = code_groups(store_->size());
  sink_.put_marks(ended_members(), false);
  for (const coded_group& next : groups) put(next.payload, next.totals);
  if (rest_.layout_size() != 0 || !rest_.checks.empty() ||
      (last && last->end != rest_.outer_start)) {
    throw_miscoded();
  }
  sink_.end_frame();
  jobs_.release();
  ahead_.release();
  written_.end_frame();
  store_ = nullptr;
  cache_ = nullptr;
  fetch_memory_ = 0;
}

}  // namespace lzend::detail
