#include "codec/tar_notice.hpp"

#include <lzend/sources.hpp>
#include <lzend/text.hpp>

#include <deque>

#include "scan/tar_scanner.hpp"

namespace lzend::detail {
namespace {

/// Sums the sizes of the compressed files in a tar, as its bytes pass.
class compressed_share {
 public:
  compressed_share() = default;
  compressed_share(const compressed_share&) = delete;
  compressed_share& operator=(const compressed_share&) = delete;
  ~compressed_share() = default;

  void feed(std::string_view bytes) {
    const u64 start = std::exchange(size_, size_ + bytes.size());
    if (has_given_up_) return;
    scanner_.feed(start, bytes);
    for (; !files_.empty() && files_[0].offset < size_; files_.pop_front()) {
      start_ +=
          bytes.substr(files_[0].offset + start_.size() - start, detection_bytes - start_.size());
      if (start_.size() < detection_bytes) break;
      if (compressed_format(std::exchange(start_, {})) != nullptr) compressed_ += files_[0].size;
    }
    has_given_up_ = !scanner_.wanted() || size_ > 2 * compressed_ + patience;
  }

  [[nodiscard]] u64 size() const { return size_; }
  [[nodiscard]] bool is_most() const { return compressed_ > size_ / 2 && compressed_ <= size_; }

 private:
  /// Reading the headers takes time, so it stops once the other files are this far ahead.
  static constexpr u64 patience = 64 * mebibyte;

  tar_scanner scanner_{[this](const entry& next) {
    if (next.type == entry_type::file && next.data.empty() && next.size >= detection_bytes)
      files_.push_back({next.offset, next.size});
  }};
  std::deque<extent> files_;  // Those whose start has not passed yet.
  std::string start_;
  u64 size_ = 0;
  u64 compressed_ = 0;
  bool has_given_up_ = false;
};

class tar_notice final : public encoder_layer {
 public:
  tar_notice(std::unique_ptr<text_encoder> inner, warning_callback tell)
      : encoder_layer(std::move(inner)), tell_(std::move(tell)) {}

  void write(std::string_view text) override {
    inner().write(text);
    if (tell_) member_->feed(text);
  }

  void add_member(std::string_view name, u64 size) override {
    inner().add_member(name, size);
    if (size != 0) judge("'" + printable(name) + "'", size);
  }

  void finish() override {
    inner().finish();
    judge("the input", member_->size());
  }

 private:
  void judge(const std::string& subject, u64 size) {
    if (tell_ && member_->size() == size && member_->is_most()) {
      std::exchange(tell_, nullptr)(subject +
                                    " is a tar of mostly compressed files, as a container image "
                                    "is; those are stored as they are, and their versions share "
                                    "little");
    }
    member_.emplace();
  }

  warning_callback tell_;
  std::optional<compressed_share> member_{std::in_place};
};

}  // namespace

const char* compressed_format(std::string_view start) {
  const compression known = detect_compression(start);
  return known != compression::none ? name_of(known) : unread_format(start);
}

std::unique_ptr<text_encoder> with_tar_notice(std::unique_ptr<text_encoder> inner,
                                              warning_callback tell) {
  return std::make_unique<tar_notice>(std::move(inner), std::move(tell));
}

}  // namespace lzend::detail
