// What an increment's frame has of its base's: its past.
//
// A past has the base's sequences and literals up to a point, and none of its layouts. So its text
// is the inner text.
#pragma once

#include "format/frame_loader.hpp"

namespace lzend::detail {

/// The past that ends at a point which `frame` is known to have. Blocks of the frame's own file get
/// `home`, which is null if the increment lies in that file too.
packed_frame past_of(const packed_frame& frame, const base_point& point,
                     const std::shared_ptr<const base_file>& home = nullptr);

/// Stands for a past that is not at hand. `offset` is the increment's, for messages.
packed_frame lost_past(const base_point& point, u64 offset);

/// Makes a past the start of a frame whose text is only what follows.
void hide(packed_frame& past);

/// Adds the blocks of an increment, whose map counts from 0, to a frame that ends at its point.
void extend(packed_frame& frame, const packed_frame& own,
            const std::shared_ptr<const base_file>& home = nullptr);

/// The frame as a list, with its literals first.
frame_entry entry_of(const packed_frame& frame);

/// A store for the end of a frame, with the sequences of its last group and none of its literals.
std::unique_ptr<sequence_store> store_for_end(const packed_frame& frame,
                                              const sequence_group& last);

/// One archive in its file.
struct base_archive {
  std::shared_ptr<const base_file> home;
  archive_place place;
  u64 text_size;
};
/// An archive behind its ancestors, from the oldest on.
using base_line = std::vector<base_archive>;

/// A past whose blocks all have a home.
struct borrowed_past {
  base_link link;
  packed_frame map;

  /// Any storage will do as that of such a frame.
  [[nodiscard]] const storage& file() const { return *map.groups.front().home()->bytes; }
  /// Fills an empty store, on as many of `threads` as `spare` bytes allow beside the first.
  void load(sequence_store& store, u64 threads, u64 spare) const;
};

}  // namespace lzend::detail
