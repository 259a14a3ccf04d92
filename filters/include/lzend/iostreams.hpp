// Filters and devices for Boost.Iostreams chains. lzend(3) is their manual.
#pragma once

#include <cerrno>
#include <cstdint>
#include <exception>
#include <functional>
#include <ios>
#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include <boost/iostreams/categories.hpp>
#include <boost/iostreams/detail/adapter/non_blocking_adapter.hpp>
#include <boost/iostreams/operations.hpp>
#include <boost/iostreams/pipeline.hpp>
#include <boost/iostreams/positioning.hpp>

#include <lzend/lzend.hpp>
#include <lzend/sources.hpp>

namespace lzend {
namespace detail {

using write_function = std::function<std::streamsize(const char*, std::streamsize)>;

/// Writes all the bytes, and tries again after short writes. Throws `errc::io` if the sink fails,
/// or takes nothing for five seconds without leaving `EAGAIN` in `errno`.
LZEND_API void write_to_sink(const write_function& sink, std::string_view bytes);

/// Throws `errc::io`, with what `errno` says if it is set.
[[noreturn]] LZEND_API void throw_write_error();

// `compose` instantiates both directions of a filter, with a device that has only one.
template <class Device, class Direction>
inline constexpr bool goes =
    std::is_convertible_v<typename boost::iostreams::category_of<Device>::type, Direction>;

template <class Sink>
write_function writer_for([[maybe_unused]] Sink& sink) {
  if constexpr (goes<Sink, boost::iostreams::output>) {
    return [&sink](const char* from, std::streamsize n) {
      return boost::iostreams::write(sink, from, n);
    };
  } else {
    throw error(errc::bad_argument, "a filter cannot write to a device that is only read");
  }
}

template <class Sink>
void flush_sink(Sink& sink) {
  errno = 0;
  if (!boost::iostreams::flush(sink)) throw_write_error();
}

// Boost closes a filter with its sink behind an adapter that never gives up on a write.
template <class Sink>
Sink& bare_sink(Sink& sink) {
  return sink;
}
template <class Sink>
Sink& bare_sink(boost::iostreams::non_blocking_adapter<Sink>& adapter) {
  return adapter.device_;
}

}  // namespace detail

/// Runs a `codec` as a filter, in an input or an output chain.
///
/// A filter has no stream until it is first used, so copies of an unused one are independent.
/// Copies of one in use share its stream, as those of Boost's filters do. `abandon` and
/// `add_member` also reach the copy that a chain has made of a filter. After `close` it can be
/// used again.
///
/// An output stream is completed by `close`, unless something has gone wrong: the filter or what
/// follows it has thrown, `abandon` was called, or `close` runs because of an exception. Then it is
/// left unfinished, so that no reader takes it for whole, and `close` throws.
class LZEND_API codec_filter {
 public:
  using char_type = char;
  struct category : boost::iostreams::dual_use,
                    boost::iostreams::filter_tag,
                    boost::iostreams::multichar_tag,
                    boost::iostreams::closable_tag,
                    boost::iostreams::optimally_buffered_tag {};

  using factory = std::function<std::unique_ptr<codec>()>;

  explicit codec_filter(factory make);

  template <class Source>
  std::streamsize read([[maybe_unused]] Source& source, [[maybe_unused]] char* buffer,
                       [[maybe_unused]] std::streamsize size) {
    if constexpr (detail::goes<Source, boost::iostreams::input>) {
      return pull(
          [&](char* to, std::streamsize n) { return boost::iostreams::read(source, to, n); },
          buffer, size);
    } else {
      throw error(errc::bad_argument, "a filter cannot read from a device that is only written");
    }
  }

  /// Takes all the bytes, and tries again after the sink's short writes. A sink that stops taking
  /// bytes is `errc::io`.
  template <class Sink>
  std::streamsize write(Sink& sink, const char* bytes, std::streamsize size) {
    push(detail::writer_for(sink), {bytes, static_cast<std::size_t>(size)});
    return size;
  }

  template <class Device>
  void close(Device& device, std::ios_base::openmode which) {
    if (which == std::ios_base::in) {
      close_input();
    } else if constexpr (detail::goes<Device, boost::iostreams::output>) {
      auto& sink = detail::bare_sink(device);
      close_output(detail::writer_for(sink));
      detail::flush_sink(sink);  // Boost would do so next, and hide a failure.
    }
  }

  /// Keeps `close` from completing the stream. Call it when input has failed where the filter
  /// cannot see that, such as in another chain.
  void abandon();

  [[nodiscard]] static std::streamsize optimal_buffer_size() { return std::streamsize{64} << 10; }

 protected:
  /// The codec of the current stream, which starts if there is none.
  codec& coder();

 private:
  friend class parser_sink;
  using read_function = std::function<std::streamsize(char*, std::streamsize)>;
  using write_function = detail::write_function;

  /// The exceptions that are in flight, or being handled, where an object is made or copied.
  struct LZEND_API error_context {
    error_context() noexcept;
    error_context(const error_context& /*other*/) noexcept : error_context() {}
    error_context& operator=(const error_context& other) = default;
    ~error_context() = default;

    int in_flight;
    std::exception_ptr handled;
  };

  struct stream;
  struct lineage;
  stream& current();
  stream& prepared();
  std::streamsize pull(const read_function& source, char* buffer, std::streamsize size);
  void push(const write_function& sink, std::string_view bytes);
  void close_input();
  void close_output(const write_function& sink);

