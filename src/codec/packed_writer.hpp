#pragma once

#include <deque>

#include "base/jobs.hpp"
#include "base/stage_clock.hpp"
#include "codec/block_ahead.hpp"
#include "codec/written_blocks.hpp"
#include "expand/frame_cache.hpp"
#include "format/frame_past.hpp"
#include "parse/packed/levels.hpp"

namespace lzend::detail {

/// Where a writer ends its blocks. Tests shrink these.
struct block_sizes {
  static constexpr u64 usual_group = 4096;

  /// Where a short read has to decode large blocks anyway, groups are larger too.
  static block_sizes for_literals(u64 block) {
    return {block, std::max(usual_group, block / (2 * kibibyte))};
  }

  u64 literals = 0;
  /// A group ends at this many sequences, or series of line ends, or at a block's worth of
  /// literals. A short read decodes whole groups, and each group starts its coding anew.
  u64 group = usual_group;
  /// A group must wait for its literals. With this many sequences waiting, or an eighth as many
  /// series, their block ends early.
  u64 backlog = bit(20);
};

/// The part of a frame that has not been written. Positions count from the frame's start.
struct unwritten_part {
  u64 first_sequence = 0;
  u64 first_literal = 0;
  u64 outer_start = 0;
  std::deque<line_series> series;
  std::deque<changed_stretch> turns;
  std::deque<changed_stretch> cases;
  std::deque<text_check> checks;

  void add(std::span<const line_series> more, u64 inner_start = 0);
  /// Where the inner text has had `count` series, or as many stretches of one kind. It is
  /// `no_limit` if there are not more.
  [[nodiscard]] u64 start_beyond(u64 count) const;
  [[nodiscard]] u64 layout_size() const { return series.size() + turns.size() + cases.size(); }
};

/// Writes the settled sequences of a store as blocks, and codes those on other
/// threads. What it writes depends neither on those nor on timing.
///
/// For a frame that has outgrown memory, it is also the source of the blocks that it has made.
class packed_writer final : public frame_source {
 public:
  /// `head` is written if nothing has been.
  packed_writer(byte_callback output, const level_settings& level, unsigned threads,
                const packed_header& head, written_part written, const extra_options& extra,
                stage_clock& clock);

  /// The size of the block that a level makes of these literals, and the memory that this takes.
  static u64 coded_size(const level_settings& level, std::string_view literals);
  static u64 trial_memory(const level_settings& level, u64 literals);

  /// What it holds at most with blocks of this size and one thread.
  [[nodiscard]] u64 memory_for(u64 block) const;
  /// The same now, with the line ends that wait.
  [[nodiscard]] u64 memory() const;

  /// Makes the archive an increment. It comes before `begin_frame`.
  void go_on_from(const borrowed_past& past);
  /// Makes it one before the past is at hand.
  void set_base(const base_link& base) { sink_.set_base(base); }
  /// `store` stays in place until `end_frame`.
  void begin_frame(const sequence_store& store, const block_sizes& sizes, unwritten_part rest = {});
  void add_layout(std::span<const line_series> series, std::span<const changed_stretch> turns,
                  std::span<const changed_stretch> cases);
  void add_member(std::string_view name, u64 size) { sink_.add_member(name, size); }
  /// Recipes and originals wait here for the next block of literals, or for `write_recipes`.
  [[nodiscard]] recipe_packer& recipes() { return recipes_; }
  void write_recipes() { put_recipes(recipes_.take()); }
  /// For an append: those of the old archive that lay behind the part that is kept.
  void put_old_recipes(const unplaced_block& old) {
    put_recipes({old});
    recipes_ = recipe_packer(sink_.recipes().total());
  }
  /// Writes the whole blocks among the first `settled` sequences. Threads may take `spare` bytes.
  void write(u64 settled, u64 spare);
  /// Writes all that is left. `last` is the hash up to the frame's end, unless that has one
  /// already.
  void end_frame(const std::optional<text_check>& last, u64 spare);
  void finish(std::string_view catalogue) {
    write_recipes();
    sink_.finish(catalogue);
  }

