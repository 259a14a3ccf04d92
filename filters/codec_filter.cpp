#include <lzend/iostreams.hpp>

#include <mutex>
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
  void keep_failure(Work work) {
    try {
      if (!failure) work();
    } catch (...) {
      if (!failure) failure = std::current_exception();
    }
  }

  /// For a call from outside.
  template <class Work>
  void attempt(Work work) {
    const bool nested = std::exchange(busy, true);
    keep_failure([&] {
      if (nested) {
        throw error(errc::bad_argument, "a filter was called from its own source or sink");
      }
      work();
    });
    busy = nested;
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
      keep_failure(
          [&] { finished = coder->process(bytes, end, buffer.data() + buffer.size(), last); });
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
  bool busy = false;
  bool is_closed = false;  // The copies that still hold it must go on to another.
  std::exception_ptr failure;
};

/// A filter's factory, which also knows the filter that it was copied from.
///
/// A chain works with a copy of the filter that was pushed. So that `abandon` and `add_member` on
/// the original reach it, a copy takes over an unused stream that only its original has, and else
/// tells the original of the stream that it starts.
struct codec_filter::lineage {
  struct node {
    std::shared_ptr<node> original;
    std::mutex mutex;
    std::weak_ptr<stream> prepared;
    std::vector<std::weak_ptr<stream>> started_by_copies;
  };

  explicit lineage(factory given) : make(std::move(given)) {}
  lineage(const lineage& other) : make(other.make) { self->original = other.self; }
  lineage& operator=(const lineage&) = delete;
  ~lineage() = default;
  std::unique_ptr<codec> operator()() const { return make(); }

  static node& of(const factory& wrapped) {
    if (!wrapped) throw error(errc::bad_argument, "a filter was used after it had been moved from");
    return *wrapped.target<lineage>()->self;
  }

  /// For a filter that is about to read or write.
  static std::shared_ptr<stream> start(const node& filter) {
    auto fresh = std::make_shared<stream>();
    for (node* above = filter.original.get(); above != nullptr; above = above->original.get()) {
      const std::scoped_lock lock(above->mutex);
      if (above->prepared.use_count() == 1) {
        std::shared_ptr<stream> waiting = std::exchange(above->prepared, {}).lock();
        if (waiting && !waiting->is_closed && waiting->used == stream::direction::unused)
          return waiting;
      }
      std::erase_if(above->started_by_copies, [](const auto& old) { return old.expired(); });
      above->started_by_copies.push_back(fresh);
    }
    return fresh;
  }

  /// For a call that only prepares or spoils a stream.
  static std::shared_ptr<stream> prepare(node& filter) {
    const std::scoped_lock lock(filter.mutex);
    std::shared_ptr<stream> found;
    for (const std::weak_ptr<stream>& started : filter.started_by_copies) {
      const std::shared_ptr<stream> running = started.lock();
      if (running && running->is_closed) continue;
      if (running && found) {
        throw error(errc::bad_argument,
                    "several chains have copies of this filter; call one of those");
      }
      if (running) found = running;
    }
    if (!found) filter.prepared = found = std::make_shared<stream>();
    return found;
  }

  factory make;
  std::shared_ptr<node> self = std::make_shared<node>();
};

codec_filter::error_context::error_context() noexcept
    : in_flight(std::uncaught_exceptions()), handled(std::current_exception()) {}

codec_filter::codec_filter(factory make) : make_(lineage(std::move(make))) {}

codec_filter::stream& codec_filter::current() {
  if (!stream_ || stream_->is_closed) stream_ = lineage::start(lineage::of(make_));
  return *stream_;
}

codec_filter::stream& codec_filter::prepared() {
  if (!stream_ || stream_->is_closed) stream_ = lineage::prepare(lineage::of(make_));
  return *stream_;
}

codec& codec_filter::coder() {
  if (!prepared().coder) stream_->coder = make_();
  return *stream_->coder;
}

void codec_filter::abandon() {
  if (!prepared().failure) stream_->failure = abandonment();
}

std::streamsize codec_filter::pull(const read_function& source, char* buffer,
                                   std::streamsize size) {
  // At the end of a restriction, Boost asks for no bytes until it hears of an end.
  if (size == 0) return -1;
  stream& flow = current();
  // Even a stream that is abandoned before its first byte must know which `close` ends it.
  if (flow.failure && flow.used == stream::direction::unused) flow.used = stream::direction::input;
  char* end = buffer;
  flow.attempt([&] {
    flow.start(make_, stream::direction::input);
    while (!flow.finished) {
      flow.finished = flow.coder->process(flow.unread, end, buffer + size, flow.source_ended);
      if (flow.finished || end == buffer + size) return;
      const std::streamsize count =
          source(flow.buffer.data(), static_cast<std::streamsize>(flow.buffer.size()));
      if (count == 0) return;  // The source has nothing just now.
      flow.source_ended = count < 0;
      flow.unread = {flow.buffer.data(), static_cast<std::size_t>(count < 0 ? 0 : count)};
    }
  });
  // What came before a failure is delivered first.
  if (end != buffer) return end - buffer;
  flow.throw_failure();
  return flow.finished ? -1 : 0;
}

void codec_filter::push(const write_function& sink, std::string_view bytes) {
  stream& flow = current();
  flow.attempt([&] {
    flow.start(make_, stream::direction::output);
    flow.run_into(sink, bytes, false);
  });
  flow.throw_failure();
}

void codec_filter::close_input() {
  if (!stream_ || stream_->used != stream::direction::input || stream_->busy) return;
  *stream_ = {};
  stream_->is_closed = true;
  stream_.reset();
}

void codec_filter::close_output(const write_function& sink) {
  stream& flow = current();
  if (flow.busy) throw error(errc::bad_argument, "a filter was closed from its own sink");
  // Boost closes a chain while it unwinds, and from the handlers in which it catches an earlier
  // component's exception.
  const error_context now;
  if (now.in_flight > made_in_.in_flight || (now.handled && now.handled != made_in_.handled)) {
    abandon();
  }
  flow.attempt([&] {
    flow.start(make_, stream::direction::output);
    flow.run_into(sink, {}, true);
  });
  const stream closed = std::exchange(flow, {});
  flow.is_closed = true;
  stream_.reset();
  closed.throw_failure();
}

}  // namespace lzend
