// What the source formats share: detection, series of streams, trailing bytes and messages.
#include <utility>

#include "base/codec_guard.hpp"
#include "base/memory_budget.hpp"
#include "sources/stream_batches.hpp"

namespace lzend {
namespace detail {
namespace {

class plain_decoder final : public compressed_stream_decoder {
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
      : format_(format),
        takes_mixture_(format == compression::zstd || format == compression::automatic),
        options_(std::move(options)),
        threads_(threads_or_cores(options_.threads)) {}

 private:
  // Input that a decoder has to see together with more waits in the backlog. So does all input of
  // one that looks ahead: the caller may offer less the next time, but the backlog keeps its end.
  bool advance(std::string_view& input, char*& output, char* output_end, bool last) override try {
    while (place_ != place::after_streams) {
      if (output == output_end) return false;
      const bool direct = backlog().empty() && !looks_ahead();
      std::string_view bytes = direct ? input : backlog();
      const bool is_last = last && (direct || input.empty());
      // libzstd takes a series of calls that have nothing to do for a fault.
      const bool moved =
          (bytes.size() != starved_at_ || is_last) && step(bytes, output, output_end, is_last);
      if (direct) input = bytes;
      used_ = backlog_.size() - (direct ? 0 : bytes.size());
      starved_at_ = moved ? no_limit : bytes.size();
      if (moved) continue;
      if (is_last) {
        throw data_error(errc::truncated, "truncated " + name() + " data: unexpected end of input",
                         offset_ + bytes.size());
      }
      if (input.empty()) return false;
      extend_backlog(input);
    }
    skip(backlog());
    used_ = backlog_.size();
    skip(std::exchange(input, {}));
    if (last && trailing_) {
      warn("other bytes follow the " + name() +
           " data, and were ignored: trailing garbage at byte " + std::to_string(offset_));
    }
    if (const char* problem = last ? decoder_->warning_at_end() : nullptr) warn(problem);
    return last;
  } catch (const source_fault& fault) {
    if (fault.cause == errc::wrong_format) refuse_format();
    const char* verdict = fault.cause == errc::damaged ? "damaged " : "unsupported ";
    throw data_error(fault.cause, verdict + name() + " data: " + fault.problem, offset_);
  }

  void reserve(std::uint64_t bytes) override {
    if (bytes <= reserved_) return;
    const std::uint64_t allowed = budget_or_default(options_.memory);
    if (bytes > allowed)
      throw memory_error("the window of this " + name() + " data", bytes, allowed);
    if (options_.on_memory) options_.on_memory(bytes);
    reserved_ = bytes;
  }

  void warn(const std::string& problem) override {
    if (options_.on_warning) options_.on_warning(problem);
  }

  [[nodiscard]] u64 threads() const override { return threads_; }

  u64 spare_memory() override {
    return options_.spare_memory ? options_.spare_memory()
                                 : budget_or_default(options_.memory) - reserved_;
  }

  enum class place { between_streams, in_stream, after_streams };

  [[nodiscard]] std::string name() const { return name_of(format_); }

  std::unique_ptr<compressed_stream_decoder> make_decoder(std::string_view start) {
    switch (format_) {
      case compression::gzip:
        return make_gzip_decoder();
      case compression::bzip2:
        return make_bzip2_decoder(*this);
      case compression::xz:
        return make_xz_decoder(*this, start);
      case compression::zstd:
        return make_zstd_decoder(*this);
      default:
        return std::make_unique<plain_decoder>();
    }
  }

  [[noreturn]] void refuse_format() const {
    const char* other =
        detected_ != compression::none && detected_ != format_ ? name_of(detected_) : unread_;
    throw data_error(
        errc::wrong_format,
        "not in " + name() + " format: " + (other != nullptr ? other : "unknown") + " magic", 0);
  }

  /// Between streams, the ones that follow are cut into pieces.
  [[nodiscard]] bool looks_ahead() const {
    return place_ == place::between_streams || decoder_->looks_ahead();
  }

  [[nodiscard]] std::string_view backlog() const {
    return std::string_view(backlog_).substr(used_);
  }

