#include <utility>

#include "format/v1/directory.hpp"
#include "format/v1/segment.hpp"
#include "format/v1/v1.hpp"

namespace lzend::detail::v1 {
namespace {

/// Also compares the directory with the blocks that went by, so an archive that reads from front to
/// back gives the same text through its index.
class archive_stream final : public phrase_stream {
 public:
  explicit archive_stream(byte_gatherer& bytes)
      : bytes_(bytes), origin_{bytes.offset() - signature_size, file_format::version_1} {}

  event next(std::string_view& input, bool last) override {
    while (const auto whole = bytes_.peek_block(input, last, origin_)) {
      const auto result = take(*whole);
      bytes_.drop(input, whole->size());
      if (result) return *result;
    }
    return event::needs_input;
  }

 private:
  std::optional<event> take(const block& next) {
    if (groups_left_ != 0) return take_group(next);
    if (!header_) {
      header_ = header::read(next);
    } else if (!ending_.begun() && next.kind == block_kind::segment) {
      take_segment(next);
    } else if (frame_.totals.phrases != 0) {
      return take_frame_end(next);
    } else if (ending_.take(next, origin_.start)) {
      if (directory::read(ending_.directory(), origin_.start, false).frames == frames_) {
        return event::finished;
      }
      throw_directory_differs(ending_.directory().offset());
    }
    return std::nullopt;
  }

  void take_segment(const block& next) {
    segment_.read(next, frame_.totals.phrases, header_->limit);
    if (frame_.totals.phrases % segment_phrases != 0 ||
        segment_.text_size() > frame_totals::most_text - frame_.totals.text_size) {
      throw_damaged("a block out of order", next.offset);
    }
    frame_.segments.push_back({next.offset - origin_.start, frame_.totals.text_size});
    groups_left_ = segment_.groups();
  }

  event take_group(const block& next) {
    segment_.read_group(segment_.groups() - groups_left_--, next, group_);
    for (const frame_phrase& own : group_.all()) frame_.totals.count(own.length);
    return event::group;
  }

  event take_frame_end(const block& next) {
    field_reader fields = next.fields(block_kind::frame_end);
    fields.require(read_totals(fields) == frame_.totals, "a frame differs from its totals");
    summary_ = {frame_.totals.memory, fields.fixed(sizeof(u64)), next.offset};
    fields.expect_end();
    frames_.push_back(std::exchange(frame_, {}));
    return event::frame_end;
  }

  byte_gatherer& bytes_;
  archive_origin origin_;
  std::optional<header> header_;
  std::vector<frame_entry> frames_;
  frame_entry frame_;
  segment segment_;
  u64 groups_left_ = 0;
  ending_reader ending_;
};

}  // namespace

std::unique_ptr<phrase_stream> make_stream(byte_gatherer& bytes) {
  return std::make_unique<archive_stream>(bytes);
}

}  // namespace lzend::detail::v1
