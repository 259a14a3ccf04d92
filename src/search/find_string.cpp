#include "search/search_guide.hpp"

namespace lzend {

using detail::u64;

void find_string(const archive& source, const string_finder& wanted,
                 const std::function<bool(u64)>& take) {
  if (wanted.text().empty()) throw error(errc::bad_argument, "the string to find is empty");
  constexpr u64 first_step = 256;
  const u64 reach = wanted.text().size() - 1;
  const u64 size = source.size();
  detail::search_guide guide(source, {{wanted}});
  std::string text;
  // All that start before `done` have been passed on. Steps grow while the places to look are
  // close.
  for (u64 done = 0, step = first_step, target = 0; (target = guide.next(done, size)) < size;) {
    step = target - done < 4 * step ? std::min(2 * step, detail::frame_reader::narrow_window / 2)
                                    : first_step;
    const u64 from = std::max(done, target - std::min(target, reach));
    done = std::min(target + step, size);
    text.clear();
    guide.read({from, std::min(done + reach, size) - from}, size, text);
    for (u64 at = 0; (at = wanted.find(text, at)) != std::string::npos; ++at) {
      if (!take(from + at)) return;
    }
  }
}

}  // namespace lzend
