#include "search/search_guide.hpp"

namespace lzend {

using detail::u64;

namespace {

detail::search_guide guide_to(const archive& source, const string_finder& wanted, bool is_wide) {
  if (wanted.text().empty()) throw error(errc::bad_argument, "the string to find is empty");
  return {source, {.strings = {wanted}, .is_wide = is_wide}};
}

/// Searches a stretch. `next(from)` is the first place that may belong to an occurrence, and
/// `read(range, out)` appends text. Returns false if `take` has.
template <class Next, class Read, class Take>
bool find_within(extent all, const string_finder& wanted, Next next, Read read, Take take) {
  constexpr u64 first_step = 256;
  const u64 reach = wanted.text().size() - 1;
  std::string text;
  // All that start before `done` have been passed on. Steps grow while the places to look are
  // close.
  for (u64 done = all.offset, step = first_step, target = 0; (target = next(done)) < all.end();) {
    step = target - done < 4 * step ? std::min(2 * step, detail::frame_reader::narrow_window / 2)
                                    : first_step;
    const u64 from = std::max(done, target - std::min(target, reach));
    done = std::min(target + step, all.end());
    text.clear();
    read(extent{from, std::min(done + reach, all.end()) - from}, text);
    for (u64 at = 0; (at = wanted.find(text, at)) != std::string::npos; ++at) {
      if (!take(from + at - all.offset)) return false;
    }
  }
  return true;
}

template <class Take>
bool find_guided(detail::search_guide& guide, extent all, u64 planned_end,
                 const string_finder& wanted, Take take) {
  return find_within(
      all, wanted, [&](u64 from) { return guide.next(from, all.end()); },
      [&](extent range, std::string& out) { guide.read(range, planned_end, out); }, take);
}

}  // namespace

void find_string(const archive& source, const string_finder& wanted,
                 const std::function<bool(u64)>& take) {
  detail::search_guide guide = guide_to(source, wanted, true);
  find_guided(guide, {0, source.size()}, source.size(), wanted, std::ref(take));
}

std::vector<std::string> find_in_files(const contents& shown, const selection& files,
                                       const string_finder& wanted,
                                       const std::function<bool(const selected_file&, u64)>& take) {
  const contents& source = shown.as_text();
  detail::search_guide guide = guide_to(source.source(), wanted, files.patterns.empty());
  return source.select(files, [&](const selected_file& own) {
    const entry& file = own.file;
    const auto found = [&](u64 offset) { return take(own, offset); };
    if (!file.has_bytes()) return true;
    if (file.data.empty())
      return find_guided(guide, {file.offset, file.size}, own.planned_end, wanted, found);
    // A sparse file is not one piece of the archive's text.
    const auto read = [&](extent range, std::string& out) {
      source.copy(file, range, [&](std::string_view part) { out += part; });
    };
    return find_within({0, file.size}, wanted, std::identity(), read, found);
  });
}

}  // namespace lzend
