#pragma once

#include "base/chunker.hpp"
#include "base/content_hash.hpp"
#include "codec/catalogue_builder.hpp"
#include "codec/outgrown_frame.hpp"
#include "codec/text_encoder.hpp"
#include "unwrap/dna_aligner.hpp"
#include "unwrap/unwrapper.hpp"

namespace lzend::detail {

/// Mostly for tests: it lets them change the sizes of each frame, after they have been planned.
struct packed_tuning {
  u64 chunk = packed_sizes::usual_chunk;
  std::function<void(packed_sizes&, block_sizes&)> shrink = nullptr;
  /// A frame with more literals counts as having outgrown memory, and its cache gets no more bytes.
  u64 most_held = no_limit;
  u64 most_cache = no_budget;
  /// A past that takes less memory is loaded however short the new text is.
  u64 least_sifted = 192 * mebibyte;
  /// A text counts as short if the past has so many times as many literals.
  u64 short_ratio = 128;
  bool has_catalogue = true;
};

/// Text in, a packed archive out: unwrapper, parser and writer, within one budget.
class packed_encoder final : public text_encoder {
 public:
  /// Makes the catalogue of an archive that had one, from the new members' rows and a budget.
  using catalogue_coder = std::function<std::string(const std::vector<member_rows>&, u64)>;

  /// With `written`, it goes on with an archive that has begun, and has `text_size` bytes of text
  /// with those that `resume` brings.
  packed_encoder(byte_callback output, const parser_options& options,
                 const extra_options& extra = {}, written_part written = {},
                 packed_tuning tuning = {}, u64 text_size = 0);

  /// Makes the archive an increment, which has one frame or is refused. It comes before any text.
  /// Unless `resume` follows, the first text loads the past.
  void go_on_from(borrowed_past past) { past_ = std::move(past); }
  /// Those of an increment, whose catalogues its own may go on from.
  void set_ancestors(base_line ancestors) { ancestors_ = std::move(ancestors); }
  void set_catalogue_coder(catalogue_coder code) { code_catalogue_ = std::move(code); }
  /// A budget in which an increment's frame can go on behind these blocks, with room for more.
  [[nodiscard]] u64 budget_behind(const frame_entry& whole);
  /// Throws what keeps an increment's frame from going on, now that it has these blocks.
  [[noreturn]] void refuse_increment(const frame_entry& whole);

  /// Whether a frame with this much leaves room for more text, if it is all in memory.
  [[nodiscard]] bool can_resume(const block_totals& totals) const;
  /// The same if its blocks are read back from the output.
  [[nodiscard]] bool can_resume_outgrown(const frame_entry& old) const;
  /// Goes on with the open frame of `written`. `store` holds all its sequences and literals, with
  /// those of its past, or else only the last.
  void resume(std::unique_ptr<sequence_store> store, unwritten_part rest, u64 outer_size);
  /// The size of a whole block of literals.
  [[nodiscard]] u64 block_size() const { return plan().block; }

  void write(std::string_view text) override;
  void add_member(std::string_view name, u64 size) override;
  void set_memory(u64 bytes) override;
  void finish() override;
  void add_recipe(std::string_view bytes) override;
  void add_original(const original& file) override;
  u64 text_size() override { return text_size_; }
  /// As `packed_writer::put_old_recipes`.
  void put_old_recipes(const unplaced_block& old) {
    if (past_) writer_.set_base(past_->link);
    writer_.put_old_recipes(old);
  }
  [[nodiscard]] phrase_tally tally() const override;
  [[nodiscard]] u64 lendable_memory() const override;
  [[nodiscard]] bool has_outgrown_memory() const override { return has_outgrown_; }
  [[nodiscard]] double busy_seconds(stage part) const override { return clock_.seconds(part); }
  void on_failure() noexcept override { writer_.stop_jobs(); }

 private:
  struct frame {
    frame(std::unique_ptr<sequence_store> old, const packed_sizes& sizes, u64 block_origin,
          u64 outer)
        : store(std::move(old)),
          parser(*store, sizes, block_origin),
          lines(store->text_size()),
          dna(store->text_size()),
          old_literals(store->used_literals()),
          old_outer_size(outer),
          outer_size(outer) {}

    std::unique_ptr<sequence_store> store;
    packed_parser parser;
    std::optional<outgrown_frame> outgrown;
    unwrapper lines;
    dna_aligner dna;
    content_hash hash;
    u64 old_literals;
    u64 old_outer_size;
    u64 outer_size;
  };

  [[nodiscard]] packed_sizes plan() const;
  [[nodiscard]] u64 held_memory() const {
    return held_.size() * (sieve_ ? anchor_sieve::memory_a_byte : 2);
  }
  [[nodiscard]] u64 parser_budget() const;
  [[nodiscard]] u64 spare_memory() const;
  [[nodiscard]] u64 growth() const { return frame_->outgrown ? 0 : frame_->parser.growth(); }
  void begin_frame(std::unique_ptr<sequence_store> store, unwritten_part rest, u64 outer_size);
  [[nodiscard]] u64 longest_short_text() const;
  [[nodiscard]] std::optional<anchor_sieve> sieve_of_held() const;
  void begin_increment(bool is_short);
  bool make_room();
  bool outgrow(const byte_callback& on_new_literals);
  std::string_view prepare(std::string_view chunk);
  void take(std::string_view chunk);
  void parse(std::string_view chunk);
  void write_full_recipes();
  void break_frame();
  void end_frame();

  level_settings level_;
  u64 limit_;
  u64 budget_;
  bool unwraps_;
  packed_tuning tuning_;
  bool after_frame_;
  bool has_outgrown_ = false;
  bool is_text_promised_ = false;  // By the size of a member.
  u64 text_size_;
  stage_clock clock_;
  catalogue_builder catalogue_;
  base_line ancestors_;
  catalogue_coder code_catalogue_;
  packed_writer writer_;
  chunker chunks_;
  std::optional<borrowed_past> past_;
  std::string held_;  // The start of an increment's text, while that may be all of it.
  std::optional<anchor_sieve> sieve_;
  std::optional<frame> frame_;
  u64 catalogue_memory_ = 0;  // As it was when the last chunk was complete.
  u64 taken_ = 0;             // How much of the next chunk has come.
  phrase_tally tally_;        // Of the frames that have ended.
};

/// The level and the unwrapping for text that goes on from an archive: those of `old`, as far as
/// `given` does not change them.
parser_options going_on_with(parser_options given, const archive_facts& old);

/// A budget for an increment with these options on a frame.
u64 budget_for_increment(const parser_options& options, const packed_frame& base);

/// Writes an increment on the last of the bases that `extra` has.
std::unique_ptr<text_encoder> make_increment_encoder(byte_callback output, parser_options options,
                                                     const extra_options& extra,
                                                     const packed_tuning& tuning = {});

}  // namespace lzend::detail