  void extend_backlog(std::string_view& input) {
    if (used_ >= backlog_.size() / 2) backlog_.erase(0, std::exchange(used_, 0));
    if (backlog_.capacity() > 4 * backlog_.size() + mebibyte) backlog_.shrink_to_fit();
    const std::string_view more =
        input.substr(0, std::max<u64>(backlog().size() / 4, 64 * kibibyte));
    backlog_ += more;
    input.remove_prefix(more.size());
  }

  /// False if it cannot go on without more input.
  bool step(std::string_view& bytes, char*& output, char* output_end, bool last) {
    const u64 offered = bytes.size();
    const char* const first_output = output;
    const place before = place_;
    try {
      if (place_ == place::between_streams) {
        begin_stream(bytes, output, output_end, last);
      } else if (decoder_->decode(bytes, output, output_end, last)) {
        place_ = place::between_streams;
      }
    } catch (const source_fault&) {
      offset_ += offered - bytes.size();
      throw;
    }
    offset_ += offered - bytes.size();
    return bytes.size() != offered || output != first_output || place_ != before;
  }

  void choose_decoder(std::string_view start, bool is_lookalike) {
    detected_ = detect_compression(start);
    unread_ = unread_format(start);
    if (format_ == compression::automatic) format_ = is_lookalike ? compression::none : detected_;
    use_decoder_for(start);
    if (!decoder_->may_start(start)) refuse_format();
  }

  /// As in the zstd command, another format may follow, if it has a magic of its own.
  void change_format(std::string_view start) {
    const compression next = detect_compression(start);
    if (!takes_mixture_ || next == compression::none || next == format_ || is_legacy_lzma(start))
      return;
    if (const char* problem = decoder_->warning_at_end()) warn(problem);
    format_ = next;
    use_decoder_for(start);
  }

  void use_decoder_for(std::string_view start) {
    pieces_.reset();
    decoder_ = make_decoder(start);
    if (threads_ > 1 && format_ == compression::zstd)
      pieces_.emplace(host(), *decoder_, make_zstd_decoder);
    if (threads_ > 1 && format_ == compression::gzip) {
      pieces_.emplace(host(), *decoder_, [](source_host& /*host*/) { return make_gzip_decoder(); });
    }
  }

  source_host& host() { return *this; }

  void begin_stream(std::string_view& bytes, char*& output, char* output_end, bool last) {
    const std::string_view start = bytes.substr(0, detection_bytes);
    if (start.size() < detection_bytes && !last) return;
    const bool is_first = !decoder_;
    const bool is_doubtful =
        is_first && format_ == compression::automatic && is_doubtful_lzma(start);
    if (is_doubtful && bytes.size() < lzma_trial_bytes && !last) return;
    if (is_first) choose_decoder(start, is_doubtful && !decodes_as_lzma(bytes));
    if (pieces_ &&
        (!pieces_->fill(bytes, offset_, last) || pieces_->queue().deliver(output, output_end)))
      return;
    if (!is_first && !decoder_->may_start(start)) change_format(start);
    if (!is_first && (start.empty() || !decoder_->may_start(start))) {
      if (!start.empty() && !decoder_->allows_trailing_bytes()) {
        throw source_fault{errc::damaged, "other bytes follow the last frame"};
      }
      place_ = place::after_streams;
      return;
    }
    decoder_->begin(start);
    if (const auto batch = pieces_ ? pieces_->queue().take(offset_) : std::nullopt) {
      decoder_->begin(bytes.substr(batch->note - offset_, detection_bytes));
      bytes.remove_prefix(batch->end - offset_);
    } else {
      place_ = place::in_stream;
    }
  }

  // Zeros are padding, from tape blocks or a preallocated file.
  void skip(std::string_view bytes) {
    trailing_ = trailing_ || bytes.find_first_not_of('\0') != std::string_view::npos;
  }

  compression format_;
  bool takes_mixture_;
  compression detected_ = compression::none;
  const char* unread_ = nullptr;
  source_options options_;
  u64 threads_;
  std::unique_ptr<compressed_stream_decoder> decoder_;
  std::optional<stream_batches> pieces_;
  place place_ = place::between_streams;
  std::string backlog_;
  u64 used_ = 0;               // Of the backlog.
  u64 starved_at_ = no_limit;  // How much input the decoder has just found too little.
  u64 offset_ = 0;
  u64 reserved_ = 0;
  bool trailing_ = false;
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