  factory make_;
  std::shared_ptr<stream> stream_;
  error_context made_in_;
};

/// Bytes in, an archive out: a packed one at a level, and otherwise the greedy parsing.
class compressor : public codec_filter {
 public:
  explicit compressor(const parser_options& options)
      : codec_filter([options] { return make_encoder(options); }) {}
  compressor(const parser_options& options, const extra_options& extra)
      : codec_filter(
            [options, extra] { return std::make_unique<archive_encoder>(options, extra); }) {}
  compressor() : compressor(parser_options{}) {}

  /// Names the next `size` bytes of the stream that have no name yet. It may come before those
  /// bytes or after them, up to the end of the input. It counts as a use of the filter, so a copy
  /// that a chain makes afterwards shares the names.
  void add_member(std::string_view name, std::uint64_t size) {
    static_cast<archive_encoder&>(coder()).add_member(name, size);
  }
};
BOOST_IOSTREAMS_PIPABLE(compressor, 0)

/// Archives, or a file of the Toolkit, in; their text out.
class decompressor : public codec_filter {
 public:
  explicit decompressor(const decoder_options& options)
      : codec_filter([options] { return make_decoder(options); }) {}
  decompressor(const decoder_options& options, const extra_options& extra)
      : codec_filter([options, extra] { return make_decoder_with(options, extra); }) {}
  decompressor() : decompressor(decoder_options{}) {}
};
BOOST_IOSTREAMS_PIPABLE(decompressor, 0)

/// Reads all that the format's own command reads, and names the cause and the place of any fault.
template <compression Format>
class source_decompressor : public codec_filter {
 public:
  explicit source_decompressor(const source_options& options)
      : codec_filter([options] { return make_source_decoder(Format, options); }) {}
  source_decompressor() : source_decompressor(source_options{}) {}

  template <class Next>
  friend auto operator|(const source_decompressor& filter, const Next& next) {
    using first = boost::iostreams::detail::pipeline_segment<source_decompressor>;
    return boost::iostreams::pipeline<first, Next>(first(filter), next);
  }
};

using gzip_decompressor = source_decompressor<compression::gzip>;
using bzip2_decompressor = source_decompressor<compression::bzip2>;
using xz_decompressor = source_decompressor<compression::xz>;
using zstd_decompressor = source_decompressor<compression::zstd>;
using auto_decompressor = source_decompressor<compression::automatic>;

/// A Sink that parses what it is given. The last phrases are handed out by `close`. Copies, reuse
/// and errors are as for `codec_filter`.
class LZEND_API parser_sink {
 public:
  using char_type = char;
  struct category : boost::iostreams::sink_tag,
                    boost::iostreams::closable_tag,
                    boost::iostreams::optimally_buffered_tag {};

  explicit parser_sink(phrase_callback callback, const parser_options& options = {});
  /// `handler`, or `target`, must outlive the sink and its copies.
  explicit parser_sink(phrase_handler& handler, const parser_options& options = {});
  explicit parser_sink(parser& target);

  std::streamsize write(const char* bytes, std::streamsize size);
  void close();

  [[nodiscard]] static std::streamsize optimal_buffer_size() {
    return codec_filter::optimal_buffer_size();
  }

 private:
  codec_filter filter_;
};

/// Ends an output chain, in front of a Sink or a standard stream. Boost hides the errors of the
/// last writes; this keeps the first, and throws it when the chain is closed.
template <class Sink>
class checked_sink {
 public:
  using char_type = char;
  struct category : boost::iostreams::sink_tag, boost::iostreams::closable_tag {};

  /// `sink` must outlive this object and its copies.
  explicit checked_sink(Sink& sink) : sink_(&sink) {}

  std::streamsize write(const char* bytes, std::streamsize size) {
    if (failure_) std::rethrow_exception(failure_);
    try {
      detail::write_to_sink(detail::writer_for(*sink_), {bytes, static_cast<std::size_t>(size)});
    } catch (...) {
      failure_ = std::current_exception();
      throw;
    }
    return size;
  }

  void close() {
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
    detail::flush_sink(*sink_);
    boost::iostreams::close(*sink_);
  }

 private:
  Sink* sink_;
  std::exception_ptr failure_;
};

/// Closes a `filtering_ostream` and takes its device off, as `pop` does. If the stream has failed
/// before, even silently, its archive is left unfinished. With a `checked_sink` as the device, it
/// returns only if every byte has been written.
template <class Stream>
void close_chain(Stream& chain) {
  if (!chain.is_complete())
    throw error(errc::bad_argument, "the chain has no device, or is closed");
  try {
    if (!chain.flush()) throw error(errc::abandoned, "a write to the stream has failed");
  } catch (...) {
    chain.pop();  // The filters see this exception, and may know a better one.
    throw;
  }
  chain.pop();
}

/// A seekable Source over an archive's text, or one member of it. Each copy has its own position.
class LZEND_API archive_source {
 public:
  using char_type = char;
  struct category : boost::iostreams::input_seekable, boost::iostreams::device_tag {};

  explicit archive_source(archive whole);
  archive_source(archive whole, std::string_view member_name);
  explicit archive_source(const std::string& path) : archive_source(archive(path)) {}
  archive_source(const std::string& path, std::string_view member_name)
      : archive_source(archive(path), member_name) {}

  std::streamsize read(char* buffer, std::streamsize size);
  /// As in a file, a position may lie beyond the end, where nothing can be read.
  std::streampos seek(boost::iostreams::stream_offset offset, std::ios_base::seekdir from);

 private:
  archive archive_;
  std::uint64_t start_ = 0;
  std::uint64_t size_ = 0;
  std::uint64_t position_ = 0;
};

}  // namespace lzend
