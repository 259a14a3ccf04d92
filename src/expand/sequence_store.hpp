#pragma once

#include <array>
#include <lzend/phrase.hpp>
#include <optional>

#include "base/page_array.hpp"
#include "expand/sequence.hpp"

namespace lzend::detail {

/// The sequences and the literals of one frame. Literals come first, and sequences then use them.
///
/// A writer may drop the oldest of both. Positions and the numbers of literals still count from the
/// frame's start then, but the index 0 is that of the first sequence that is left.
class sequence_store {
 public:
  /// No store of this much holds more memory.
  static u64 memory_for(u64 literals, u64 sequences, u64 text);

  sequence_store() : sequence_store(0, 0, 0) {}
  /// For the end of a frame. Its first sequence will start at `position`, behind `used` literals,
  /// and the first literal that it holds will be number `first`.
  sequence_store(u64 position, u64 used, u64 first);

  [[nodiscard]] u64 size() const { return size_; }
  [[nodiscard]] u64 text_size() const { return placed_[size_].start; }
  [[nodiscard]] u64 used_literals() const { return placed_[size_].literal; }
  [[nodiscard]] u64 held_literals() const { return held_; }
  /// Those that it holds, which start at number `first_literal()`.
  [[nodiscard]] const u8* literals() const { return literals_.data(); }
  [[nodiscard]] u64 first_literal() const { return first_literal_; }
  [[nodiscard]] const u8* literal(u64 number) const {
    return literals() + (number - first_literal_);
  }

  /// `index` may be `size()`, which tells where the text and the used literals end.
  const placed_sequence& operator[](u64 index) const { return placed_[index]; }
  [[nodiscard]] sequence plain(u64 index) const {
    const placed_sequence& placed = placed_[index];
    return {placed.copy, placed.distance, placed_[index + 1].start - placed.literals_start()};
  }

  void add_literals(std::string_view bytes);
  void add(const sequence& next);
  /// Adds nothing, and is false, if the sequence is impossible here.
  [[nodiscard]] bool add_checked(const sequence& next);
  /// Gives the last sequence more of the literals.
  void lengthen(u64 literals);
  /// Drops the text from `position` on, with its literals. The byte before it is a literal.
  void truncate(u64 position);

  /// Gives back the memory beyond what it holds.
  void shrink();

  /// Drops the sequences before `index`, which is below `size()`, and the literals before `number`.
  void drop_before(u64 index, u64 number);
  /// What it takes after `reserve` with these arguments.
  [[nodiscard]] u64 memory_with(u64 literals, u64 sequences, u64 text) const;
  /// Makes room for so much more, and gives back what is far beyond that.
  void reserve(u64 literals, u64 sequences, u64 text);

  /// As those of `page_array`.
  void warm_pages(stage_clock& clock);
  void grow_ahead();

  // A whole frame can be filled in from many threads, in three steps.
  /// Gives an empty store its final size, but no room for its literals yet.
  void allocate(u64 literals, u64 sequences, u64 text);
  /// Returns that room. Without it, the store tells only the numbers of literals.
  std::span<char> allocate_literals();
  /// Sets sequences from number `first` on, which fit at `start`, and follow `literal` literals.
  void put(u64 first, u64 start, u64 literal, std::span<const sequence> sequences);
  /// Once all are set, finds the sources of up to `link_batch`. Returns the first whose source does
  /// not end at a literal, if there is one.
  [[nodiscard]] std::optional<u64> link(u64 first, u64 count);
  static constexpr u64 link_batch = 64;

  /// The sequence that holds a position. It is `least` or a later one.
  [[nodiscard]] u64 locate(u64 position, u64 least = 0) const {
    if (placed_[least + 1].start > position) return least;
    if (least + near <= size_ && placed_[least + near].start > position) {
      return last_starting_by(placed_.data(), least + 1, least + near - 1, position);
    }
    const u64 stride = (position >> stride_bits) - first_stride_;
    const u64 last = stride + 1 < strides_ ? at_stride_[stride + 1] : size_ - 1;
    return last_starting_by(placed_.data(), std::max(least, at_stride_[stride]), last, position);
  }

  /// The same for a position that was reached by going `distance` back. That is quicker if it lies
  /// near the last one at this distance.
  u64 locate_at(u64 distance, u64 position) {
    source_hint& hint = hints_[distance * golden >> (64 - hint_bits)];
    u64 least =
        std::exchange(hint.distance, distance) == distance && hint.index < size_ ? hint.index : 0;
    if (placed_[least].start > position) least -= std::min(least, near - 1);
    return hint.index = locate(position, placed_[least].start <= position ? least : 0);
  }

  /// Says that the text of a sequence is about to be spelled. `index` may be `size()`.
  void expect(u64 index) const {
    const placed_sequence& own = placed_[index];
    prefetch(&placed_[own.source]);
    if (own.literal - first_literal_ < literals_.capacity()) prefetch(literal(own.literal));
  }

  /// Calls `take(phrase)` for the LZ-End phrases of one sequence: there is one for each literal.
  /// `before` phrases come before the frame.
  template <class Take>
  void spell(u64 index, u64 before, Take take) const {
    const placed_sequence& placed = placed_[index];
    phrase next;
    if (placed.copy != 0) {
      next = {u64{placed.copy} + 1,
              before + placed_[last_source(placed)].literal_at(placed.source_end() - 1)};
    }
    for (u64 literal = placed.literal; literal < placed_[index + 1].literal; ++literal, next = {}) {
      next.byte = literals_[literal];
      take(next);
    }
  }

  /// For a position in the source of a copy.
  [[nodiscard]] u64 locate_source(const placed_sequence& placed, u64 position) const {
    if (placed.sources == 0 || placed.sources > near) return locate(position, placed.source);
    return last_starting_by(placed_.data(), placed.source, u64{placed.source} + placed.sources - 1,
                            position);
  }
  /// The sequence at whose literals the source of a copy ends.
  [[nodiscard]] u64 last_source(const placed_sequence& placed) const {
    return placed.sources != 0 ? u64{placed.source} + placed.sources - 1
                               : locate(placed.source_end() - 1, placed.source);
  }

 private:
  /// A search starts from a table with an entry for each stride of the text. Shorter strides would
  /// save steps, and cost memory that follows the text's size.
  static constexpr u64 stride_bits = 16;
  /// Most searches end within so many sequences of where they start.
  static constexpr u64 near = 17;
  static constexpr u64 hint_bits = 8;

  /// By a hash of the distance, the last source. A later version keeps returning to a few
  /// distances, and the next source at one of them comes soon after the last.
  struct source_hint {
    u64 distance;
    u64 index;
  };

  /// The sequence in which the source of the next copy starts.
  u64 find_source(u64 distance);
  /// Each search ends at the last of the `count` sequences from `low` on that starts by `position`.
  struct search {
    u64 position;
    u64 low;
    u64 count;
  };
  void narrow(std::span<search> all) const;
  void place(const sequence& next, u64 source, u64 sources);
  void end_at(u64 position, u64 literal);
  [[nodiscard]] u64 strides_up_to(u64 position) const {
    return divide_up(position, bit(stride_bits)) - first_stride_;
  }

  memory_account account_{no_budget};
  page_array<placed_sequence> placed_{account_};
  page_array<u8> literals_{account_};
  page_array<u64> at_stride_{account_};
  std::array<source_hint, bit(hint_bits)> hints_{};
  u64 size_ = 0;
  u64 held_ = 0;
  u64 strides_ = 0;
  u64 first_literal_ = 0;
  u64 first_stride_ = 0;
};

}  // namespace lzend::detail
