#include "unwrap/dna_aligner.hpp"

#include <utility>

#include "base/stopping.hpp"
#include "unwrap/dna.hpp"

namespace lzend::detail {
namespace {

constexpr u64 sample_step = 4 * kibibyte;
constexpr u64 dna_sample = 64;
/// A shorter run in the other case is changed only amid DNA, so that words in headers are not.
constexpr u64 shortest_lone_run = 16;
/// Keeps a block's stretches below the count that the format allows.
constexpr u64 least_gap = 4;

}  // namespace

dna_aligner::probe dna_aligner::look_at(std::string_view piece) {
  constexpr u64 case_bits = 0x2020202020202020;
  probe found;
  for (u64 at = std::min(sample_step, piece.size()) / 2; at + dna_sample <= piece.size();
       at += sample_step) {
    if (!is_dna(piece.substr(at, dna_sample))) continue;
    u64 any = 0;
    u64 all = case_bits;
    for (u64 i = 0; i < dna_sample; i += 8) {
      any |= load_word(&piece[at + i]) & case_bits;
      all &= load_word(&piece[at + i]);
    }
    found.small += any != 0 ? 1 : 0;
    found.capitals += all != case_bits ? 1 : 0;
  }
  if (!in_capitals_ && found.capitals + found.small != 0) in_capitals_ = found.capitals != 0;
  return found;
}

void dna_aligner::learn(std::string_view text) {
  for (u64 from = 0; from < text.size(); from += changed_stretch::farthest_shift) {
    const std::string_view piece = text.substr(from, changed_stretch::farthest_shift);
    check_stop();
    if (finds_dna_in(piece)) strands_.learn(piece);
  }
}

void dna_aligner::find_other_case(std::string_view piece) {
  const char first = *in_capitals_ ? 'a' : 'A';
  const auto is_other = [&](char byte) { return static_cast<u8>(byte - first) < 26; };
  for (const auto* at = piece.begin();
       (at = std::find_if(at, piece.end(), is_other)) != piece.end();) {
    const auto start = static_cast<u64>(at - piece.begin());
    const std::string_view run(at, std::find_if_not(at, piece.end(), is_other));
    at = run.end();
    const u64 before = std::min(start, shortest_lone_run);
    const bool amid = std::ranges::all_of(piece.substr(start - before, before), is_dna_letter);
    if ((amid || run.size() >= shortest_lone_run) &&
        2 * static_cast<u64>(std::ranges::count_if(run, is_dna_letter)) > run.size() &&
        (cases_.empty() || cases_.back().end() + least_gap <= start)) {
      cases_.push_back({start, run.size()});
    }
  }
}

std::string_view dna_aligner::align(std::string_view piece) {
  turns_.clear();
  cases_.clear();
  const u64 start = std::exchange(position_, position_ + piece.size());
  const probe found = look_at(piece);
  if (found.capitals + found.small == 0) return piece;
  mixed_ = mixed_ || (*in_capitals_ ? found.small : found.capitals) != 0;
  if (mixed_) find_other_case(piece);
  strands_.find(piece, turns_);
  if (turns_.empty() && cases_.empty()) return piece;

  changed_ = piece;
  const std::span<u8> bytes(as_bytes(changed_.data()), changed_.size());
  for (changed_stretch& next : cases_) {
    swap_case(bytes.subspan(next.first, next.size));
    next.first += start;
  }
  for (changed_stretch& next : turns_) {
    turn_round(bytes.subspan(next.first, next.size));
    next.first += start;
  }
  return changed_;
}

}  // namespace lzend::detail
