// What the source formats share: detection, series of members, trailing bytes and messages.
#include <lzend/memory.hpp>

#include <utility>

#include "codec/codec_guard.hpp"
#include "member_decoder.hpp"

namespace lzend {
namespace detail {
namespace {

class plain_decoder final : public member_decoder {
 public:
  [[nodiscard]] bool may_start(std::string_view /*start*/) const override { return true; }
  void begin(std::string_view /*start*/) override {}
  bool decode(std::string_view& input, char*& output, char* output_end, bool last) override {
    const std::size_t count = input.copy(output, static_cast<std::size_t>(output_end - output));
    input.remove_prefix(count);
    output += count;
    return last && input.empty();
  }
};

class source_decoder final : public guarded_codec, source_host {
 public:
  source_decoder(compression format, source_options options)
      : format_(format), options_(std::move(options)) {}

 private:
  bool advance(std::string_view& input, char*& output, char* output_end, bool last) override try {
    while (place_ != place::after_members) {
      if (place_ == place::between_members) {
        const std::string_view more = input.substr(0, detection_bytes - start_.size());
        start_ += more;
        input.remove_prefix(more.size());
        if (start_.size() < detection_bytes && !last) return false;
        begin_member();
      } else if (output == output_end || !decode(input, output, output_end, last)) {
        return false;
      }
    }
    skip(start_);
    start_.clear();
    skip(std::exchange(input, {}));
    if (last && std::exchange(trailing_, false)) {
      warn("other bytes follow the " + name() +
           " data, and were ignored: trailing garbage at byte " + std::to_string(offset_));
    }
    return last;
  } catch (const source_fault& fault) {
    if (fault.cause == errc::wrong_format) refuse_format();
    const char* verdict = fault.cause == errc::damaged ? "damaged " : "unsupported ";
    throw data_error(fault.cause, verdict + name() + " data: " + fault.problem, offset_);
  }

  void reserve(std::uint64_t bytes) override {
    if (bytes <= reserved_) return;
    const std::uint64_t allowed = options_.memory != 0 ? options_.memory : default_memory_budget();
    if (bytes > allowed)
      throw memory_error("the window of this " + name() + " data", bytes, allowed);
    if (options_.on_memory) options_.on_memory(bytes);
    reserved_ = bytes;
  }

  void warn(const std::string& problem) override {
    if (options_.on_warning) options_.on_warning(problem);
  }

  enum class place { between_members, in_member, after_members };

  [[nodiscard]] std::string name() const { return name_of(format_); }

  std::unique_ptr<member_decoder> make_decoder() {
    switch (format_) {
      case compression::gzip:
        return make_gzip_decoder();
      case compression::bzip2:
        return make_bzip2_decoder(*this);
      case compression::xz:
        return make_xz_decoder(*this, start_);
      case compression::zstd:
        return make_zstd_decoder(*this);
      default:
        return std::make_unique<plain_decoder>();
    }
  }

  [[noreturn]] void refuse_format() const {
    const bool other = detected_ != compression::none && detected_ != format_;
    throw data_error(errc::wrong_format,
                     "not in " + name() + " format: " +
                         (other ? name_of(detected_) + std::string(" magic") : "unknown magic"),
                     0);
  }

  void begin_member() {
    if (!decoder_) {
      detected_ = detect_compression(start_);
      if (format_ == compression::automatic) format_ = detected_;
      decoder_ = make_decoder();
      if (!decoder_->may_start(start_)) refuse_format();
    } else if (start_.empty() || !decoder_->may_start(start_)) {
      if (!start_.empty() && !decoder_->allows_trailing_bytes()) {
        throw source_fault{errc::damaged, "other bytes follow the last frame"};
      }
      place_ = place::after_members;
      return;
    }
    decoder_->begin(start_);
    place_ = place::in_member;
  }

  /// Returns false if it needs more input.
  bool decode(std::string_view& input, char*& output, char* output_end, bool last) {
    const bool from_start = !start_.empty();
    std::string_view bytes = from_start ? std::string_view(start_) : input;
    // libzstd takes a series of calls that have nothing to do for a fault.
    if (bytes.empty() && starved_ && !last) return false;
    const std::size_t offered = bytes.size();
    const char* const first_output = output;
    try {
      if (decoder_->decode(bytes, output, output_end, last && !from_start)) {
        place_ = place::between_members;
      }
    } catch (const source_fault&) {
      offset_ += offered - bytes.size();
      throw;
    }
    const std::size_t taken = offered - bytes.size();
    offset_ += taken;
    if (from_start) {
      start_.erase(0, taken);
    } else {
      input = bytes;
    }
    starved_ = taken == 0 && output == first_output && place_ == place::in_member;
    if (!starved_) return true;
    if (offered != 0) throw source_fault{errc::damaged, "the decoder makes no progress"};
    if (!last) return false;
    throw data_error(errc::truncated, "truncated " + name() + " data: unexpected end of input",
                     offset_);
  }

  // Zeros are padding, from tape blocks or a preallocated file.
  void skip(std::string_view bytes) {
    trailing_ = trailing_ || bytes.find_first_not_of('\0') != std::string_view::npos;
  }

  compression format_;
  compression detected_ = compression::none;
  source_options options_;
  std::unique_ptr<member_decoder> decoder_;
  place place_ = place::between_members;
  std::string start_;  // Bytes that were read ahead to tell what comes next.
  std::uint64_t offset_ = 0;
  std::uint64_t reserved_ = 0;
  bool trailing_ = false;
  bool starved_ = false;  // The decoder has given all that it can without more input.
};

}  // namespace
}  // namespace detail

compression detect_compression(std::string_view start) {
  if (detail::is_gzip(start)) return compression::gzip;
  if (detail::is_bzip2(start)) return compression::bzip2;
  if (detail::is_xz(start)) return compression::xz;
  return detail::is_zstd(start) ? compression::zstd : compression::none;
}

const char* name_of(compression format) noexcept {
  switch (format) {
    case compression::gzip:
      return "gzip";
    case compression::bzip2:
      return "bzip2";
    case compression::xz:
      return "xz";
    case compression::zstd:
      return "zstd";
    case compression::automatic:
      return "auto";
    default:
      return "none";
  }
}

std::unique_ptr<codec> make_source_decoder(compression format, const source_options& options) {
  return std::make_unique<detail::source_decoder>(format, options);
}

}  // namespace lzend
