#include <map>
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

/// Reads blocks ahead, so that other threads decode literals while this one spells text. It
/// compares the directory with the blocks that went by, so an archive that reads from front to back
/// gives the same text through its index.
class packed_decoder final : public codec {
 public:
  explicit packed_decoder(decoding& shared)
      : shared_(shared),
        budget_(shared.options.memory),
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
      if (frame_ && frame_->has_text()) {
        if (output == output_end) return false;
        send(output, output_end);
      } else if (!waiting_.empty()) {
        use_next_block();
      } else if (failure_) {
        std::rethrow_exception(failure_);
      } else {
        return finished_;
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
    std::string payload;  // Of a group.
  };

  [[nodiscard]] bool may_read_ahead() const {
    if (failure_ || finished_) return false;
    if (waiting_.empty() && !(frame_ && frame_->has_text())) return true;
    return jobs_.threaded() && !jobs_.full() &&
           waiting_bytes_ < std::min(most_waiting, shares::waiting_groups(spare_memory_)) &&
           (waiting_.empty() || waiting_.back().kind != block_kind::frame_end);
  }

  /// True if it wants more input. A fault is kept back until the text before it has been delivered.
  bool read_ahead(std::string_view& input, bool last) try {
    while (may_read_ahead()) {
      const auto size = shared_.bytes.peek_block_size(input, last, origin_.version);
      if (size && 3 * *size > budget_ &&
          shared_.bytes.held().size() > shares::oversized_block(budget_)) {
        throw memory_error("decoding", std::max(3 * *size, entry_.decode_memory()), budget_);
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

  void take(const block& next) {
    if (!header_) {
      header_ = packed_header::read(next);
    } else if (ending_.begun()) {
      take_ending(next);
    } else if (next.kind == block_kind::literals || is_group(next.kind)) {
      take_content(next);
    } else if (const std::optional<mark> found = mark::of(next)) {
      found->visit_members([](const std::string& /*name*/, extent /*text*/) {});
      if (found->before != found->after) {
        marks_[next.offset - origin_.start] = {found->before, found->after};
      }
    } else if (!is_skippable(next.kind)) {
      entry_.blocks().empty() ? take_ending(next) : take_frame_end(next);
    }
  }

  void take_content(const block& next) {
    const block_entry entry = block_entry::of(next, origin_);
    entry_.add(entry, next.offset);
    // Reading on to the frame's end costs no memory, and tells how much would be enough.
    if (entry_.decode_memory() > budget_) return;
    share_memory();
    if (entry.totals.is_group()) {
      waiting_.push_back({next.kind, next.offset, std::string(next.payload)});
      waiting_bytes_ += next.payload.size() + cache_line;
      return;
    }
    jobs_.next().payload = next.payload;
    jobs_.start(entry.totals.literals, [offset = next.offset](literal_job& job) {
      job.loader.literals({block_kind::literals, job.payload, offset}, job.literals);
    });
    waiting_.push_back({next.kind, next.offset, {}});
  }

  /// What the frame does not need goes to a larger ring, to groups that wait, and to more threads.
  void share_memory() {
    spare_memory_ = budget_ - entry_.decode_memory();
    if (!frame_) frame_.emplace();
    frame_->limit_ring(
        std::max(std::bit_floor(shares::decoder_ring(spare_memory_)), frame_entry::smallest_ring));
    jobs_.fit(shares::decoder_threads(spare_memory_), entry_.block_memory());
  }

  void take_frame_end(const block& next) {
    next.fields(block_kind::frame_end).expect_end();
    entry_.expect_whole(next.offset);
    if (entry_.decode_memory() > budget_) {
      throw memory_error("decoding", entry_.decode_memory(), budget_);
    }
    frames_.push_back(std::exchange(entry_, {}));
    waiting_.push_back({next.kind, next.offset, {}});
  }

  void take_ending(const block& next) {
    if (!ending_.take(next, origin_.start)) return;
    const auto directory = packed_directory::read(ending_, origin_.start, false);
    member_prefix reached;
    bool agrees = directory.frames == frames_;
    for (const u64 position : directory.noted.marks) {
      agrees = agrees && marks_.contains(position) && marks_[position].first == reached;
      reached = marks_[position].second;
    }
    if (!agrees || reached != directory.noted.prefix) {
      throw_directory_differs(ending_.directory().offset());
    }
    finished_ = true;
  }

  void use_next_block() {
    const waiting_block next = std::move(waiting_.front());
    waiting_.pop_front();
    if (next.kind == block_kind::literals) {
      frame_->store().add_literals(jobs_.finish().literals.view());
    } else if (is_group(next.kind)) {
      waiting_bytes_ -= next.payload.size() + cache_line;
      use_group(loader_.group({next.kind, next.payload, next.offset}, header_->limit,
                              frame_->store().text_size()),
                next.offset);
    } else {
      frame_->expect_checked(next.offset);
      frame_.reset();
      jobs_.release();
    }
  }

  void use_group(sequence_group next, u64 offset) {
    phrase_handler* handler = shared_.options.handler;
    if (handler != nullptr && !next.layout.is_plain()) throw_unwrapped();
    const sequence_store& store = frame_->store();
    const u64 first = store.size();
    frame_->add_group(std::move(next), offset);
    if (first == 0) shared_.begin_frame();
    const u64 before = shared_.tally.phrases - store[first].literal;
    shared_.tally.phrases = before + store.used_literals();
    for (u64 index = first; index < store.size(); ++index) {
      shared_.tally.longest_phrase =
          std::max<u64>(shared_.tally.longest_phrase, u64{store[index].copy} + 1);
      if (handler == nullptr) continue;
      store.spell(index, before, [&](const phrase& own) { handler->on_phrase(own); });
    }
  }

  void send(char*& output, char* output_end) {
    std::span<char> room(output, output_end);
    const bool direct = room.size() >= smallest_direct_room;
    spare_.resize(direct ? 0 : smallest_direct_room);
    spare_sent_ = 0;
    if (!direct) room = spare_;
    const u64 size = frame_->spell({as_bytes(room.data()), room.size()});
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
  archive_origin origin_;

  // What has been read.
  std::optional<packed_header> header_;
  std::vector<frame_entry> frames_;
  frame_entry entry_;
  std::map<u64, std::pair<member_prefix, member_prefix>> marks_;  // By position.
  ending_reader ending_;
  std::exception_ptr failure_;
  bool finished_ = false;

  // What has not been used yet.
  std::deque<waiting_block> waiting_;
  u64 waiting_bytes_ = 0;
  u64 spare_memory_ = 0;
  job_pool<literal_job> jobs_;
  block_loader loader_;
  std::optional<frame_speller> frame_;
  std::string spare_;
  u64 spare_sent_ = 0;
};

}  // namespace

std::unique_ptr<codec> make_packed_decoder(decoding& shared) {
  return std::make_unique<packed_decoder>(shared);
}

}  // namespace lzend::detail
