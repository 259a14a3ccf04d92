#pragma once

#include "format/base_id.hpp"
#include "format/frame_past.hpp"

namespace lzend::detail {

/// What one archive has of a frame whose blocks can be read.
struct ancestor {
  /// It must stay in place, and may grow.
  const packed_frame* map;
  u64 first_group;
  u64 groups;
  /// The id of its own base, or 0.
  u64 seed;
  /// The number of its archive.
  u64 archive;

  /// Where its text ends in the frame's inner text.
  [[nodiscard]] u64 end() const;
  /// The point at its end, for a new increment. It reads all its groups.
  [[nodiscard]] base_point last_point(const storage& file) const;
  /// The past that ends there. `home` is the frame's own file, and `path` gives the hint.
  [[nodiscard]] borrowed_past whole_past(const std::shared_ptr<const base_file>& home,
                                         const std::string& path) const;
};

/// The archives that an increment could go on from, from the oldest to the newest.
class lineage {
 public:
  /// An archive has the groups of `map` from `first_group` on.
  void add(const packed_frame& map, u64 first_group, const std::optional<base_link>& base,
           u64 archive);
  void clear() { line_.clear(); }
  /// Forgets the archives behind one.
  void go_back_to(u64 archive);

  [[nodiscard]] bool empty() const { return line_.empty(); }
  [[nodiscard]] const ancestor& back() const { return line_.back(); }

  /// The one that has a point. If damage keeps it from telling, it throws that, unless it
  /// `trusts_counts`: then one will do that has the point's count of literals at its position.
  [[nodiscard]] std::optional<ancestor> find(const storage& file, const base_point& point,
                                             bool trusts_counts) const;

 private:
  std::vector<ancestor> line_;
};

}  // namespace lzend::detail
