#pragma once

#include "base/chunker.hpp"
#include "base/content_hash.hpp"
#include "codec/catalogue_builder.hpp"
#include "codec/packed_writer.hpp"
#include "codec/text_encoder.hpp"
#include "parse/packed/packed_parser.hpp"
#include "unwrap/dna_aligner.hpp"
#include "unwrap/unwrapper.hpp"

namespace lzend::detail {

/// Lets tests change the sizes of each frame, after they have been planned.
struct packed_tuning {
  u64 chunk = packed_sizes::usual_chunk;
  std::function<void(packed_sizes&, block_sizes&)> shrink = nullptr;
};

/// Text in, a packed archive out: unwrapper, parser and writer, within one budget.
class packed_encoder final : public text_encoder {
 public:
  /// With `written`, it goes on with an archive that has begun, has `text_size` bytes of text
  /// with those that `resume` brings, and had the rows `listed` in its catalogue.
  packed_encoder(byte_callback output, const parser_options& options, written_part written = {},
                 packed_tuning tuning = {}, u64 text_size = 0,
                 std::vector<member_rows> listed = {});

  /// Whether a frame with this much leaves room for more text.
  [[nodiscard]] bool can_resume(const block_totals& totals) const;
  /// Goes on with the open frame of `written`, whose sequences and literals `store` holds.
  void resume(std::unique_ptr<sequence_store> store, unwritten_part rest, u64 outer_size);
  /// The size of a whole block of literals.
  [[nodiscard]] u64 block_size() const { return plan().block; }

  void write(std::string_view text) override;
  void add_member(std::string_view name, u64 size) override;
  void set_memory(u64 bytes) override;
  void finish() override;
  [[nodiscard]] phrase_tally tally() const override;
  [[nodiscard]] u64 lendable_memory() const override;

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
    unwrapper lines;
    dna_aligner dna;
    content_hash hash;
    u64 old_literals;
    u64 old_outer_size;
    u64 outer_size;
  };

  [[nodiscard]] packed_sizes plan() const;
  [[nodiscard]] u64 parser_budget() const;
  [[nodiscard]] u64 spare_memory() const;
  void begin_frame(std::unique_ptr<sequence_store> store, unwritten_part rest, u64 outer_size);
  void take(std::string_view chunk);
  void end_frame();
  void end_text();
  std::string code_catalogue();

  level_settings level_;
  u64 limit_;
  u64 budget_;
  bool unwraps_;
  packed_tuning tuning_;
  bool after_frame_;
  catalogue_builder catalogue_;
  packed_writer writer_;
  chunker chunks_;
  std::optional<frame> frame_;
  u64 catalogue_memory_ = 0;  // As it was when the last chunk was complete.
  u64 taken_ = 0;             // How much of the next chunk has come.
  phrase_tally tally_;        // Of the frames that have ended.
};

}  // namespace lzend::detail
