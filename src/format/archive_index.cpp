#include <algorithm>

#include "format/file_index.hpp"

namespace lzend::detail {
namespace {

/// Each takes 20 KiB. This many cover 67 million phrases.
constexpr u64 cached_segments = 512;

class archive_index final : public file_index {
 public:
  explicit archive_index(input_file& file) : file_(file) {
    check_signature(file.view(0, std::min(file.size(), signature_size)), 0);
    std::vector<part> parts;
    for (u64 end = file.size(); parts.empty() || end != 0; end = parts.back().start) {
      parts.push_back(read_part(end));
    }
    info_.file_size = file.size();
    info_.limit = 0;
    for (; !parts.empty(); parts.pop_back()) add(parts.back());
  }

  u64 group_at(u64 frame, u64 position) override {
    const std::vector<segment_entry>& entries = sources_[frame].segments;
    const auto after = std::partition_point(entries.begin(), entries.end(), [&](const auto& entry) {
      return entry.text_start <= position;
    });
    const auto number = static_cast<u64>(after - entries.begin()) - 1;
    return number * segment_groups +
           load(frame, number).group_at(position - entries[number].text_start);
  }

  u64 read_group(u64 frame, u64 group, phrase_group& out) override {
    const u64 number = group / segment_groups;
    const u64 index = group % segment_groups;
    const segment& own = load(frame, number);
    const u64 offset = own.group_offset(index);
    const std::string_view bytes = file_.view(offset, own.group_offset(index + 1) - offset);
    own.read_group(index, open_block(bytes, offset, sources_[frame].archive_start), out);
    return sources_[frame].segments[number].text_start + own.text_start(index);
  }

 private:
  /// One of the concatenated archives.
  struct part {
    u64 start;
    archive_header header;
    directory contents;
  };

  struct frame_source {
    u64 archive_start;
    u64 limit;
    u64 first_segment;  // Among all segments.
    std::vector<segment_entry> segments;
  };

  struct cached_segment {
    u64 number = no_limit;
    segment contents;
  };

  block block_at(u64 offset, u64 archive_start) {
    const u64 size = block_size(file_.view(offset, block_head_size), offset);
    return open_block(file_.view(offset, size), offset, archive_start);
  }

  part read_part(u64 end) {
    const u64 last = end - std::min(end, archive_end::size);
    const std::string_view bytes = file_.view(last, end - last);
    const u64 size = end < archive_end::size
                         ? 0
                         : get_fixed(bytes.substr(block_head_size + sizeof(u64), sizeof(u64)));
    if (size < signature_size + archive_end::size || size > end ||
        static_cast<block_kind>(bytes[0]) != block_kind::end) {
      throw data_error(errc::truncated, "truncated or damaged archive: no end mark", end);
    }
    const u64 start = end - size;
    const u64 position = archive_end::read(open_block(bytes, last, start)).directory_position;
    if (position <= signature_size || position >= last - start) {
      throw_damaged("an impossible number", last);
    }
    check_signature(file_.view(start, signature_size), start);
    const archive_header header = archive_header::read(block_at(start + signature_size, start));

    std::string listed;
    for (u64 offset = start + position; offset != last;) {
      const block next = block_at(offset, start);
      next.fields(block_kind::directory).require(next.size() <= last - offset, "a block too long");
      listed += next.payload;
      offset += next.size();
    }
    return {start, header, directory::read(listed, position, start + position)};
  }

  void add(part& next) {
    if (info_.text_size + next.contents.text_size() >= bit(63)) {
      throw_damaged("an impossible size", next.start);
    }
    info_.parsing = std::max(info_.parsing, next.header.parsing);
    info_.limit = std::max(info_.limit, next.header.limit);
    for (member& named : next.contents.members) {
      named.offset += info_.text_size;
      info_.members.push_back(std::move(named));
    }
    for (frame_entry& frame : next.contents.frames) {
      add_frame(frame.totals);
      sources_.push_back(
          {next.start, next.header.limit, segment_count_, std::move(frame.segments)});
      segment_count_ += sources_.back().segments.size();
    }
  }

  const segment& load(u64 frame, u64 number) {
    const frame_source& source = sources_[frame];
    auto& cached = cache_[(source.first_segment + number) % cached_segments];
    if (!cached) cached = std::make_unique<cached_segment>();
    if (cached->number == source.first_segment + number) return cached->contents;

    cached->number = no_limit;
    const frame_totals& totals = frames()[frame].totals;
    const segment_entry& entry = source.segments[number];
    const u64 offset = source.archive_start + entry.position;
    const u64 before = number * segment_phrases;
    const u64 text_end = number + 1 < source.segments.size()
                             ? source.segments[number + 1].text_start
                             : totals.text_size;
    cached->contents.read(block_at(offset, source.archive_start), before, source.limit);
    if (cached->contents.phrases() != std::min(totals.phrases - before, segment_phrases) ||
        cached->contents.text_size() != text_end - entry.text_start) {
      throw_damaged("a block differs from its index", offset);
    }
    cached->number = source.first_segment + number;
    return cached->contents;
  }

  input_file& file_;
  std::vector<frame_source> sources_;
  u64 segment_count_ = 0;
  std::array<std::unique_ptr<cached_segment>, cached_segments> cache_;
};

}  // namespace

std::unique_ptr<file_index> make_archive_index(input_file& file) {
  return std::make_unique<archive_index>(file);
}

}  // namespace lzend::detail
