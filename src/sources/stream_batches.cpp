#include "sources/stream_batches.hpp"

#include "base/shares.hpp"

namespace lzend::detail {
namespace {

/// A batch with this much text is worth a thread.
constexpr u64 usual_batch = 2 * mebibyte;
/// A longer stream would only delay the text, if it is the only one.
constexpr u64 largest_stream = 64 * mebibyte;

/// For a decoder whose memory has been counted already.
class silent_host final : public source_host {
 public:
  void reserve(u64 /*bytes*/) override {}
  void warn(const std::string& /*problem*/) override {}
  [[nodiscard]] u64 threads() const override { return 1; }
  u64 spare_memory() override { return 0; }
};

bool decode_streams(stream_batches::decoder_factory make, std::string_view coded, u64 most_text,
                    byte_buffer& text) try {
  silent_host host;
  const std::unique_ptr<compressed_stream_decoder> decoder = make(host);
  const std::span<char> room = text.resize(most_text + 1);
  char* end = room.data();
  while (!coded.empty()) {
    decoder->begin(coded.substr(0, detection_bytes));
    // The batch was cut by the sizes that the streams state, which may be wrong.
    std::string_view stream = coded.substr(0, decoder->size_of(coded).coded);
    coded.remove_prefix(stream.size());
    if (!decoder->decode(stream, end, room.data() + room.size(), true) || !stream.empty()) {
      return false;
    }
  }
  text.resize(static_cast<u64>(end - room.data()));
  return true;
} catch (const source_fault&) {
  return false;
}

}  // namespace

piece_queue::cut stream_batches::cut(std::string_view input, u64 position, bool last, u64 room,
                                     piece& out) {
  ahead_ = std::max(ahead_, position);
  input.remove_prefix(ahead_ - position);
  const u64 most = std::min(shares::stream_batch(room), largest_stream);
  const u64 widest_window = std::min(shares::window_of_batch(room), 2 * largest_stream);
  u64 size = 0;
  u64 text = 0;
  u64 window = 0;
  u64 last_start = 0;
  while (text < usual_batch && size < usual_batch / 2) {
    const std::string_view rest = input.substr(size);
    if (rest.size() < detection_bytes && !last) return piece_queue::cut::needs_input;
    stream_size next = measurer_.size_of(rest);
    next.most_text = next.most_text == no_limit ? most : next.most_text;
    if (size == 0) window = next.window;
    if (!next.is_known || next.window > window || text + next.most_text > most ||
        window > widest_window || size + (next.coded != 0 ? next.coded : rest.size()) > most ||
        (next.coded == 0 && last)) {
      break;
    }
    if (next.coded == 0) return piece_queue::cut::needs_input;
    last_start = std::exchange(size, size + next.coded);
    text += next.most_text;
  }
  if (size == 0) return piece_queue::cut::none;
  const auto work = [make = make_, coded = std::string(input.substr(0, size)), text](
                        byte_buffer& buffer) { return decode_streams(make, coded, text, buffer); };
  out = {ahead_, ahead_ + size, 4 * size + text + window + 2 * mebibyte, work, ahead_ + last_start};
  ahead_ += size;
  return piece_queue::cut::made;
}

}  // namespace lzend::detail
