// Puts the frames and the members of a damaged archive together from the blocks that are left.
#pragma once

#include <variant>

#include "format/block_scan.hpp"
#include "format/frame_loader.hpp"
#include "format/phrase_frame.hpp"

namespace lzend::detail {

/// A frame of phrases, some of whose groups may be lost.
class patchy_phrases {
 public:
  virtual ~patchy_phrases() = default;
  /// Passes on each group in order. For a run of lost phrases it calls `on_lost(count, text)`.
  virtual void read(const storage& file, const std::function<void(const phrase_group&)>& on_group,
                    const std::function<void(u64, u64)>& on_lost) const = 0;
  /// What its phrases take in a store at most, by the formula of lzend(5).
  [[nodiscard]] virtual u64 memory() const = 0;
  /// About where it starts in the file, for messages.
  [[nodiscard]] virtual u64 offset() const = 0;
  /// The hash of its text, if that is left.
  [[nodiscard]] virtual std::vector<text_check> checks(const storage& file) const = 0;
};

struct recovered_frame {
  u64 text_size;
  std::variant<packed_frame, std::shared_ptr<const patchy_phrases>> blocks;
};

/// A stretch of an archive in which every byte has a known place, be it lost or not.
struct recovered_part {
  /// Its `frames` are not set. Its members may leave gaps.
  archive_facts facts;
  std::vector<recovered_frame> frames = {};
  /// Whether more text may have followed, of which not even the size is known.
  bool is_cut = false;
  /// Whether it may have had members that are not known any more.
  bool has_lost_names = false;
  /// Where it lies, if its directory is left.
  std::optional<archive_place> place = std::nullopt;

  [[nodiscard]] u64 text_size() const;
  /// Adds a frame of which all is lost.
  void add_lost(u64 size, u64 offset);
};

std::vector<recovered_part> recover_packed(const storage& file, const found_archive& found,
                                           u64 memory);
std::vector<recovered_part> recover_phrases(const storage& file, found_archive blocks);

}  // namespace lzend::detail
