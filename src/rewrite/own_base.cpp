#include "rewrite/own_base.hpp"

#include "access/behind_archive.hpp"
#include "access/catalogue_bases.hpp"
#include "format/lineage.hpp"

namespace lzend::detail {

const archive_part* last_base(const archive& source) {
  const part_span parts = map_of(source).parts();
  for (u64 number = parts.size(); number-- > 0 && parts[number].parsing == parsing::packed;) {
    if (parts[number].text.size != 0) return &parts[number];
  }
  return nullptr;
}

borrowed_past past_at_end(const archive& source, const std::string& path) {
  const archive_part& base = *last_base(source);
  const packed_frame& frame = *packed_map(source, source.info().frames - 1);
  u64 first = frame.groups.size();
  while (first > frame.hidden_groups && frame.groups[first - 1].offset > base.place.start) --first;
  const ancestor own{&frame, first, frame.groups.size() - first,
                     base.increment ? base.increment->link.point.id : 0, 0};
  return own.whole_past(base_file::borrow(storage_of(source)), path);
}

base_line line_at_end(const archive& source) {
  const archive_part& base = *last_base(source);
  base_line line = ancestors_of(storage_of(source), map_of(source), base);
  line.push_back({base_file::borrow(storage_of(source)), base.place, base.text.size});
  return line;
}

}  // namespace lzend::detail
