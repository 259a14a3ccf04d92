#include <lzend/iostreams.hpp>

#include <utility>
#include <vector>

namespace lzend {
namespace {

constexpr std::size_t buffer_size = std::size_t{64} << 10;

std::exception_ptr abandonment() {
  return std::make_exception_ptr(
      error(errc::abandoned, "the stream was abandoned after an error, and is left unfinished"));
}

}  // namespace

struct codec_filter::stream {
  enum class direction { unused, input, output };

  /// Keeps the first failure. Boost's stream buffers swallow some, and would go on after them.
  template <class Work>
  void attempt(Work work) {
    try {
      if (!failure) work();
    } catch (...) {
      failure = std::current_exception();
    }
  }

  void throw_failure() const {
    if (failure) std::rethrow_exception(failure);
  }

  void start(const factory& make, direction wanted) {
    if (used == direction::unused) {
      used = wanted;
      buffer.resize(buffer_size);
      if (!coder) coder = make();
    }
    if (used != wanted) throw error(errc::bad_argument, "a filter cannot read and write at once");
  }

  void run_into(const write_function& sink, std::string_view bytes, bool last) {
    for (bool more = true; more;) {
      char* end = buffer.data();
      attempt([&] { finished = coder->process(bytes, end, buffer.data() + buffer.size(), last); });
      detail::write_to_sink(sink, {buffer.data(), static_cast<std::size_t>(end - buffer.data())});
      more = !failure && !finished && end == buffer.data() + buffer.size();
    }
  }

  std::unique_ptr<codec> coder;  // A stream may have one before it has a direction.
  direction used = direction::unused;
  std::vector<char> buffer;
  std::string_view unread;  // Input that is in the buffer.
  bool source_ended = false;
  bool finished = false;
  std::exception_ptr failure;
};

codec_filter::error_context::error_context() noexcept
    : in_flight(std::uncaught_exceptions()), handled(std::current_exception()) {}

codec_filter::codec_filter(factory make) : make_(std::move(make)) {}

codec_filter::stream& codec_filter::current() {
  if (!stream_) stream_ = std::make_shared<stream>();
  return *stream_;
}

codec& codec_filter::coder() {
  stream& own = current();
  if (!own.coder) own.coder = make_();
  return *own.coder;
}

void codec_filter::abandon() {
  if (!current().failure) current().failure = abandonment();
}

std::streamsize codec_filter::pull(const read_function& source, char* buffer,
                                   std::streamsize size) {
  stream& own = current();
  // Even a stream that is abandoned before its first byte must know which `close` ends it.
  if (own.failure && own.used == stream::direction::unused) own.used = stream::direction::input;
  char* end = buffer;
  own.attempt([&] {
    own.start(make_, stream::direction::input);
    while (!own.finished) {
      own.finished = own.coder->process(own.unread, end, buffer + size, own.source_ended);
      if (own.finished || end == buffer + size) return;
      const std::streamsize count =
          source(own.buffer.data(), static_cast<std::streamsize>(own.buffer.size()));
      if (count == 0) return;  // The source has nothing just now.
      own.source_ended = count < 0;
      own.unread = {own.buffer.data(), static_cast<std::size_t>(count < 0 ? 0 : count)};
    }
  });
  // What came before a failure is delivered first.
  if (end != buffer) return end - buffer;
  own.throw_failure();
  return own.finished ? -1 : 0;
}

void codec_filter::push(const write_function& sink, std::string_view bytes) {
  stream& own = current();
  own.attempt([&] {
    own.start(make_, stream::direction::output);
    own.run_into(sink, bytes, false);
  });
  own.throw_failure();
}

void codec_filter::close_input() {
  if (!stream_ || stream_->used != stream::direction::input) return;
  *stream_ = {};
  stream_.reset();
}

void codec_filter::close_output(const write_function& sink) {
  stream& own = current();
  // Boost closes a chain while it unwinds, and from the handlers in which it catches an earlier
  // component's exception.
  const error_context now;
  if (now.in_flight > made_in_.in_flight || (now.handled && now.handled != made_in_.handled)) {
    abandon();
  }
  own.attempt([&] {
    own.start(make_, stream::direction::output);
    own.run_into(sink, {}, true);
  });
  const stream closed = std::exchange(own, {});
  stream_.reset();
  closed.throw_failure();
}

}  // namespace lzend
