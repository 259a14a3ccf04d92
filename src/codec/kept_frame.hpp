#pragma once

#include <lzend/codec.hpp>

#include "codec/frame_speller.hpp"
#include "format/base_id.hpp"
#include "format/frame_past.hpp"

namespace lzend::detail {

/// The packed frame that a decoder is in, or has left last. It outlasts its archive, since the next
/// one may be an increment that goes on from it, or from one of its ancestors.
class kept_frame {
 public:
  void forget();
  /// Begins the frame of an archive with no base.
  void begin();
  /// Begins that of an increment, and returns whether it just follows the last. Throws `base_error`
  /// if its base is neither an ancestor nor among `bases`.
  bool begin_after(const base_link& base, const base_list& bases, const decoder_options& options,
                   bool may_spool);

  /// Its blocks so far, with those of its past.
  [[nodiscard]] const frame_entry& entry() const { return entry_; }
  void add(const block_entry& next, u64 offset) { entry_.add(next, offset); }
  /// Hears of each of its own groups, in order.
  void note(const sequence_group& next);

  /// Null until `open` has been called.
  [[nodiscard]] frame_speller* speller() { return speller_ ? &*speller_ : nullptr; }
  /// Makes the speller, with a past that was given: in memory, or else in `spool`.
  void open(std::unique_ptr<spooled_text> spool, const decoder_options& options);

 private:
  /// What one archive has of the frame.
  struct generation {
    u64 seed = 0;
    /// The frame up to the end of its groups.
    block_totals end = {};
    std::vector<frame_block> places = {};
    std::vector<group_summary> summaries = {};
    /// Once an increment has gone on from its middle: the spool's map with all of it, or else how
    /// much of the frame is still there.
    std::optional<packed_frame> whole = std::nullopt;
    u64 left = no_limit;

    [[nodiscard]] bool has(const base_point& point) const;
  };

  bool go_back(generation& base, const base_point& point, const decoder_options& options,
               bool may_spool);
  void try_to_spool(const decoder_options& options);

  std::optional<frame_speller> speller_;
  frame_entry entry_;
  std::vector<generation> line_;
  std::optional<borrowed_past> given_;  // Until `open`.
};

}  // namespace lzend::detail