  [[nodiscard]] const written_blocks& written() const { return written_; }
  /// The blocks of the open frame: those of its past, and those that have gone to the output.
  [[nodiscard]] const frame_entry& open_frame() const {
    return with_past_ ? *with_past_ : sink_.open_frame();
  }
  [[nodiscard]] bool has_own_blocks() const { return !sink_.open_frame().blocks().empty(); }
  /// What it holds more once it keeps the blocks of this frame, and makes them of `block` literals.
  [[nodiscard]] static u64 memory_to_keep(const frame_entry& frame, u64 block);
  /// The same now. It goes by the blocks that have begun, as the others depend on the threads.
  [[nodiscard]] u64 kept_memory() const {
    return written_blocks::memory_for(blocks_begun_) + fetch_memory_;
  }
  [[nodiscard]] u64 blocks_begun() const { return blocks_begun_; }
  /// Finishes the blocks that it has begun.
  void finish_blocks();
  /// Gives them up instead, for good.
  void stop_jobs() noexcept { jobs_.stop(); }
  /// Writes as `write` does, and makes all blocks readable, if it can. From now on, no more than
  /// `backlog` sequences wait.
  void keep_blocks(u64 settled, u64 backlog);
  /// Gives each block that it begins from now on to `cache`.
  void pass_blocks_to(frame_cache& cache) { cache_ = &cache; }
  /// The part of the store that is in no block yet. The first says that it has dropped so many.
  void forget(u64 sequences) { rest_.first_sequence -= sequences; }
  [[nodiscard]] const unwritten_part& rest() const { return rest_; }

  std::string_view literals(u64 number) override;
  std::span<const placed_sequence> sequences(u64 number) override;

  [[nodiscard]] u64 threads() const { return jobs_.threads(); }
  [[nodiscard]] bool is_threaded() const { return jobs_.threaded(); }
  [[nodiscard]] u64 longest_phrase() const { return longest_phrase_; }

 private:
  struct coded_group {
    std::string payload;
    block_totals totals;
  };

  /// A block of literals, and the groups that follow it in the file.
  struct job {
    byte_buffer literals;
    std::vector<sequence_group> plain;  // The groups that the job has yet to code.
    literal_coder coder;
    std::string payload;
    std::vector<coded_group> groups;
    std::vector<unplaced_block> recipes;
    u64 members = 0;  // How many of the archive's have ended once those groups have.
  };

  [[nodiscard]] bool has_room_for_groups(u64 settled, u64 spare) const;
  void run(job& slot) const;
  void start_block(u64 size, u64 settled, u64 spare);
  void finish_block();
  void put(std::string_view payload, const block_totals& totals);
  void put_recipes(const std::vector<unplaced_block>& blocks);
  [[nodiscard]] u64 job_memory() const;
  std::vector<coded_group> code_groups(u64 settled);
  [[nodiscard]] u64 group_end(u64 settled) const;
  sequence_group take_group(u64 end);
  u64 ended_members();

  stage_clock& clock_;
  level_settings level_;
  written_blocks written_;
  block_sink sink_;
  recipe_packer recipes_{sink_.recipes().total()};
  std::optional<frame_entry> with_past_;
  coding coding_;
  column_coder columns_;
  stream_decoder checker_;
  block_loader loader_;
  job_pool<job> jobs_;
  block_ahead ahead_{written_};
  const sequence_store* store_ = nullptr;
  frame_cache* cache_ = nullptr;
  std::vector<placed_sequence> fetched_;
  u64 blocks_begun_ = 0;
  u64 fetch_memory_ = 0;  // What fetching a block takes beyond the memory of a job.
  block_sizes sizes_;
  unwritten_part rest_;
  bool ending_ = false;
  u64 most_waiting_layout_ = 0;
  u64 longest_phrase_ = 0;
};

}  // namespace lzend::detail
