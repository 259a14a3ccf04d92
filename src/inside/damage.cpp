#include <lzend/damage.hpp>

#include <algorithm>
#include <mutex>

#include "access/behind_archive.hpp"
#include "base/shares.hpp"
#include "inside/shared_listings.hpp"

namespace lzend {
namespace {

using detail::u64;

/// So many holes are left to the process's own overhead.
constexpr u64 few_holes = 16384;

/// Notes what is lost of the whole text, in order. Beyond `room` holes, it only counts them.
class hole_list {
 public:
  hole_list(const archive& source, u64 room) : room_(room) {
    holes_.reserve(room);
    detail::find_holes(source, [&](extent lost) { add(lost); });
  }

  /// With this much room, no hole is left out.
  [[nodiscard]] u64 room_needed() const { return holes_.size() + left_out_; }
  [[nodiscard]] bool is_complete() const { return left_out_ == 0; }

  /// The holes that overlap `text`.
  [[nodiscard]] std::span<const extent> touching(extent text) const {
    if (text.size == 0) return {};
    const auto ends_before = [&](const extent& hole) { return hole.end() <= text.offset; };
    const auto starts_before_end = [&](const extent& hole) { return hole.offset < text.end(); };
    return {std::ranges::partition_point(holes_, ends_before),
            std::ranges::partition_point(holes_, starts_before_end)};
  }

  /// The holes within `text`, counted from its start. Two that have no more than a line end between
  /// them count as one.
  [[nodiscard]] std::vector<extent> within(extent text) const {
    constexpr u64 line_end = 2;
    std::vector<extent> found;
    found.reserve(touching(text).size());
    for (const extent& next : touching(text)) {
      u64 from = std::max(next.offset, text.offset) - text.offset;
      if (!found.empty() && found.back().end() + line_end >= from) {
        from = found.back().offset;
        found.pop_back();
      }
      found.push_back({from, std::min(next.end(), text.end()) - text.offset - from});
    }
    return found;
  }

 private:
  void add(extent lost) {
    while (is_complete() && !holes_.empty() && holes_.back().end() >= lost.offset) {
      const u64 start = std::min(holes_.back().offset, lost.offset);
      lost = {start, lost.end() - start};
      holes_.pop_back();
    }
    if (holes_.size() < room_) {
      holes_.push_back(lost);
    } else {
      ++left_out_;
    }
  }

  u64 room_;
  std::vector<extent> holes_;
  u64 left_out_ = 0;
};

/// A report may outlast the call that made it, so the claim for the latest stays with the archive.
void claim_for_holes(const archive& source, u64 bytes) {
  struct latest {
    std::mutex mutex;
    detail::name_budget::claim claim;
  };
  const auto make = [](const archive& /*own*/) -> std::shared_ptr<void> {
    return std::make_shared<latest>();
  };
  latest& kept = *static_cast<latest*>(detail::attachment_of(source, make));
  const std::scoped_lock lock(kept.mutex);
  kept.claim.reset();
  kept.claim = detail::shared_listings::of(source).names().take(bytes);
}

/// Many holes take a second pass, in which the readers leave room for them and for the report.
hole_list holes_of(const archive& source) {
  hole_list few(source, few_holes);
  if (few.is_complete()) return few;
  const u64 bytes = 2 * few.room_needed() * sizeof(extent);
  try {
    claim_for_holes(source, bytes);
    return {source, few.room_needed()};
  } catch (const memory_error&) {
    const u64 memory = detail::budget_of(source).memory();
    throw memory_error("naming all that is lost", detail::shares::budget_beside_list(memory, bytes),
                       memory);
  }
}

std::vector<std::string> files_hit(const contents& left, std::size_t member,
                                   const hole_list& holes) try {
  std::vector<std::string> paths;
  const auto listing = left.inside(member);
  for (std::size_t i = 0; listing && i < listing->entries.size(); ++i) {
    const entry& file = listing->entries[i];
    const name_tree::node_id node = listing->tree.node_of(i);
    if (node != name_tree::none && !holes.touching({file.offset, file.stored_size()}).empty()) {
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

damage_report find_damage(const contents& shown) {
  const contents& left = shown.as_text();
  const hole_list holes = holes_of(left.source());
  damage_report report;
  report.is_cut =
      detail::map_of(left.source()).has_stump() ||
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
