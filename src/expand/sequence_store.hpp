#pragma once

#include <array>
#include <lzend/phrase.hpp>

#include "base/page_array.hpp"
#include "expand/sequence.hpp"

namespace lzend::detail {

/// The sequences and the literals of one frame. Literals come first, and sequences then use them.
class sequence_store {
 public:
  /// No store of this much holds more memory.
  static u64 memory_for(u64 literals, u64 sequences, u64 text);

  sequence_store();

  [[nodiscard]] u64 size() const { return size_; }
  [[nodiscard]] u64 text_size() const { return placed_[size_].start; }
  [[nodiscard]] u64 used_literals() const { return placed_[size_].literal; }
  [[nodiscard]] u64 held_literals() const { return held_; }
  [[nodiscard]] const u8* literals() const { return literals_.data(); }

  /// `index` may be `size()`, which tells where the text and the used literals end.
  const placed_sequence& operator[](u64 index) const { return placed_[index]; }
  [[nodiscard]] sequence plain(u64 index) const {
    const placed_sequence& own = placed_[index];
    return {own.copy, own.distance, placed_[index + 1].start - own.literals_start()};
  }

  void add_literals(std::string_view bytes);
  void add(const sequence& next);
  /// Adds nothing, and is false, if the sequence is impossible here.
  [[nodiscard]] bool add_checked(const sequence& next);
  /// Gives the last sequence more of the literals.
  void lengthen(u64 literals);
  /// Drops the text from `position` on, with its literals. The byte before it is a literal.
  void truncate(u64 position);

  /// The sequence that holds a position. It is `least` or a later one.
  [[nodiscard]] u64 locate(u64 position, u64 least = 0) const {
    if (placed_[least + 1].start > position) return least;
    if (least + near <= size_ && placed_[least + near].start > position) {
      return last_starting_by(placed_.data(), least + 1, least + near - 1, position);
    }
    const u64 stride = position >> stride_bits;
    const u64 last = stride + 1 < strides_ ? at_stride_[stride + 1] : size_ - 1;
    return last_starting_by(placed_.data(), std::max(least, at_stride_[stride]), last, position);
  }

  /// Calls `take(phrase)` for the LZ-End phrases of one sequence: there is one for each literal.
  /// `before` phrases come before the frame.
  template <class Take>
  void spell(u64 index, u64 before, Take take) const {
    const placed_sequence& own = placed_[index];
    phrase next;
    if (own.copy != 0) {
      const u64 last = own.literals_start() - own.distance - 1;
      const placed_sequence& holder = placed_[locate(last, own.source)];
      next = {u64{own.copy} + 1, before + holder.literal + (last - holder.literals_start())};
    }
    for (u64 literal = own.literal; literal < placed_[index + 1].literal; ++literal, next = {}) {
      next.byte = literals_[literal];
      take(next);
    }
  }

  // For `walk_sequences`.
  [[nodiscard]] const placed_sequence* get(u64 index) const { return &placed_[index]; }
  [[nodiscard]] static u64 after(u64 index) { return index + 1; }
  [[nodiscard]] u64 locate_source(const placed_sequence& own, u64 position) const {
    return locate(position, own.source);
  }

 private:
  /// A search starts from a table with an entry for each stride of the text. Shorter strides would
  /// save steps, and cost memory that follows the text's size.
  static constexpr u64 stride_bits = 16;
  /// Most searches end within so many sequences of where they start.
  static constexpr u64 near = 17;
  static constexpr u64 hint_bits = 8;

  /// The sequence in which the source of the next copy starts.
  u64 find_source(u64 distance);
  void place(const sequence& next, u64 source);
  void end_at(u64 position, u64 literal);

  memory_account account_{no_budget};
  page_array<placed_sequence> placed_{account_};
  page_array<u8> literals_{account_};
  page_array<u64> at_stride_{account_};
  /// By a hash of the distance, the last source. A later version keeps returning to a few
  /// distances, and the next source at one of them comes soon after the last.
  std::array<u64, bit(hint_bits)> hints_{};
  u64 size_ = 0;
  u64 held_ = 0;
  u64 strides_ = 0;
};

}  // namespace lzend::detail
