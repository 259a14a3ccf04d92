#include <algorithm>

#include "format/v1/directory.hpp"
#include "format/v1/segment.hpp"
#include "format/v1/v1.hpp"

namespace lzend::detail::v1 {
namespace {

/// Each takes 20 KiB. This many cover 67 million phrases.
constexpr u64 cached_segments = 512;

class archive_index final : public phrase_index {
 public:
  explicit archive_index(const storage& file) : file_(file), groups_(file) {}

  archive_facts add(const archive_place& place) override {
    const header head =
        header::read(read_block(file_, place.start + signature_size, place, buffer_));
    directory contents = directory::read(read_ending(file_, place).directory(), place.start);
    for (frame_entry& frame : contents.frames) {
      frames_.push_back(frame.totals);
      sources_.push_back({place, head.limit, segment_count_, std::move(frame.segments)});
      segment_count_ += sources_.back().segments.size();
    }
    archive_facts facts;
    facts.parsing = head.parsing;
    facts.limit = head.limit;
    facts.members = std::move(contents.members);
    return facts;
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
    const std::string_view bytes = groups_.view(offset, own.group_offset(index + 1) - offset);
    own.read_group(index, open_block(bytes, offset, sources_[frame].origin), out);
    return sources_[frame].segments[number].text_start + own.text_start(index);
  }

  std::optional<u64> hash_of(u64 frame) override {
    const segment& last = load(frame, sources_[frame].segments.size() - 1);
    return hash_in(
        read_block(file_, last.group_offset(last.groups()), sources_[frame].origin, buffer_));
  }

 private:
  struct frame_source {
    archive_origin origin;
    u64 limit;
    u64 first_segment;  // Among all segments.
    std::vector<segment_entry> segments;
  };

  struct cached_segment {
    u64 number = no_limit;
    segment contents;
  };

  const segment& load(u64 frame, u64 number) {
    const frame_source& source = sources_[frame];
    auto& cached = cache_[(source.first_segment + number) % cached_segments];
    if (!cached) cached = std::make_unique<cached_segment>();
    if (cached->number == source.first_segment + number) return cached->contents;

    cached->number = no_limit;
    const frame_totals& totals = frames_[frame];
    const segment_entry& entry = source.segments[number];
    const u64 offset = source.origin.start + entry.position;
    const u64 before = number * segment_phrases;
    const u64 text_end = number + 1 < source.segments.size()
                             ? source.segments[number + 1].text_start
                             : totals.text_size;
    cached->contents.read(read_block(file_, offset, source.origin, buffer_), before, source.limit);
    if (cached->contents.phrases() != std::min(totals.phrases - before, segment_phrases) ||
        cached->contents.text_size() != text_end - entry.text_start) {
      throw_damaged("a block differs from its index", offset);
    }
    cached->number = source.first_segment + number;
    return cached->contents;
  }

  const storage& file_;
  read_ahead groups_;
  std::string buffer_;  // For the other blocks.
  std::vector<frame_source> sources_;
  u64 segment_count_ = 0;
  std::array<std::unique_ptr<cached_segment>, cached_segments> cache_;
};

}  // namespace

std::unique_ptr<phrase_index> make_index(const storage& file) {
  return std::make_unique<archive_index>(file);
}

}  // namespace lzend::detail::v1
