#include <lzend/error.hpp>
#include <lzend/writer.hpp>

#include <optional>
#include <utility>

#include "base/content_hash.hpp"
#include "base/sticky_failure.hpp"
#include "codec/phrase_checker.hpp"
#include "format/toolkit.hpp"
#include "format/tsv.hpp"
#include "format/v1/v1.hpp"

namespace lzend {

using detail::u64;

namespace {

constexpr u64 output_piece = 64 * detail::kibibyte;

[[noreturn]] void refuse_call(const std::string& problem) {
  throw error(errc::bad_argument, problem);
}

std::unique_ptr<detail::phrase_writer> make_format(std::string& out,
                                                   const writer_options& options) {
  if (options.limit == 0) refuse_call("the limit must be at least 1");
  if (options.parsing < parsing::greedy || options.parsing > parsing::packed) {
    refuse_call("no such kind of parsing");
  }
  switch (options.format) {
    case format::lzend:
      return detail::v1::make_writer(out);
    case format::toolkit:
      return detail::make_toolkit_writer(out, options.int_size);
    case format::tsv:
      return std::make_unique<detail::tsv_writer>(out);
  }
  refuse_call("no such format");
}

}  // namespace

class writer::state {
 public:
  state(byte_callback output, const writer_options& options)
      : output_(std::move(output)), options_(options), format_(make_format(buffer_, options)) {}

  template <class Work>
  void run(Work work) {
    failure_.guard([&] {
      if (finished_) refuse_call("the writer has finished");
      work();
      if (buffer_.size() < output_piece && (!finished_ || buffer_.empty())) return;
      output_(buffer_);
      buffer_.clear();
    });
  }

  void begin_parsing(parsing kind, u64 limit) {
    if (origin_ == origin::caller || origin_ == origin::parser) {
      refuse_call("a parser cannot add to phrases from elsewhere");
    }
    if (origin_ == origin::none) {
      options_.parsing = kind;
      options_.limit = std::min(options_.limit, limit);
      format_->begin(kind, options_.limit);
    } else if (kind != options_.parsing || limit < options_.limit) {
      refuse_call("one archive holds one kind of parsing");
    }
    origin_ = origin::parser;
    stream_start_ = count_;
    break_due_ = count_ != frame_start_;
  }

  void end_parsing() {
    if (origin_ != origin::parser) refuse_call("no parsing has begun");
    origin_ = origin::finished_parser;
  }

  void put(const phrase& next) {
    prepare_for_input();
    const bool copies = next.length > 1;
    const u64 source = next.source + stream_start_;
    if (next.length == 0 || next.length > options_.limit ||
        (copies && (next.source >= count_ - stream_start_ || source < frame_start_))) {
      refuse_phrase();
    }
    if (!totals_.has_room(next.length)) {
      throw error(errc::does_not_fit, "too many phrases, or too much text, for one frame");
    }
    const detail::frame_phrase own{
        next.length, static_cast<detail::phrase_id>(copies ? source - frame_start_ + 1 : 0),
        next.byte};
    if (checker_ && !checker_->take(own)) refuse_phrase();
    totals_.count(next.length);
    ++count_;
    format_->put(own);
  }

  void put_text(std::string_view text) {
    prepare_for_input();
    if (!keeps_text()) return;
    hash_.add(text);
    hashed_ += text.size();
  }

  void add_member(std::string_view name, u64 size) {
    if (keeps_text()) members_.add(name, size);
  }

  void break_frame() {
    if (!keeps_text()) {
      throw error(errc::does_not_fit,
                  "this format holds one parsing only, and the phrases form several frames");
    }
    end_frame();
  }

  void finish() {
    if (origin_ == origin::parser) refuse_call("the parser must finish before the writer does");
    if (origin_ == origin::none) prepare_for_input();
    if (keeps_text()) end_frame();
    format_->finish(members_);
    finished_ = true;
  }

 private:
  /// Where the phrases come from. Only a parser's are taken on trust.
  enum class origin { none, caller, parser, finished_parser };

  /// Whether the format has frames, members and a hash of the text.
  [[nodiscard]] bool keeps_text() const { return options_.format == format::lzend; }

  [[noreturn]] void refuse_phrase() const {
    refuse_call("phrase " + std::to_string(count_) + " is impossible");
  }

  void prepare_for_input() {
    if (origin_ == origin::parser) {
      if (std::exchange(break_due_, false)) break_frame();
    } else if (origin_ == origin::none) {
      origin_ = origin::caller;
      checker_.emplace();
      format_->begin(options_.parsing, options_.limit);
    } else if (origin_ == origin::finished_parser) {
      refuse_call("nothing can be added to a parser's phrases");
    }
  }

  void end_frame() {
    const bool has_text = hashed_ != 0 || !checker_;
    if (has_text && hashed_ != totals_.text_size) {
      refuse_call("the text that was given is not as long as the phrases");
    }
    if (totals_.phrases == 0) return;
    const u64 given = hash_.take();
    const u64 spelled = checker_ ? checker_->end_frame() : given;
    if (has_text && spelled != given) refuse_call("the phrases do not spell the text");
    format_->end_frame(spelled);
    frame_start_ = count_;
    totals_ = {};
    hashed_ = 0;
  }

  byte_callback output_;
  writer_options options_;
  std::string buffer_;
  std::unique_ptr<detail::phrase_writer> format_;
  detail::sticky_failure failure_;
  std::optional<detail::phrase_checker> checker_;
  detail::member_list members_;
  detail::content_hash hash_;
  detail::frame_totals totals_;
  origin origin_ = origin::none;
  u64 count_ = 0;
  u64 frame_start_ = 0;
  u64 stream_start_ = 0;
  u64 hashed_ = 0;
  bool break_due_ = false;
  bool finished_ = false;
};

writer::writer(byte_callback output, const writer_options& options)
    : state_(std::make_unique<state>(std::move(output), options)) {}
writer::~writer() = default;

void writer::on_phrase(const phrase& next) {
  state_->run([&] { state_->put(next); });
}
void writer::on_text(std::string_view text) {
  state_->run([&] { state_->put_text(text); });
}
void writer::on_frame_break() {
  state_->run([&] { state_->break_frame(); });
}
void writer::on_parsing_begin(lzend::parsing kind, std::uint64_t limit) {
  state_->run([&] { state_->begin_parsing(kind, limit); });
}
void writer::on_parsing_end() {
  state_->run([&] { state_->end_parsing(); });
}
void writer::add_member(std::string_view name, std::uint64_t size) {
  state_->run([&] { state_->add_member(name, size); });
}
void writer::finish() {
  state_->run([&] { state_->finish(); });
}

}  // namespace lzend
