#include "collection/source_feed.hpp"

#include <lzend/error.hpp>

#include <utility>

#include "base/shares.hpp"

namespace lzend::detail {

source_feed::source_feed(archive_builder& target, const parser_options& options,
                         warning_callback warn)
    : target_(target),
      reading_{
          .memory = options.memory, .on_warning = std::move(warn), .threads = options.threads} {
  reading_.spare_memory = [this] { return target_.lendable_memory(); };
  // The parser gives way at a fixed point of the text, however the source is cut into pieces.
  reading_.on_memory = [this, least = least_memory_for(options)](u64 window) {
    if (window <= widest_window_) return;
    if (window + least > reading_.memory)
      throw memory_error("parsing beside the source's window", window + least, reading_.memory);
    pass_on();
    widest_window_ = window;
    target_.set_memory(reading_.memory - window);
  };
}

void source_feed::pass_on() { target_.write({std::exchange(passed_, end_), end_}); }

u64 source_feed::write(compression format, std::string_view bytes, bool last) {
  if (!decoder_) decoder_ = make_source_decoder(format, reading_);
  const std::span<char> room = text_.resize(256 * kibibyte);
  u64 size = 0;
  for (bool more = true; more;) {
    passed_ = end_ = room.data();
    more = !decoder_->process(bytes, end_, room.data() + room.size(), last) &&
           end_ == room.data() + room.size();
    pass_on();
    size += static_cast<u64>(end_ - room.data());
  }
  if (last) decoder_.reset();
  return size;
}

}  // namespace lzend::detail
