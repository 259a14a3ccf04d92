// The one way to a packed frame's sequences and literals.
//
// What comes out of a `block_loader` has passed every check that one block allows. One rule needs
// other blocks: that a copy ends at a literal. `sequence_store` checks it for whole frames, and a
// reader of parts for each copy that it follows.
#pragma once

#include <functional>

#include "expand/kin_order.hpp"
#include "format/packed.hpp"

namespace lzend::detail {

/// A file of bases that was given beside an increment's own.
struct base_file {
  /// For the file that is being appended to, which outlives the result, and is not named in
  /// messages.
  static std::shared_ptr<const base_file> borrow(const storage& file) {
    return std::make_shared<const base_file>(base_file{{std::shared_ptr<void>(), &file}, ""});
  }

  std::shared_ptr<const storage> bytes;
  std::string name;
};

/// Damage in such a file. Its message names that.
struct base_fault : data_error {
  using data_error::data_error;
};

/// Of a block that lies in another file than its frame's, or is only partly in its frame.
struct borrowed_block {
  /// Null for the frame's own file.
  std::shared_ptr<const base_file> home;
  /// What all of the block has.
  block_totals stored;
};

/// Where a block lies in its file, and what comes before it in its frame.
struct frame_block {
  /// Its size is 0 if it stands for blocks that a damaged archive has lost.
  block_entry entry;
  u64 offset = 0;
  u64 first_literal = 0;
  u64 first_sequence = 0;
  u64 inner_start = 0;
  u64 outer_start = 0;
  /// If this is set, `entry` tells what the frame has of the block.
  std::shared_ptr<const borrowed_block> borrowed = nullptr;

  /// The block as its file has it.
  [[nodiscard]] block_entry stored() const {
    return {entry.position, entry.size, borrowed ? borrowed->stored : entry.totals};
  }
  [[nodiscard]] const base_file* home() const { return borrowed ? borrowed->home.get() : nullptr; }
  /// `file` is that of the frame.
  [[nodiscard]] const storage& storage_in(const storage& file) const {
    return home() != nullptr ? *home()->bytes : file;
  }
  /// Tells what it decodes to from any other block that the frames of one file have.
  [[nodiscard]] u64 key() const;

  /// Tells the storage that the block is about to be read.
  void announce_to(const storage& file) const {
    if (entry.size != 0) storage_in(file).will_read(offset, entry.size);
  }
  /// Drops what the frame does not have of the block's group.
  void trim(sequence_group& found) const;
};

/// A map of a frame's blocks. That of an increment starts with those of its base.
struct packed_frame : block_needs {
  packed_frame(const frame_entry& frame, u64 archive_start, u64 phrase_limit);
  /// Only for a frame that is put together from what a damaged archive has left.
  explicit packed_frame(u64 phrase_limit) : limit(phrase_limit) {}
  void add(const block_entry& entry, u64 offset,
           std::shared_ptr<const borrowed_block> borrowed = nullptr);

  [[nodiscard]] u64 text_size() const { return totals.outer_text() - hidden_text; }
  /// As that of `frame_entry`.
  [[nodiscard]] u64 whole_memory() const { return decode_memory(literals, totals); }

  /// How many of `threads` may load it, if all but the first share `spare` bytes.
  [[nodiscard]] u64 loading_threads(u64 threads, u64 spare) const {
    return std::min(threads, 1 + spare / (block_memory + group_memory));
  }

  /// The number of the last of `blocks` whose `field` is at most `value`.
  static u64 last_by(const std::vector<frame_block>& blocks, u64 frame_block::*field, u64 value) {
    u64 low = 0;
    for (u64 count = blocks.size(); count > 1; count -= count / 2) {
      low += blocks[low + count / 2].*field <= value ? count / 2 : 0;
    }
    return low;
  }
  [[nodiscard]] u64 group_at_inner(u64 position) const {
    return last_by(groups, &frame_block::inner_start, position);
  }
  [[nodiscard]] u64 group_at_outer(u64 position) const {
    return last_by(groups, &frame_block::outer_start, position);
  }
  [[nodiscard]] u64 block_of_literal(u64 number) const {
    return last_by(literal_blocks, &frame_block::first_literal, number);
  }

  u64 limit;
  std::vector<frame_block> literal_blocks;
  std::vector<frame_block> groups;
  block_totals totals;
  u64 literals = 0;
  /// The groups at its start that are only a source of copies, and their inner text.
  u64 hidden_groups = 0;
  u64 hidden_text = 0;
  bool has_lost_blocks = false;
  /// Set if its base is not at hand, so that no read may succeed.
  std::shared_ptr<const base_error> lack_of_base = nullptr;
};

/// Reads the header and the directory of a packed archive, and adds each frame to `maps`.
/// Throws `memory_error` if the members' names take more than their share of `memory`. With no
/// figure for that, they are left out. The map of an increment has only its own blocks.
archive_facts read_packed_index(const storage& file, const archive_place& place,
                                std::optional<u64> memory, std::vector<packed_frame>& maps);

/// Puts the sequences of a group in their frame, with an extra one that tells where the last ends.
void place_group(std::span<const sequence> all, const frame_block& from,
                 std::vector<placed_sequence>& out);

/// Reads a block into `buffer`, which has its size, and checks it against its checksum and the map.
block read_frame_block(const storage& file, const frame_block& from, std::span<char> buffer);

/// Reads and decodes blocks, on one thread. It keeps its buffers from one to the next.
class block_loader {
 public:
  /// Fills `out`, which has the block's size, with at least the first `wanted` literals.
  void literals(const storage& file, const frame_block& from, std::span<char> out, u64 wanted);
  sequence_group group(const storage& file, const packed_frame& frame, u64 number);

  // The same for blocks that a stream has brought.
  void literals(const block& from, byte_buffer& out);
  sequence_group group(const block& from, u64 limit, u64 inner_start);

 private:
  block read(const storage& file, const frame_block& from);

  byte_buffer buffer_;
  byte_buffer uncut_;
  literal_decoder literals_;
  stream_decoder streams_;
};

/// What is loaded of a frame. An outline is all but the literals.
enum class frame_part { whole, outline };

/// Fills an empty store with a frame, on up to `threads` threads. Any of them may call
/// `on_group` with a group's number, and with what it holds beside its sequences. Returns the order
/// in which it has linked them.
kin_order load_frame(const storage& file, const packed_frame& frame, frame_part part, u64 threads,
                     sequence_store& store,
                     const std::function<void(u64, sequence_group)>& on_group);

}  // namespace lzend::detail
