#include <utility>

#include "format/v1/directory.hpp"
#include "format/v1/segment.hpp"
#include "format/v1/v1.hpp"

namespace lzend::detail::v1 {
namespace {

class archive_writer final : public phrase_writer {
 public:
  explicit archive_writer(std::string& out) : out_(out, file_format::version_1) {}

  void begin(parsing kind, u64 limit) override {
    out_.put(block_kind::header, header{kind, limit}.payload());
  }

  void put(const frame_phrase& next) override {
    if (waiting_.empty()) frame_.segments.push_back({out_.position(), frame_.totals.text_size});
    waiting_.push_back(next);
    frame_.totals.count(next.length);
    if (waiting_.size() == segment_phrases) end_segment();
  }

  void end_frame(u64 text_hash) override {
    end_segment();
    std::string payload;
    put_totals(payload, frame_.totals);
    put_fixed(payload, text_hash, sizeof(u64));
    out_.put(block_kind::frame_end, payload);
    frames_.push_back(std::exchange(frame_, {}));
  }

  void finish(const member_list& members) override {
    put_ending(out_, directory_bytes(frames_, members));
  }

 private:
  void end_segment() {
    if (waiting_.empty()) return;
    put_segment(out_, waiting_, frame_.totals.phrases - waiting_.size());
    waiting_.clear();
  }

  block_writer out_;
  std::vector<frame_entry> frames_;
  frame_entry frame_;
  std::vector<frame_phrase> waiting_;
};

}  // namespace

std::unique_ptr<phrase_writer> make_writer(std::string& out) {
  return std::make_unique<archive_writer>(out);
}

}  // namespace lzend::detail::v1
