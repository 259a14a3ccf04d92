#include <lzend/iostreams.hpp>

#include <algorithm>
#include <utility>

namespace lzend {
namespace {

/// A parser as a codec that has no output.
class parsing_codec final : public codec {
 public:
  explicit parsing_codec(parser& target) : target_(target) {}
  explicit parsing_codec(std::unique_ptr<parser> owned)
      : target_(*owned), owned_(std::move(owned)) {}

  bool process(std::string_view& input, char*& /*output*/, char* /*end*/, bool last) override {
    target_.feed(std::exchange(input, {}));
    if (last) target_.finish();
    return last;
  }

 private:
  parser& target_;
  std::unique_ptr<parser> owned_;
};

}  // namespace

parser_sink::parser_sink(phrase_callback callback, const parser_options& options)
    : filter_([callback = std::move(callback), options] {
        return std::make_unique<parsing_codec>(std::make_unique<parser>(callback, options));
      }) {}

parser_sink::parser_sink(phrase_handler& handler, const parser_options& options)
    : filter_([&handler, options] {
        return std::make_unique<parsing_codec>(std::make_unique<parser>(handler, options));
      }) {}

parser_sink::parser_sink(parser& target)
    : filter_([&target] { return std::make_unique<parsing_codec>(target); }) {}

std::streamsize parser_sink::write(const char* bytes, std::streamsize size) {
  filter_.push(nullptr, {bytes, static_cast<std::size_t>(size)});
  return size;
}

void parser_sink::close() { filter_.close_output(nullptr); }

archive_source::archive_source(archive whole)
    : archive_(std::move(whole)), size_(archive_.size()) {}

archive_source::archive_source(archive whole, std::string_view member_name)
    : archive_(std::move(whole)) {
  const member& found = archive_.find(member_name);
  start_ = found.offset;
  size_ = found.size;
}

std::streamsize archive_source::read(char* buffer, std::streamsize size) {
  // At the end of a restriction, Boost asks for no bytes until it hears of an end.
  if (position_ >= size_ || size == 0) return -1;
  const std::uint64_t count = std::min(static_cast<std::uint64_t>(size), size_ - position_);
  archive_.read(start_ + position_, buffer, count);
  position_ += count;
  return static_cast<std::streamsize>(count);
}

std::streampos archive_source::seek(boost::iostreams::stream_offset offset,
                                    std::ios_base::seekdir from) {
  std::uint64_t base = from == std::ios_base::cur ? position_ : 0;
  if (from == std::ios_base::end) base = size_;
  boost::iostreams::stream_offset target = 0;
  if (__builtin_add_overflow(base, offset, &target) || target < 0) {
    throw error(errc::out_of_range, "cannot seek outside the text");
  }
  position_ = static_cast<std::uint64_t>(target);
  return boost::iostreams::offset_to_position(target);
}

}  // namespace lzend
