#include "access/catalogue_bases.hpp"

#include "base/shares.hpp"
#include "storage/memory_storage.hpp"

namespace lzend::detail {

base_line ancestors_of(const storage& file, const file_map& map, const archive_part& part) {
  const std::shared_ptr<const base_file> home = base_file::borrow(file);
  base_line line;
  const archive_part* next = &part;
  while (next->increment && next->increment->parent) {
    next = &map.parts()[*next->increment->parent];
    line.push_back({home, next->place, next->text.size});
  }
  if (const auto& root = next->increment)
    line.insert(line.end(), root->given.rbegin(), root->given.rend());
  std::ranges::reverse(line);
  return line;
}

catalogue_bases::catalogue_bases(u64 budget, bool is_for_writer)
    : most_memory_(shares::catalogue(budget)), is_for_writer_(is_for_writer) {}

const base_list& catalogue_bases::add(const base_line& line) {
  for (const auto& [home, place, text_size] : line) {
    if (known_.contains({home->bytes.get(), place.start})) continue;
    std::string bytes = read_catalogue(*home->bytes, place, text_size,
                                       most_memory_ - std::min(most_memory_, list_.memory()));
    known_.emplace(home->bytes.get(), place.start);  // A read that has failed is tried again.
    if (bytes.empty() || (is_for_writer_ && bytes.size() <= small && !needs_base(bytes))) continue;
    most_memory_ -= bytes.size();
    try {
      list_.add(std::make_shared<memory_storage>(std::move(bytes)), "");
    } catch (const error&) {
      continue;  // What goes on from it is not read either.
    }
  }
  return list_;
}

bool needs_base(const std::string& catalogue) try {
  constexpr u64 with_header = 128;
  const memory_storage start(catalogue.substr(0, with_header));
  return packed_header::read(start, {{0, file_format::version_2}}).base.has_value();
} catch (const data_error&) {
  return false;
}

}  // namespace lzend::detail
