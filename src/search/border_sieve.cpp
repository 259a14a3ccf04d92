#include "search/border_sieve.hpp"

#include <bitset>

namespace lzend::detail {
namespace {

/// The sieve looks at this many bytes on each side of a border. Even in text of four letters, only
/// one border in several hundred passes that.
constexpr u64 sieve_depth = 4;
constexpr u64 sieve_batch = kin_order::batch_size;
static_assert(sieve_batch == 64, "a batch fills one doubtful_borders");

/// It follows the sources of a whole batch in turn, so that their cache misses overlap.
class border_sieve {
 public:
  border_sieve(const sequence_store& store, const string_finder& wanted)
      : store_(store), bits_(wanted) {}

  void sift(std::span<const placed_sequence> batch, doubtful_borders& out) {
    const placed_sequence* all = batch.data();  // The one after the batch may be read.
    u64 waiting = 0;
    for (u64 i = 0; i < batch.size(); ++i) {
      const u8* start = store_.literals() + all[i].literal;
      const u64 size = all[i + 1].literal - all[i].literal;
      runs_[i] = size == 1
                     ? literal_run{~bits_.others[*start], ~(bits_.others[*start] << 1), 1}
                     : literal_run{~ruled_out_after(start, size),
                                   ~ruled_out_before(start + size, size), std::min<u64>(size, 63)};
      const placed_sequence& next = all[i + 1];
      probes_[waiting] = {&next, next.source_start(), i, std::min<u64>(next.copy, sieve_depth)};
      prefetch(&store_[next.source]);
      waiting += static_cast<u64>((runs_[i].leaving &= bits_.crossings) != 0 && next.copy != 0);
    }
    look_right(waiting);

    // An occurrence that covers a whole run crosses both of its borders.
    waiting = 0;
    for (u64 i = 0; i < batch.size(); ++i) {
      literal_run& run = runs_[i];
      run.entering &= bits_.crossings & (run.leaving >> run.size | ending_within(run));
      open_[waiting] = i;
      waiting += static_cast<u64>((run.entering | run.leaving) != 0);
    }
    const std::span<const u64> open(open_.data(), std::exchange(waiting, 0));
    for (const u64 i : open) {
      probes_[waiting] = {&all[i], 0, i, sieve_depth};
      waiting += static_cast<u64>(runs_[i].entering != 0 && all[i].copy != 0);
    }
    look_left(waiting);
    for (const u64 i : open) {
      const literal_run& run = runs_[i];
      const u64 leaving = run.leaving & (run.entering << run.size | ~(~u64{1} << run.size));
      if ((run.entering & ending_within(run)) != 0) out.entered |= bit(i);
      if (leaving != 0) out.left |= bit(i);
    }
  }

 private:
  /// The literals of a sequence, with the border before them and the one behind them. Bit k of a
  /// border stays set as long as an occurrence may cross it with its first k bytes before it.
  struct literal_run {
    u64 entering;
    u64 leaving;
    u64 size;  // Or 63, if that is less.
  };
  /// A request for `count` bytes of a copy's source, to sift a border of the run number `run`.
  struct probe {
    const placed_sequence* copy;
    /// Looking right, this is where those bytes start. Looking left, it is how many bytes between
    /// them and the border are known already.
    u64 place;
    u64 run;
    u64 count;
  };
  /// The literals that a probe has led to. They start at `bytes` when looking right, and end there
  /// when looking left.
  struct answer {
    const u8* bytes;
    u64 known;
    u64 run;
    u64 count;
  };

  [[nodiscard]] u64 ending_within(const literal_run& run) const {
    return ~(bits_.crossings >> run.size);
  }

  [[nodiscard]] u64 ruled_out_after(const u8* bytes, u64 count) const {
    u64 bits = 0;
    if (count >= sieve_depth) {
      for (u64 i = 0; i < sieve_depth; ++i) bits |= bits_.others[bytes[i]] >> i;
      return bits;
    }
    for (u64 i = 0; i < count; ++i) bits |= bits_.others[bytes[i]] >> i;
    return bits;
  }

  // It takes the last byte again and again, which is quicker than a branch.
  [[nodiscard]] u64 ruled_out_before(const u8* end, u64 count) const {
    u64 bits = 0;
    for (u64 step = 1; step <= sieve_depth; ++step) {
      const u64 i = std::min(step, count);
      bits |= bits_.others[*(end - i)] << i;
    }
    return bits;
  }

