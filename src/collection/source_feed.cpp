#include "collection/source_feed.hpp"

#include <lzend/error.hpp>

#include <utility>

#include "base/wording.hpp"

namespace lzend::detail {

source_feed::source_feed(archive_builder& target, source_options reading)
    : target_(target), reading_(std::move(reading)) {
  reading_.spare_memory = [this] { return target_.lendable_memory(); };
  // The parser gives way at a fixed point of the text, however the source is cut into pieces.
  reading_.on_memory = [this, make_room = reading_.on_memory](u64 window) {
    pass_on();
    make_room(window);
  };
}

void source_feed::pass_on() { target_.write({std::exchange(passed_, end_), end_}); }

u64 source_feed::write(compression format, std::string_view bytes, bool last,
                       const std::string& subject) {
  if (!decoder_) decoder_ = make_source_decoder(format, reading_);
  const std::span<char> room = text_.resize(256 * kibibyte);
  char* const limit = room.data() + room.size();
  u64 size = 0;
  for (bool more = true; more;) {
    passed_ = end_ = room.data();
    try {
      more = !decoder_->process(bytes, end_, limit, last) && end_ == limit;
    } catch (const data_error& fault) {
      throw data_error(fault.cause(), subject + problem_of(fault), fault.offset());
    }
    pass_on();
    size += static_cast<u64>(end_ - room.data());
  }
  if (last) decoder_.reset();
  return size;
}

}  // namespace lzend::detail
