#include <utility>

#include "base/jobs.hpp"
#include "base/shares.hpp"
#include "codec/archive_decoder.hpp"
#include "codec/frame_speller.hpp"
#include "format/frame_loader.hpp"

namespace lzend::detail {
namespace {

/// How many bytes of groups may be read ahead, in the search for more literals to decode.
constexpr u64 most_waiting = 2 * mebibyte;
/// Each piece of text costs a descent to its start, so a smaller buffer is served from a spare one.
constexpr u64 smallest_direct_room = 16 * kibibyte;

/// Reads blocks ahead, so that other threads decode literals while this one spells text.
///
/// Only a frame's last block tells how large it is. So each frame starts in memory, and moves to a
/// spool with the first block that does not fit.
class packed_decoder final : public codec {
 public:
  explicit packed_decoder(decoding& shared)
      : shared_(shared),
        budget_(shared.options.memory),
        may_spool_(shared.may_spool && shared.options.handler == nullptr),
        origin_{shared.bytes.offset() - signature_size, file_format::version_2},
        jobs_(shared.options.threads) {}

  bool process(std::string_view& input, char*& output, char* output_end, bool last) override {
    for (;;) {
      const u64 copied = spare_.copy(output, static_cast<u64>(output_end - output), spare_sent_);
      output += copied;
      spare_sent_ += copied;
      if (spare_sent_ < spare_.size()) return false;
      const bool starved = read_ahead(input, last);
      if (starved && !jobs_.empty()) return false;
      if (has_text()) {
        if (output == output_end) return false;
        send(output, output_end);
      } else if (!waiting_.empty()) {
        use_next_block();
      } else if (failure_) {
        if (frame() == nullptr || !frame()->release()) std::rethrow_exception(failure_);
      } else {
        return order_.is_finished();
      }
    }
  }

 private:
  struct literal_job {
    std::string payload;
    block_loader loader;
    byte_buffer literals;
  };

  struct waiting_block {
    block_kind kind;
    u64 offset;
    std::string payload;  // Empty if a job has it.
  };

  /// Where the blocks of the frame that is being read go.
  enum class place { memory, spool, nowhere };

  [[nodiscard]] frame_speller* frame() const { return shared_.frame.speller(); }
  [[nodiscard]] bool has_text() const { return frame() != nullptr && frame()->has_text(); }

  [[nodiscard]] bool may_read_ahead() const {
    if (failure_ || order_.is_finished()) return false;
    if (waiting_.empty() && !has_text()) return true;
    return place_ == place::memory && jobs_.threaded() && !jobs_.full() &&
           waiting_bytes_ < std::min(most_waiting, shares::waiting_groups(spare_memory_)) &&
           (waiting_.empty() || waiting_.back().kind != block_kind::frame_end);
  }

  /// True if it wants more input. A fault is kept back until the text before it has been delivered.
  bool read_ahead(std::string_view& input, bool last) try {
    while (may_read_ahead()) {
      const auto size = shared_.bytes.peek_block_size(input, last, origin_.version);
      if (size && !is_in_frame_ && starts_frame(input)) begin_frame();
      if (size && 3 * *size > budget_ &&
          shared_.bytes.held().size() > shares::oversized_block(budget_)) {
        refuse(is_in_frame_ ? entry() : frame_entry(), 3 * *size);
      }
      const auto whole = size ? shared_.bytes.peek_block(input, last, origin_) : std::nullopt;
      if (!whole) return true;
      take(*whole);
      shared_.bytes.drop(input, whole->size());
    }
    return false;
  } catch (const error&) {
    failure_ = std::current_exception();
    return false;
  }

  /// It goes by the kind of the next block, so that the last frame can leave before that is held.
  [[nodiscard]] bool starts_frame(std::string_view& input) const {
    return order_.has_header() && (!order_.base() || order_.frames().empty()) &&
           static_cast<block_kind>(shared_.bytes.peek(input, 1)->front()) == block_kind::literals;
  }

  void begin_frame() {
    is_in_frame_ = true;
    if (!order_.base()) return shared_.frame.begin();
    const bool follows =
        shared_.frame.begin_after(*order_.base(), shared_.bases, shared_.options, may_spool_);
    if (!follows && shared_.options.handler != nullptr) throw_hidden_sources();
    if (frame() != nullptr && frame()->spool() != nullptr) place_ = place::spool;
  }

  void take(const block& next) {
    const block_order::role role = order_.take(next);
    if (role == block_order::role::content) take_content(next);
    if (role == block_order::role::frame_end) take_frame_end(next);
  }

  [[nodiscard]] const frame_entry& entry() const { return shared_.frame.entry(); }

  void take_content(const block& next) {
    shared_.frame.add(order_.open_frame().blocks().back(), next.offset);
    const block_totals totals = entry().blocks().back().totals;
    place_ = choose_place();
    if (place_ == place::nowhere) return;
    if (frame() == nullptr) shared_.frame.open(std::move(new_spool_), shared_.options);
    if (place_ == place::memory) share_memory();
    if (totals.is_group() || place_ == place::spool) {
      waiting_.push_back({next.kind, next.offset, std::string(next.payload)});
      waiting_bytes_ += next.payload.size() + cache_line;
      return;
    }
    jobs_.next().payload = next.payload;
    jobs_.start(totals.literals, [offset = next.offset](literal_job& job) {
      job.loader.literals({block_kind::literals, job.payload, offset}, job.literals);
    });
    waiting_.push_back({next.kind, next.offset, {}});
  }