  void look_right(u64 waiting) {
    u64 answered = 0;
    for (bool is_first = true; waiting != 0; is_first = false) {
      for (const probe& next : std::span(probes_).first(std::exchange(waiting, 0))) {
        const u64 from = next.place;
        const u64 run = next.run;
        const placed_sequence* here =
            &store_[is_first ? u64{next.copy->source} : store_.locate_source(*next.copy, from)];
        const u64 literals = here->literals_start();
        const u64 has_arrived = from >= literals ? 1 : 0;
        const u64 end = literals + (here[1].start - literals) * has_arrived;
        const u64 count = std::min(next.count, end - from);
        answers_[answered] = {store_.literals() + here->literal_at(from) * has_arrived, 0, run,
                              count};
        probes_[waiting] = {here, from - here->distance, run, count};
        prefetch(answers_[answered].bytes);
        prefetch(&store_[u64{here->source} + 1]);
        answered += has_arrived;
        waiting += 1 - has_arrived;
      }
    }
    for (const answer& next : std::span(answers_).first(answered))
      runs_[next.run].leaving &= ~ruled_out_after(next.bytes, next.count);
  }

  // Every copy ends at a literal, so each round brings a byte or more.
  void look_left(u64 waiting) {
    u64 answered = 0;
    while (waiting != 0) {
      for (const probe& next : std::span(probes_).first(std::exchange(waiting, 0))) {
        const u64 end = next.copy->source_end();
        const placed_sequence& here = store_[store_.last_source(*next.copy)];
        const u64 wanted = std::min<u64>(next.count, next.copy->copy);
        const u64 count = std::min(wanted, end - here.literals_start());
        answers_[answered++] = {store_.literals() + here.literal_at(end), next.place, next.run,
                                count};
        probes_[waiting] = {&here, next.place + count, next.run, wanted - count};
        waiting += static_cast<u64>(count != wanted) & static_cast<u64>(here.copy != 0);
      }
    }
    for (const answer& next : std::span(answers_).first(answered))
      runs_[next.run].entering &= ~(ruled_out_before(next.bytes, next.count) << next.known);
  }

  const sequence_store& store_;
  string_bits bits_;
  std::array<literal_run, sieve_batch> runs_{};
  std::array<u64, sieve_batch> open_{};
  std::array<probe, sieve_batch> probes_{};
  std::array<answer, sieve_batch * sieve_depth> answers_{};
};

}  // namespace

string_finder key_of(const string_finder& wanted) {
  constexpr u64 size = longest_sifted;
  const std::string_view text = wanted.text();
  std::string_view best;
  u64 most_pairs = 0;
  for (u64 end = 0; end < text.size();) {
    end = std::min(end + size, text.size());
    const std::string_view part = text.substr(end - std::min(end, size), size);
    std::bitset<4096> pairs;
    for (u64 i = 1; i < part.size(); ++i)
      pairs.set(static_cast<u64>(part[i - 1]) % 64 * 64 + static_cast<u64>(part[i]) % 64);
    if (pairs.count() < most_pairs) continue;
    most_pairs = pairs.count();
    best = part;
  }
  return string_finder(std::string(best), wanted.ignores_case());
}

string_bits::string_bits(const string_finder& wanted)
    : crossings(~u64{0} >> (longest_sifted - wanted.text().size()) & ~u64{1}) {
  others.fill(crossings | 1);
  for (u64 i = 0; i < wanted.text().size(); ++i) {
    const auto byte = static_cast<u8>(wanted.text()[i]);
    others[byte] &= ~bit(i);
    if (wanted.ignores_case() && byte >= 'a' && byte <= 'z') others[byte - 'a' + 'A'] &= ~bit(i);
  }
}

std::vector<doubtful_borders> sift_borders(const loaded_frame& frame, const string_finder& wanted,
                                           const search_limits& limits) {
  const sequence_store& store = frame.store;
  std::vector<doubtful_borders> all(divide_up(store.size(), sieve_batch));
  if (wanted.text().size() == 1) return all;
  frame.order.visit(limits.threads, [&] {
    return [&, sieve = border_sieve(store, wanted)](u64 first, u64 count) mutable {
      if (limits.is_late()) throw gives_up();
      sieve.sift({&store[first], count}, all[first / sieve_batch]);
    };
  });
  return all;
}

}  // namespace lzend::detail
