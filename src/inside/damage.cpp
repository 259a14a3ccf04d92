#include <lzend/damage.hpp>

#include <algorithm>

#include "access/behind_archive.hpp"

namespace lzend {
namespace {

using detail::u64;

/// Notes what is lost of the whole text, in order.
class hole_list {
 public:
  void add(extent lost) {
    while (!holes_.empty() && holes_.back().end() >= lost.offset) {
      const u64 start = std::min(holes_.back().offset, lost.offset);
      lost = {start, lost.end() - start};
      holes_.pop_back();
    }
    holes_.push_back(lost);
  }

  /// The holes within `text`, counted from its start. Two that have no more than a line end between
  /// them count as one.
  [[nodiscard]] std::vector<extent> within(extent text) const {
    constexpr u64 line_end = 2;
    std::vector<extent> found;
    auto next = std::ranges::partition_point(
        holes_, [&](const extent& hole) { return hole.end() <= text.offset; });
    for (; text.size != 0 && next != holes_.end() && next->offset < text.end(); ++next) {
      u64 from = std::max(next->offset, text.offset) - text.offset;
      if (!found.empty() && found.back().end() + line_end >= from) {
        from = found.back().offset;
        found.pop_back();
      }
      found.push_back({from, std::min(next->end(), text.end()) - text.offset - from});
    }
    return found;
  }

 private:
  std::vector<extent> holes_;
};

std::vector<std::string> files_hit(const contents& left, std::size_t member,
                                   const hole_list& holes) try {
  std::vector<std::string> paths;
  const auto listing = left.inside(member);
  for (std::size_t i = 0; listing && i < listing->entries.size(); ++i) {
    const entry& file = listing->entries[i];
    const name_tree::node_id node = listing->tree.node_of(i);
    if (node != name_tree::none && !holes.within({file.offset, file.stored_size()}).empty()) {
      paths.push_back(listing->tree.path(node));
    }
  }
  return paths;
} catch (const data_error&) {
  return {};  // Its headers are among what is lost.
} catch (const memory_error&) {
  return {};  // The member is reported even if its list does not fit.
}

}  // namespace

bool has_lost_names(const archive& left) {
  return std::ranges::any_of(detail::map_of(left).parts(), &detail::archive_part::has_lost_names);
}

damage_report find_damage(const contents& left) {
  hole_list holes;
  detail::find_holes(left.source(), [&](extent lost) { holes.add(lost); });

  damage_report report;
  report.is_cut =
      std::ranges::any_of(detail::map_of(left.source()).parts(), &detail::archive_part::is_cut);
  for (std::size_t number = 0; number < left.size(); ++number) {
    const member next = left[number];
    std::vector<extent> lost = holes.within({next.offset, next.size});
    if (lost.empty() && !left.is_cut(number)) continue;
    report.members.push_back(
        {number, std::move(lost), left.is_cut(number), files_hit(left, number, holes)});
  }
  return report;
}

}  // namespace lzend