  /// A frame that goes nowhere is read on to its end even so, which tells how much would be enough.
  place choose_place() {
    if (place_ == place::memory && entry().decode_memory() <= budget_) return place::memory;
    if (place_ == place::nowhere || !may_spool_ || spooled_text::least_memory(entry()) > budget_)
      return place::nowhere;
    if (place_ == place::spool) return place::spool;
    try {
      new_spool_ = std::make_unique<spooled_text>(shared_.options.threads);
    } catch (const error& problem) {
      lack_of_spool_ = "its blocks " + std::string(problem.what()) + ". Without one, decoding";
      may_spool_ = false;
      return place::nowhere;
    }
    return place::spool;
  }

  [[noreturn]] void refuse(const frame_entry& blocks, u64 at_least) const {
    const u64 whole = blocks.decode_memory();
    const u64 spooled = spooled_text::least_memory(blocks);
    const u64 least = whole <= budget_ ? spooled : std::min(whole, spooled);
    throw memory_error(may_spool_ || spooled > budget_ || shared_.options.handler != nullptr
                           ? "decoding"
                           : lack_of_spool_,
                       std::max(at_least, may_spool_ ? least : whole), budget_);
  }

  /// What the frame does not need goes to a larger ring, to groups that wait, and to more threads.
  void share_memory() {
    spare_memory_ = budget_ - entry().decode_memory();
    frame()->limit_ring(
        std::max(std::bit_floor(shares::decoder_ring(spare_memory_)), frame_entry::smallest_ring));
    jobs_.fit(shares::decoder_threads(spare_memory_), entry().block_memory());
  }

  void take_frame_end(const block& next) {
    if (std::exchange(place_, place::memory) == place::nowhere) refuse(entry(), 0);
    is_in_frame_ = false;
    waiting_.push_back({next.kind, next.offset, {}});
  }

  void use_next_block() {
    if (waiting_.front().kind == block_kind::frame_end && frame()->release()) return;
    const waiting_block next = std::move(waiting_.front());
    waiting_.pop_front();
    if (next.kind == block_kind::frame_end) {
      frame()->expect_checked(next.offset);
      return jobs_.release();
    }
    if (next.kind == block_kind::literals && !jobs_.empty())
      return frame()->store()->add_literals(jobs_.finish().literals.view());

    waiting_bytes_ -= next.payload.size() + cache_line;
    // No block is read ahead of one for the spool, so that is the newest of the open frame.
    if (new_spool_ && waiting_.empty()) {
      jobs_.release();
      frame()->move_to(std::move(new_spool_),
                       std::span(entry().blocks()).first(entry().blocks().size() - 1));
    }
    const block from{next.kind, next.payload, next.offset};
    spooled_text* spool = frame()->spool();
    if (spool != nullptr) spool->fit(entry(), budget_);
    is_group(next.kind) ? use_group(from)
                        : spool->add_literals(from, entry().blocks().back().totals);
    if (spool != nullptr && frame()->has_batch(budget_)) frame()->release();
  }

  void use_group(const block& from) {
    sequence_group next = loader_.group(from, order_.limit(), frame()->size());
    phrase_handler* handler = shared_.options.handler;
    if (handler != nullptr && !next.layout.is_plain()) throw_unwrapped();
    const bool is_first = frame()->size() == 0;
    const u64 count = next.sequences.size();
    u64 literals = 0;
    u64 longest = 0;
    for (const sequence& own : next.sequences) {
      literals += own.literals;
      longest = std::max(longest, own.copy + 1);
    }
    shared_.frame.note(next);
    frame()->add_group(from, std::move(next));
    if (is_first) shared_.begin_frame();
    shared_.tally.phrases += literals;
    shared_.tally.longest_phrase = std::max(shared_.tally.longest_phrase, longest);
    if (handler == nullptr) return;
    const sequence_store& store = *frame()->store();
    for (u64 index = store.size() - count; index < store.size(); ++index) {
      store.spell(index, shared_.tally.phrases - store.used_literals(),
                  [&](const phrase& own) { handler->on_phrase(own); });
    }
  }

  void send(char*& output, char* output_end) {
    std::span<char> room(output, output_end);
    const bool direct = room.size() >= smallest_direct_room;
    spare_.resize(direct ? 0 : smallest_direct_room);
    spare_sent_ = 0;
    if (!direct) room = spare_;
    const u64 size = frame()->spell({as_bytes(room.data()), room.size()});
    if (size != 0 && shared_.options.handler != nullptr) {
      shared_.options.handler->on_text({room.data(), size});
    }
    if (direct) {
      output += size;
    } else {
      spare_.resize(size);
    }
  }

  decoding& shared_;
  u64 budget_;
  std::string lack_of_spool_ = "without a temporary file, decoding";
  bool may_spool_;  // Phrases can only be spelled from a frame in memory.
  archive_origin origin_;

  // What has been read.
  block_order order_{origin_};
  bool is_in_frame_ = false;
  place place_ = place::memory;
  std::exception_ptr failure_;

  // What has not been used yet.
  std::deque<waiting_block> waiting_;
  u64 waiting_bytes_ = 0;
  u64 spare_memory_ = 0;
  job_pool<literal_job> jobs_;
  block_loader loader_;
  std::unique_ptr<spooled_text> new_spool_;  // Until the blocks before its first have been used.
  std::string spare_;
  u64 spare_sent_ = 0;
};

}  // namespace

std::unique_ptr<codec> make_packed_decoder(decoding& shared) {
  return std::make_unique<packed_decoder>(shared);
}

}  // namespace lzend::detail
