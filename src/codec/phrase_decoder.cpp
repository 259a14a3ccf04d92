#include <utility>

#include "base/content_hash.hpp"
#include "codec/archive_decoder.hpp"
#include "codec/tallying_writer.hpp"
#include "expand/phrase_store.hpp"

namespace lzend::detail {
namespace {

/// Each piece of text costs a search for its end, so a smaller buffer is served from a whole piece.
constexpr u64 smallest_direct_piece = 32 * kibibyte;

/// Reads phrases into a store until a piece of text is covered, and then reads that from the store.
class phrase_decoder final : public codec {
 public:
  phrase_decoder(decoding& shared, std::unique_ptr<phrase_stream> phrases)
      : shared_(shared),
        account_(shared.options.memory),
        handler_(shared.options.handler),
        reader_(std::move(phrases)) {}

  bool process(std::string_view& input, char*& output, char* output_end, bool last) override {
    for (;;) {
      const u64 copied = spare_.copy(output, static_cast<u64>(output_end - output), spare_sent_);
      output += copied;
      spare_sent_ += copied;
      if (spare_sent_ < spare_.size()) return false;
      read_ahead(input, last);
      if (unsent() != 0) {
        if (output == output_end) return false;
        send(output, output_end);
      } else if (failure_) {
        std::rethrow_exception(failure_);
      } else if (event_ == event::frame_end) {
        end_frame();
      } else {
        return event_ == event::finished;
      }
    }
  }

 private:
  using event = phrase_stream::event;

  [[nodiscard]] u64 unsent() const { return store_ ? store_->text_size() - sent_ : 0; }

  // A fault is kept back until the text before it has been delivered.
  void read_ahead(std::string_view& input, bool last) try {
    while (!failure_ && unsent() < text_piece && event_ != event::frame_end &&
           event_ != event::finished) {
      event_ = reader_->next(input, last);
      if (event_ == event::needs_input) return;
      if (event_ == event::group && !too_large_) take(reader_->group());
    }
  } catch (const data_error&) {
    failure_ = std::current_exception();
  }

  void take(const phrase_group& group) {
    if (group.count == 0) return;
    try {
      if (!store_) {
        shared_.begin_frame();
        frame_start_ = shared_.tally.phrases;
        store_.emplace(account_);
      }
      group.append_to(*store_);
    } catch (const over_budget&) {
      // Reading on to the frame's end costs no memory, and tells how much would be enough.
      too_large_ = true;
      return;
    }
    for (const frame_phrase& next : group.all()) {
      count_phrase(shared_.tally, next.length);
      if (handler_ != nullptr) handler_->on_phrase(next.in_stream(frame_start_));
    }
  }

  void send(char*& output, const char* output_end) {
    const auto room = static_cast<u64>(output_end - output);
    const bool direct = room >= std::min(unsent(), smallest_direct_piece);
    const u64 size = std::min({unsent(), text_piece, direct ? room : text_piece});
    spare_.resize(direct ? 0 : size);
    spare_sent_ = 0;
    char* target = direct ? output : spare_.data();
    store_->read(sent_, {as_bytes(target), size});
    sent_ += size;
    hash_.add({target, size});
    if (handler_ != nullptr) handler_->on_text({target, size});
    if (direct) output += size;
  }

  void end_frame() {
    const phrase_stream::frame_summary& summary = reader_->summary();
    if (too_large_) {
      throw memory_error("decoding", phrase_store::budget_for(summary.memory), account_.budget());
    }
    if (const u64 hash = hash_.take(); hash != summary.content_hash.value_or(hash)) {
      throw_damaged("wrong checksum of the text, in the frame that ends", summary.offset);
    }
    store_.reset();
    sent_ = 0;
    event_ = event::needs_input;
  }

  decoding& shared_;
  memory_account account_;
  phrase_handler* handler_;
  std::unique_ptr<phrase_stream> reader_;
  event event_ = event::needs_input;
  std::exception_ptr failure_;
  std::optional<phrase_store> store_;
  content_hash hash_;
  u64 frame_start_ = 0;
  u64 sent_ = 0;
  bool too_large_ = false;
  std::string spare_;
  u64 spare_sent_ = 0;
};

}  // namespace

std::unique_ptr<codec> make_phrase_decoder(decoding& shared,
                                           std::unique_ptr<phrase_stream> phrases) {
  return std::make_unique<phrase_decoder>(shared, std::move(phrases));
}

}  // namespace lzend::detail
