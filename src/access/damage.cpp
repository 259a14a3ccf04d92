#include <lzend/damage.hpp>

#include "access/archive_state.hpp"
#include "base/content_hash.hpp"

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

  /// Returns whether the mask, which lies at `start`, has a hole.
  bool add(u64 start, std::string_view mask) {
    constexpr auto lost = static_cast<char>(detail::frame_window::lost);
    u64 from = mask.find(lost);
    const bool any = from < mask.size();
    while (from < mask.size()) {
      const u64 until = std::min(mask.find_first_not_of(lost, from), mask.size());
      add({start + from, until - from});
      from = mask.find(lost, until);
    }
    return any;
  }

  /// Those within `text`, from its start. A line end between two holes does not part them.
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

void find_holes(detail::archive_state& source, const detail::archive_state::frame& frame,
                hole_list& holes) {
  u64 at = frame.text.offset;
  detail::content_hash hash;
  const auto read_up_to = [&](u64 end) {
    bool whole = true;
    source.copy_lossy({at, end - at}, frame.text.end(),
                      [&](std::string_view text, std::string_view mask) {
                        whole = !holes.add(at, mask) && whole;
                        hash.add(text);
                        at += text.size();
                      });
    return whole;
  };
  for (const detail::text_check& check : frame.reader->checks(frame.number)) {
    const u64 start = at;
    const bool whole = read_up_to(frame.text.offset + std::min(check.end, frame.text.size));
    if (hash.take() != check.hash && whole) holes.add({start, at - start});
  }
  read_up_to(frame.text.end());
}

/// Text that has lost a block has no hash to go by.
bool has_wrong_hash(detail::archive_state& source, extent stretch, u64 wanted) try {
  detail::content_hash hash;
  bool whole = true;
  source.copy_lossy(stretch, 0, [&](std::string_view text, std::string_view mask) {
    whole =
        whole && mask.find(static_cast<char>(detail::frame_window::lost)) == std::string_view::npos;
    hash.add(text);
  });
  return whole && hash.take() != wanted;
} catch (const data_error&) {
  return false;
}

void judge_hashes(detail::archive_state& source, const detail::archive_state::frame& frame,
                  extent range) {
  u64 start = frame.text.offset;
  for (const detail::text_check& check : frame.reader->checks(frame.number)) {
    const u64 end = frame.text.offset + std::min(check.end, frame.text.size);
    const extent stretch{start, end - start};
    start = end;
    if (stretch.size == 0 || end <= range.offset || stretch.offset >= range.end() ||
        source.hashes().is_right(stretch)) {
      continue;
    }
    source.hashes().note(stretch, !has_wrong_hash(source, stretch, check.hash));
  }
  if (start < frame.text.end()) source.hashes().note({start, frame.text.end() - start}, true);
}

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
} catch (const error&) {
  return {};  // Its headers are among what is lost.
}

}  // namespace

bool has_lost_names(const archive& left) {
  return std::ranges::any_of(detail::archive_access::of(left).parts(),
                             &detail::archive_state::part::has_lost_names);
}

void check_hashes(const archive& source, extent range) {
  detail::archive_state& opened = detail::archive_access::of(source);
  if (range.size == 0 || opened.hashes().is_right(range)) return;
  const auto& frames = opened.frames();
  for (u64 number = opened.frame_at(range.offset);
       number < frames.size() && frames[number].text.offset < range.end() &&
       !opened.hashes().wrong_in(range);
       ++number) {
    judge_hashes(opened, frames[number], range);
  }
  if (const auto wrong = opened.hashes().wrong_in(range)) detail::throw_wrong_hash(*wrong);
}

damage_report find_damage(const contents& left) {
  detail::archive_state& source = detail::archive_access::of(left.source());
  hole_list holes;
  for (const auto& frame : source.frames()) find_holes(source, frame, holes);

  damage_report report;
  report.is_cut = std::ranges::any_of(source.parts(), [](const auto& part) { return part.is_cut; });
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
