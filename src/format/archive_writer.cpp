#include <utility>

#include "format/directory.hpp"
#include "format/format_writer.hpp"
#include "format/segment.hpp"

namespace lzend::detail {
namespace {

class archive_writer final : public format_writer {
 public:
  archive_writer(std::string& out, const writer_options& options) : out_(out) {
    out_ += archive_magic;
    out_ += static_cast<char>(format_version);
    put(block_kind::header, archive_header{options.parsing, options.limit}.payload());
  }

  void put(const frame_phrase& next) override {
    if (waiting_.empty()) frame_.segments.push_back({position_, frame_.totals.text_size});
    waiting_.push_back(next);
    frame_.totals.count(next.length);
    if (waiting_.size() == segment_phrases) end_segment();
  }

  void put_text(std::string_view text) override {
    hash_.add(text);
    hashed_ += text.size();
  }

  void add_member(std::string_view name, u64 size) override {
    directory_.members.push_back({std::string(name), named_, size});
    named_ += size;
  }

  void break_frame() override {
    if (std::exchange(hashed_, 0) != frame_.totals.text_size) {
      throw error(errc::bad_argument, "the text that was given is not as long as the phrases");
    }
    if (frame_.totals.phrases == 0) return;
    end_segment();
    std::string payload;
    frame_.totals.put(payload);
    put_fixed(payload, hash_.take(), sizeof(u64));
    put(block_kind::frame_end, payload);
    directory_.frames.push_back(std::exchange(frame_, {}));
  }

  void finish() override {
    break_frame();
    if (!directory_.members.empty() && named_ != directory_.text_size()) {
      throw error(errc::bad_argument, "the members' sizes do not add up to the text");
    }
    const u64 directory_position = position_;
    const std::string bytes = directory_.bytes();
    for (u64 done = 0; done < bytes.size(); done += largest_payload) {
      put(block_kind::directory, std::string_view(bytes).substr(done, largest_payload));
    }
    put(block_kind::end, archive_end{directory_position, position_ + archive_end::size}.payload());
  }

 private:
  void put(block_kind kind, std::string_view payload) {
    put_block(out_, kind, payload, position_);
    position_ += block_overhead + payload.size();
  }

  void end_segment() {
    if (waiting_.empty()) return;
    const u64 size = out_.size();
    put_segment(out_, waiting_, frame_.totals.phrases - waiting_.size(), position_);
    position_ += out_.size() - size;
    waiting_.clear();
  }

  std::string& out_;
  u64 position_ = signature_size;
  directory directory_;
  frame_entry frame_;
  std::vector<frame_phrase> waiting_;
  content_hash hash_;
  u64 hashed_ = 0;
  u64 named_ = 0;
};

}  // namespace

std::unique_ptr<format_writer> make_archive_writer(std::string& out,
                                                   const writer_options& options) {
  return std::make_unique<archive_writer>(out, options);
}

}  // namespace lzend::detail
