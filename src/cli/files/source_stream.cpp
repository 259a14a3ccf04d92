#include "cli/files/source_stream.hpp"

#include <system_error>
#include <utility>

namespace lzend::cli {

source_stream::source_stream(const std::string& path, counter& read_bytes, int cancel,
                             compression format, source_options settings)
    : file_(path, read_bytes, cancel), settings_(std::move(settings)) {
  if (format == compression::none) return;
  source_options inner = settings_;
  inner.on_memory = [this](std::uint64_t bytes) {
    if (!early_) return settings_.on_memory(bytes);
    if (bytes > room_) throw too_large();
    room_ -= bytes;
    waiting_.emplace_back(bytes);
  };
  inner.on_warning = [this](const std::string& text) {
    early_ ? static_cast<void>(waiting_.emplace_back(warning{text})) : settings_.on_warning(text);
  };
  inner.spare_memory = [this]() -> std::uint64_t {
    return early_ || !settings_.spare_memory ? 0 : settings_.spare_memory();
  };
  decoder_ = make_source_decoder(format, inner);
}

// The text before a fault is delivered first.
std::size_t source_stream::decode(std::span<char> buffer) {
  char* end = buffer.data();
  char* const limit = end + buffer.size();
  try {
    while (!finished_ && !fault_) {
      finished_ = decoder_->process(unread_, end, limit, last_);
      if (finished_ || end == limit) break;
      compressed_.resize(file_.is_regular()
                             ? std::clamp<std::size_t>(
                                   static_cast<std::size_t>(file_.status().st_size), 4096, piece)
                             : piece);
      unread_ = {compressed_.data(), file_.read(compressed_)};
      last_ = unread_.empty();
    }
  } catch (const std::exception&) {
    fault_ = std::current_exception();
  }
  if (fault_ && end == buffer.data()) std::rethrow_exception(fault_);
  return static_cast<std::size_t>(end - buffer.data());
}

void source_stream::start_early(std::uint64_t memory) {
  early_ = true;
  room_ = memory;
  const auto work = [this] {
    try {
      for (; !stopping_ && !finished_ && room_ >= 2 * piece; room_ -= std::min(room_, piece)) {
        std::string text(piece, '\0');
        text.resize(decode(text));
        if (!text.empty()) waiting_.emplace_back(std::move(text));
      }
    } catch (const too_large&) {
      spoilt_ = true;
    } catch (...) {
      waiting_.emplace_back(std::current_exception());
    }
  };
  try {
    thread_ = start_thread(work);
  } catch (const std::system_error&) {
    early_ = false;
  }
}

bool source_stream::stop_early() {
  stopping_ = true;
  if (thread_.joinable()) thread_.join();
  early_ = false;
  return !spoilt_;
}

std::size_t source_stream::read(std::span<char> buffer) {
  if (!decoder_) return file_.read(buffer);
  while (!waiting_.empty()) {
    const event next = std::move(waiting_.front());
    waiting_.pop_front();
    if (const auto* text = std::get_if<std::string>(&next))
      return text->copy(buffer.data(), buffer.size());
    if (const auto* bytes = std::get_if<std::uint64_t>(&next)) settings_.on_memory(*bytes);
    if (const auto* said = std::get_if<warning>(&next)) settings_.on_warning(said->text);
    if (const auto* fault = std::get_if<std::exception_ptr>(&next)) std::rethrow_exception(*fault);
  }
  return decode(buffer);
}

}  // namespace lzend::cli
