#include <utility>

#include "format/stream_reader.hpp"

namespace lzend::detail {
namespace {

/// Also compares the directory with the blocks that went by, so an archive that reads from front to
/// back gives the same text through its index.
class archive_stream_reader final : public stream_reader {
 public:
  event next(std::string_view& input, bool last) override {
    for (;;) {
      if (expected_ == part::signature && !read_signature(input)) break;
      const auto head = bytes_.peek(input, block_head_size);
      const auto whole = head ? bytes_.peek(input, block_size(*head, bytes_.offset())) : head;
      if (!whole) break;
      const auto result = take(open_block(*whole, bytes_.offset(), start_));
      bytes_.drop(input, whole->size());
      if (result) return *result;
    }
    if (!last) return event::needs_input;
    const u64 size = bytes_.offset() + bytes_.held().size();
    if (expected_ == part::signature && size == bytes_.offset() && size != 0)
      return event::finished;
    if (bytes_.held().size() < block_head_size || expected_ == part::signature)
      throw_truncated(size);
    throw data_error(errc::truncated,
                     "truncated or damaged archive: unexpected end of input in the block",
                     bytes_.offset());
  }

 private:
  enum class part { signature, header, frames, groups, directory };

  bool read_signature(std::string_view& input) {
    const auto signature = bytes_.peek(input, signature_size);
    check_signature(signature.value_or(bytes_.held()), bytes_.offset());
    if (!signature) return false;
    start_ = bytes_.offset();
    bytes_.drop(input, signature_size);
    expected_ = part::header;
    return true;
  }

  std::optional<event> take(const block& next) {
    if (expected_ == part::groups) return take_group(next);
    if (expected_ == part::header) {
      header_ = archive_header::read(next);
      expected_ = part::frames;
    } else if (expected_ == part::frames && next.kind == block_kind::segment) {
      take_segment(next);
    } else if (frame_.totals.phrases != 0) {
      return take_frame_end(next);
    } else if (expected_ == part::directory && next.kind == block_kind::end) {
      take_end(next);
    } else {
      field_reader fields = next.fields(block_kind::directory);
      if (std::exchange(expected_, part::directory) == part::frames) directory_at_ = next.offset;
      directory_ += fields.bytes(fields.remaining());
    }
    return std::nullopt;
  }

  void take_segment(const block& next) {
    segment_.read(next, frame_.totals.phrases, header_.limit);
    if (frame_.totals.phrases % segment_phrases != 0 ||
        segment_.text_size() > phrase_store::most_text - frame_.totals.text_size) {
      throw_damaged("a block out of order", next.offset);
    }
    frame_.segments.push_back({next.offset - start_, frame_.totals.text_size});
    next_group_ = 0;
    expected_ = part::groups;
  }

  event take_group(const block& next) {
    segment_.read_group(next_group_, next, group_);
    for (const frame_phrase& own : group_.all()) frame_.totals.count(own.length);
    if (++next_group_ == segment_.groups()) expected_ = part::frames;
    return event::group;
  }

  event take_frame_end(const block& next) {
    field_reader fields = next.fields(block_kind::frame_end);
    fields.require(frame_totals::read(fields) == frame_.totals, "a frame differs from its totals");
    summary_ = {frame_.totals.memory, fields.fixed(sizeof(u64)), next.offset};
    fields.expect_end();
    frames_.push_back(std::exchange(frame_, {}));
    return event::frame_end;
  }

  void take_end(const block& next) {
    const archive_end end = archive_end::read(next);
    if (end.directory_position != directory_at_ - start_ ||
        end.archive_size != next.offset + next.size() - start_ ||
        directory::read(directory_, end.directory_position, directory_at_).frames != frames_) {
      throw_damaged("the directory differs from the archive", directory_at_);
    }
    frames_.clear();
    directory_.clear();
    expected_ = part::signature;
  }

  part expected_ = part::signature;
  u64 start_ = 0;  // Of the current archive.
  archive_header header_;
  std::vector<frame_entry> frames_;
  frame_entry frame_;
  segment segment_;
  u64 next_group_ = 0;
  std::string directory_;
  u64 directory_at_ = 0;
};

}  // namespace

std::unique_ptr<stream_reader> make_archive_stream_reader() {
  return std::make_unique<archive_stream_reader>();
}

}  // namespace lzend::detail
