// What tells a base from any other archive, without decoding it.
//
// An increment needs the base's inner text, and literals where its copies end. An append to the
// base keeps those, and the checks of its text, but codes its last blocks again. So the id is made
// of what survives that: the checks, which pin the text, and counts that pin how it was unwrapped
// and parsed. Mostly that takes one group of the base.
#pragma once

#include "format/frame_loader.hpp"

namespace lzend::detail {

/// What a group adds to the ids of its archive. Everything counts from its start.
struct group_summary {
  /// The inner bytes that are turned, and those that are changed in case.
  struct changes {
    u64 turned = 0;
    u64 cased = 0;
  };
  /// A check, and what comes before it. The two counts are 0 unless a sequence ends there.
  struct stop {
    text_check check;
    u64 text;
    u64 literals;
    u64 sequences;
    changes changed;
  };

  explicit group_summary(const sequence_group& group);

  /// The first stop at which an increment could go on from `text` bytes, or null.
  [[nodiscard]] const stop* stop_at(u64 text) const;

  changes changed;
  std::vector<stop> stops;
};

/// The groups that one archive has of a frame.
struct base_groups {
  std::span<const frame_block> places;
  /// The id of its own base, or 0.
  u64 seed;
  /// Takes an index of `places`. It may throw.
  std::function<group_summary(u64)> summary;

  [[nodiscard]] u64 start() const { return places.front().inner_start; }
  [[nodiscard]] u64 end() const {
    return places.back().inner_start + places.back().entry.totals.text;
  }
  /// Whether the last byte before a point is one of theirs.
  [[nodiscard]] bool reach(const base_point& point) const {
    return point.text > start() && point.text <= end();
  }

  /// The point that they have at `wanted.text`, going by `wanted.settled` and by no more than
  /// `wanted.checks`. Nothing if no increment could go on from there.
  [[nodiscard]] std::optional<base_point> point_like(const base_point& wanted) const;
  /// Whether they have as many literals there as the point says. It needs at most one group.
  [[nodiscard]] bool has_literals_of(const base_point& point) const;

 private:
  [[nodiscard]] u64 group_before(const base_point& point) const;
};

}  // namespace lzend::detail
