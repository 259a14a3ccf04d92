#include "unwrap/strand_finder.hpp"

#include <utility>

#include "unwrap/dna.hpp"

namespace lzend::detail {
namespace {

constexpr u64 mer = 32;
/// Shorter lines have too few samples to tell, and gain too little.
constexpr u64 shortest_line = 200;
/// The lead that turns a line from its start, and the lead that ends a stretch within a line.
constexpr u64 first_lead = 2;
constexpr u64 later_lead = 6;
/// Samples are taken and looked up for so many bases at once, so that their cache misses overlap.
constexpr u64 bases_a_step = 2 * kibibyte;
/// Where the votes agree, it leaps over a sixteenth of the way for which they have, up to this.
constexpr u64 widest_leap = 128 * kibibyte;
constexpr u64 first_slots = bit(12);
constexpr u64 longest_probe = 8;

// Bits 1 and 2 of a letter tell the four bases apart, and bit 2 alone tells complements apart.
constexpr u64 base_bits = 6 * each_byte;
constexpr u64 complement_bits = 4 * each_byte;

/// Bit 1 of byte i is set if the six bases from `text + i` on are their own reverse complement.
u64 palindromes_at(const char* text) {
  u64 wrong = 0;
  for (u64 i = 0; i < 3; ++i)
    wrong |= load_word(text + i) ^ load_word(text + 5 - i) ^ complement_bits;
  return ~(wrong | wrong >> 1) & 2 * each_byte;
}

/// 0 for a 32-mer that is the same on both strands.
u64 key_of(const char* text) {
  u64 forward = 0;
  u64 backward = 0;
  for (u64 i = 0; i < 4; ++i) {
    const u64 bases = load_word(text + 8 * i) & base_bits;
    forward |= bases >> 1 << 2 * i;
    backward |= __builtin_bswap64(bases ^ complement_bits) >> 1 << 2 * (3 - i);
  }
  if (forward == backward) return 0;
  return mix(std::min(forward, backward) ^ golden, golden) << 2 | 2 | (forward < backward ? 0 : 1);
}

}  // namespace

/// Those of the 32-mers that start in [from, until), if that looks like DNA.
void strand_finder::take_samples(std::string_view text, u64 from, u64 until) {
  constexpr u64 middle = (mer - 6) / 2;
  samples_.clear();
  if (!is_dna(text.substr(from, 16)) && !is_dna(text.substr((from + until) / 2, 16))) return;
  for (u64 at = from; at < until && at + 8 + mer <= text.size(); at += 8) {
    for (u64 found = palindromes_at(&text[at + middle]); found != 0; found &= found - 1) {
      const u64 position = at + static_cast<u64>(std::countr_zero(found)) / 8;
      const u64 key = key_of(&text[position]);
      if (key == 0) continue;
      samples_.push_back({position, key});
      if (size_ != 0) prefetch(&slots_[multiply_high(key >> 1 << 1, size_)]);
    }
  }
}

/// The slot that has the key's 32-mer, or else a free one, or else one to take over.
u64 strand_finder::slot_of(u64 key) const {
  const u64 home = multiply_high(key >> 1 << 1, size_);
  for (u64 slot = home; slot < std::min(home + longest_probe, size_); ++slot) {
    if (slots_[slot] == 0 || (slots_[slot] ^ key) <= 1) return slot;
  }
  return home;
}

strand_finder::vote strand_finder::vote_of(u64 key) const {
  const u64 difference = size_ == 0 ? key : slots_[slot_of(key)] ^ key;
  return difference > 1 ? vote::unknown : difference == 0 ? vote::keep : vote::turn;
}

void strand_finder::enter(u64 key) {
  if (size_ == 0 || (2 * filled_ > size_ && 3 * size_ * sizeof(u64) <= most_memory_)) {
    const std::vector<u64> old(slots_.data(), slots_.data() + size_);
    size_ = std::max(2 * size_, first_slots);
    slots_.reset(size_);
    for (const u64 known : old) {
      if (known != 0) slots_[slot_of(known)] = known;
    }
  }
  u64& slot = slots_[slot_of(key)];
  filled_ += slot == 0 ? 1 : 0;
  if ((slot ^ key) > 1) slot = key;
}

void strand_finder::learn(std::string_view text) {
  for (u64 from = 0; from < text.size(); from += bases_a_step) {
    take_samples(text, from, std::min(from + bases_a_step, text.size()));
    for (const sample& next : samples_) enter(next.key);
  }
}

void strand_finder::find_in_line(std::string_view piece, u64 from, u64 until,
                                 std::vector<changed_stretch>& turns) {
  const u64 first_turn = turns.size();
  u64 start = from;
  const auto end_stretch = [&](u64 end) {
    if (turned_ && end > start) turns.push_back({start, end - start});
    start = end;
  };
  u64 lead = 0;
  u64 lead_start = 0;
  unknown_.clear();
  for (u64 done = from; done < until;) {
    const u64 leap = std::min(
        {confirmed_ / 16, widest_leap, (until - done) - std::min(until - done, bases_a_step)});
    const u64 at = done + leap;
    take_samples(piece.substr(0, until), at, std::min(at + bases_a_step, until));
    const vote same = turned_ ? vote::turn : vote::keep;
    const auto agreeing = static_cast<u64>(std::ranges::count_if(
        samples_, [&](const sample& next) { return vote_of(next.key) == same; }));
    const bool confirms = 2 * agreeing > samples_.size();
    confirmed_ = confirms ? confirmed_ + leap + bases_a_step : 0;
    if (!confirms && leap != 0) continue;  // What changed may lie in the part that it leapt over.
    done = at + bases_a_step;

    for (const sample& next : samples_) {
      const vote cast = vote_of(next.key);
      if (cast == vote::unknown) {
        unknown_.push_back(next);
      } else if ((cast == vote::turn) == turned_) {
        settled_ = settled_ || lead == 0;
        lead -= lead == 0 ? 0 : 1;
      } else {
        if (lead++ == 0) lead_start = settled_ ? next.position : start;
        if (lead < (settled_ ? later_lead : first_lead)) continue;
        end_stretch(lead_start);
        turned_ = !turned_;
        settled_ = true;
        lead = confirmed_ = 0;
      }
    }
  }
  end_stretch(until);

  u64 turn = first_turn;
  for (const sample& next : unknown_) {
    while (turn < turns.size() && turns[turn].end() <= next.position) ++turn;
    enter(next.key ^ (turn < turns.size() && turns[turn].first <= next.position ? 1 : 0));
  }
}

void strand_finder::find(std::string_view piece, std::vector<changed_stretch>& turns) {
  for (u64 from = 0; from < piece.size();) {
    const u64 until = std::min(piece.find('\n', from), piece.size());
    if (until - from >= shortest_line) find_in_line(piece, from, until, turns);
    if (until == piece.size()) return;
    turned_ = settled_ = false;
    confirmed_ = 0;
    from = until + 1;
  }
}

}  // namespace lzend::detail
