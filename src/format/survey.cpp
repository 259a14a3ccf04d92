#include "format/survey.hpp"

#include <algorithm>
#include <utility>

#include "format/stored_archive.hpp"
#include "format/torn_append.hpp"

namespace lzend::detail {
namespace {

/// Padding is mostly absent, so the search for its end starts with small reads.
constexpr u64 first_zero_search = 32;
constexpr u64 widest_zero_search = 256 * kibibyte;

std::optional<file_format> format_at(const storage& file, u64 offset, u64 end) {
  return identify(read_string(file, offset, std::min(end - offset, signature_size)), offset);
}

std::optional<archive_place> archive_ending_at(const storage& file, u64 end) {
  std::optional<archive_place> found = end_block_before(file, end);
  if (!found) return std::nullopt;
  const u64 last = end - archive_end::size;
  found->version = *format_at(file, found->start, end);
  if (found->version == file_format::toolkit || found->directory_position <= signature_size ||
      found->directory_position >= last - found->start) {
    throw_damaged("an impossible number", last);
  }
  return found;
}

// An end block may itself end with zeros, so each place that it could end at is tried.
std::optional<archive_place> archive_before_padding(const storage& file, u64 end) {
  const u64 first = zeros_before(file, end);
  for (u64 at = first; at <= std::min(end, first + archive_end::size); ++at) {
    if (const auto found = archive_ending_at(file, at)) return found;
  }
  return std::nullopt;
}

/// Follows the sizes of the blocks from `start` on. Nothing if they lead to no end before `end`.
std::optional<archive_place> archive_starting_at(const storage& file, u64 start, u64 end) {
  const auto version = format_at(file, start, end);
  try {
    for (u64 offset = start + signature_size; version && offset + block_start_size <= end;) {
      const std::string head = read_string(file, offset, block_start_size);
      const bool last = static_cast<block_kind>(head[0]) == block_kind::end;
      offset += block_size(head, offset, *version);
      if (!last || offset > end) continue;
      const auto found = archive_ending_at(file, offset);
      return found && found->start == start ? found : std::nullopt;
    }
  } catch (const data_error&) {
    return std::nullopt;  // What follows a tear is no block.
  }
  return std::nullopt;
}

/// Whether end blocks lead from the file's end back to its start, or to where that was before it
/// lost some bytes. Those of an archive that some other file only holds lead nowhere near.
bool ends_like_archives(const storage& file) {
  for (u64 end = file.size(); end >= archive_end::size;) {
    const auto size =
        size_by_end_block(read_string(file, end - archive_end::size, archive_end::size));
    if (!size) return false;
    if (*size > end || end - *size < signature_size) return true;
    end -= *size;
  }
  return false;
}

std::optional<file_format> first_format(const storage& file) try {
  return format_at(file, 0, file.size());
} catch (const foreign_error&) {
  if (ends_like_archives(file)) throw_wrong_magic();
  throw;
}

/// Whether `inner` is only what the last block of the torn archive at `start` stores.
bool is_stored_by_torn(const storage& file, u64 start, const archive_place& inner) try {
  const archive_origin origin{start, file_format::version_2};
  u64 offset = start + signature_size;
  std::optional<u64> before;
  while (offset + block_start_size <= inner.start) {
    const u64 size =
        block_size(read_string(file, offset, block_start_size), offset, origin.version);
    if (offset + size > inner.start) break;
    before = std::exchange(offset, offset + size);
  }
  std::string buffer;
  return before && seems_stored(file, offset, {inner.start, inner.end - inner.start},
                                sizes_noted_in(read_block(file, *before, origin, buffer)));
} catch (const data_error&) {
  return false;
}

void add_place(file_survey& list, const archive_place& found, u64 most) {
  list.archives.size() <= most ? list.archives.push_back(found)
                               : static_cast<void>(++list.left_out);
}

/// Adds the whole archives at the file's start, and returns where the next would start.
u64 walk_forward(const storage& file, u64 end, file_survey& list, u64 most,
                 u64 last_start = no_limit) {
  file.will_read(0, end);  // Each block's head would otherwise wait for the one before.
  u64 start = 0;
  while (start < std::min(end, last_start)) {
    const auto found = archive_starting_at(file, start, end);
    if (!found) break;
    add_place(list, *found, most);
    start = zeros_after(file, found->end, end);
  }
  return start;
}

// Zeros may stand for the rest of a torn signature, which is then not to be judged.
std::optional<file_survey> survey_before_torn_append(const storage& file, u64 most) try {
  const u64 present = zeros_before(file, file.size());
  file_survey result;
  const u64 start =
      walk_forward(file, file.size(), result, most, present - std::min(present, signature_size));
  if (start >= present || result.archives.empty() ||
      result.archives.back().version != file_format::version_2 || !is_torn_append(file, start)) {
    return std::nullopt;
  }
  result.torn = tear{start, result.archives.size(), true};
  return result;
} catch (const data_error&) {
  return std::nullopt;
}

}  // namespace

data_error tear_error(const tear& torn) {
  if (torn.is_append) {
    return {errc::truncated,
            "truncated archive, or an interrupted append: no end mark for the one that starts",
            torn.offset};
  }
  return {errc::truncated, "truncated or damaged archive: no end mark for the one that starts",
          torn.offset};
}

u64 zeros_before(const storage& file, u64 end) {
  for (u64 step = first_zero_search; end != 0; step = std::min(2 * step, widest_zero_search)) {
    const u64 from = end - std::min(end, step);
    const u64 last = read_string(file, from, end - from).find_last_not_of('\0');
    if (last != std::string_view::npos) return from + last + 1;
    end = from;
  }
  return 0;
}

u64 zeros_after(const storage& file, u64 from, u64 end) {
  for (u64 step = first_zero_search; from < end; step = std::min(2 * step, widest_zero_search)) {
    const std::string bytes = read_string(file, from, std::min(step, end - from));
    const u64 first = bytes.find_first_not_of('\0');
    if (first != std::string_view::npos) return from + first;
    from += bytes.size();
  }
  return end;
}

std::optional<u64> size_by_end_block(std::string_view bytes) {
  if (bytes.size() != archive_end::size) return std::nullopt;
  const u64 size =
      get_fixed(bytes.substr(bytes.size() - block_check_size - sizeof(u64), sizeof(u64)));
  return size >= archive_end::size && is_sealed(bytes, size - archive_end::size)
             ? std::optional(size)
             : std::nullopt;
}

std::optional<archive_place> end_block_before(const storage& file, u64 end) {
  if (end < signature_size + archive_end::size) return std::nullopt;
  const u64 last = end - archive_end::size;
  const std::string bytes = read_string(file, last, archive_end::size);
  const std::string_view payload =
      std::string_view(bytes).substr(block_head_size(block_kind::end), 2 * sizeof(u64));
  const archive_end fields = archive_end::read({payload, last});
  if (fields.archive_size < signature_size + archive_end::size || fields.archive_size > end) {
    return std::nullopt;
  }
  const u64 start = end - fields.archive_size;
  std::string sealed;
  put_block(sealed, block_kind::end, payload, last - start);
  if (sealed != bytes) return std::nullopt;
  return archive_place{{start}, end, fields.directory_position};
}

// End blocks lead from the back to the front. If that way breaks off, the rest is sought from the
// front, block by block: a search for an end block could find one inside a torn archive's text.
file_survey survey(const storage& file, u64 most) {
  if (first_format(file) == file_format::toolkit) {
    return {{{{0, file_format::toolkit}, file.size(), 0}}, std::nullopt};
  }
  file_survey from_back;
  u64 end = file.size();
  std::exception_ptr fault;
  try {
    while (const auto found = archive_before_padding(file, end)) {
      add_place(from_back, *found, most);
      end = found->start;
    }
  } catch (const data_error&) {
    fault = std::current_exception();
  }
  if (end != 0) {
    if (auto found = survey_before_torn_append(file, most)) return std::move(*found);
  }
  if (fault) std::rethrow_exception(fault);
  file_survey result;
  if (const u64 reached = walk_forward(file, end, result, most); reached < end)
    result.torn = tear{reached, result.archives.size()};
  if (result.archives.empty() && (end != 0 || from_back.archives.empty())) {
    throw data_error(errc::truncated, "truncated or damaged archive: no end mark", end);
  }
  result.left_out += from_back.left_out;
  if (result.torn && !from_back.archives.empty() &&
      is_stored_by_torn(file, result.torn->offset, from_back.archives.back())) {
    return result;
  }
  result.archives.insert(result.archives.end(), from_back.archives.rbegin(),
                         from_back.archives.rend());
  return result;
}

block read_block(const storage& file, u64 offset, const archive_origin& origin, std::string& buffer,
                 u64 end) {
  const u64 size =
      block_size(read_into(buffer, file, offset, block_start_size), offset, origin.version);
  if (offset > end || size > end - offset) throw_damaged("a block too long", offset);
  return open_block(read_into(buffer, file, offset, size), offset, origin);
}

void visit_blocks(const storage& file, const archive_place& place,
                  const std::function<void(const block&)>& take) {
  file.will_read(place.start, place.end - place.start);
  std::string buffer;
  for (u64 offset = place.start + signature_size; offset < place.end; offset += buffer.size()) {
    take(read_block(file, offset, place, buffer, place.end));
  }
}

ending_reader read_ending(const storage& file, const archive_place& place) {
  u64 offset = place.start + place.directory_position;
  file.will_read(offset, place.end - offset);
  ending_reader ending;
  for (std::string buffer;;) {
    const block next = read_block(file, offset, place, buffer);
    if (next.size() > place.end - offset) throw_damaged("a block too long", offset);
    if (ending.take(next, place.start)) return ending;
    offset += next.size();
  }
}

}  // namespace lzend::detail
