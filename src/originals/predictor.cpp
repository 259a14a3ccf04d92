#include "originals/predictor.hpp"

#include "base/stopping.hpp"

namespace lzend::detail::deflate {
namespace {

/// How many bytes the positions of a long chain agree in. Every hash looks at fewer.
constexpr u32 long_key = 5;
constexpr u32 long_bits = 15;
/// With fewer steps, the long chains cost more than they save.
constexpr u32 least_chain_for_long = 64;
constexpr u32 entered_ahead = 2048;
constexpr u32 no_link = 0xFFFF;

/// CRC-32C is linear, so that of four bytes is the sum of these, one for each byte and its place.
constexpr auto crc_parts = [] {
  std::array<std::array<u16, 256>, sizeof(u32)> parts{};
  for (u32 place = 0; place < parts.size(); ++place) {
    for (u32 byte = 0; byte < 256; ++byte) {
      u32 crc = byte << 8 * place;
      for (int step = 0; step < 32; ++step) crc = crc / 2 ^ (crc % 2 != 0 ? 0x82F63B78 : 0);
      parts[place][byte] = static_cast<u16>(crc);
    }
  }
  return parts;
}();

template <class Word>
Word load_as(const u8* bytes) {
  Word word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

template <hash_kind Kind>
u32 hash_at(const u8* bytes, u32 shift) {
  if constexpr (Kind == hash_kind::shifted) {
    return (u32{bytes[0]} << shift ^ bytes[1]) << shift ^ bytes[2];
  } else if constexpr (Kind == hash_kind::multiplied) {
    return (load_as<u32>(bytes) + 1) * 66521 >> 16;
  } else {
    const u32 of_three = crc_parts[0][bytes[0]] ^ crc_parts[1][bytes[1]] ^ crc_parts[2][bytes[2]];
    return Kind == hash_kind::crc_of_three ? of_three : of_three ^ crc_parts[3][bytes[3]];
  }
}

}  // namespace

void predictor::start(const search_rules& rules, const stretch& source, u32 first, u32 position) {
  rules_ = rules;
  skips_ = rules.skips();
  has_long_chains_ = !skips_ && rules.chain >= least_chain_for_long && rules.nice >= long_key;
  text_ = as_bytes(source.text.data());
  size_ = source.text_end();
  first_ = entered_ = first;
  floor_ = first + 1;  // To zlib, the position 0 means none.
  at_ = position;
  skipped_until_ = next_refill_ = pending_at_ = 0;
  pending_ = {};
  links_.resize(ring);
  long_links_.resize(has_long_chains_ ? ring : long_links_.size());
  ranks_.resize(long_links_.size());
  clear_chains();
}

void predictor::clear_chains() {
  heads_.assign(bit(rules_.bits), 0);
  if (has_long_chains_) long_heads_.assign(bit(long_bits), 0);
}

void predictor::rehearse(u32 end) {
  for (u64 step = 0; at_ < end; ++step) {
    check_stop_at(step, bit(12));
    advance(predict(end));
  }
}

// Refills lie a window apart, so that their work is in proportion to the text.
void predictor::end_part(u32 text_end, block_end how) {
  at_ = text_end;
  if (how == block_end::forget) floor_ = at_ + 1;
  if (how == block_end::flush && at_ != 0 && std::exchange(skipped_until_, 0) == at_)
    entered_ = at_ - entered_late;
  if (how != block_end::refill || !skips_ || at_ < next_refill_) return;
  next_refill_ = at_ + window;
  entered_ = first_;
  skipped_until_ = 0;
  clear_chains();
}

template <hash_kind Kind>
void predictor::enter(u32 end) {
  const u32 shift = (rules_.bits + 2) / 3;
  const u32 mask = (1U << rules_.bits) - 1;
  const u8* const text = text_;
  u32* const heads = heads_.data();
  u16* const links = links_.data();
  const auto link = [](u32& head, u32 at) {
    return static_cast<u16>(std::min(at + ring - std::exchange(head, at + ring), no_link));
  };
  if (!has_long_chains_) {
    for (u32 at = entered_; at < end; ++at)
      links[at % ring] = link(heads[hash_at<Kind>(text + at, shift) & mask], at);
    return;
  }
  for (u32 at = entered_; at < end; ++at) {
    const u16 distance = links[at % ring] = link(heads[hash_at<Kind>(text + at, shift) & mask], at);
    const u64 key = (load_word(text + at) << 8 * (8 - long_key)) * golden >> (64 - long_bits);
    long_links_[at % ring] = link(long_heads_[key], at);
    // With no link, any rank will do.
    ranks_[at % ring] = static_cast<u16>(ranks_[(at - distance) % ring] + 1);
  }
}

void predictor::enter_until(u32 end) {
  if (end <= entered_) return;
  if (at_ > entered_ + window) entered_ = at_ - window;
  if (!skips_) end = std::min(end + entered_ahead, size_);
  switch (rules_.hash) {
    case hash_kind::shifted:
      enter<hash_kind::shifted>(end);
      break;
    case hash_kind::crc_of_three:
      enter<hash_kind::crc_of_three>(end);
      break;
    case hash_kind::crc_of_four:
      enter<hash_kind::crc_of_four>(end);
      break;
    default:
      enter<hash_kind::multiplied>(end);
  }
  entered_ = end;
}

/// A copy that is longer than `best`, or else a literal.
token predictor::search(u32 at, u32 best, u32 end) {
  enter_until(at + 1);
  const u32 most = std::min(longest_copy, end - at);
  const u32 nearest = links_[at % ring];
  if (best >= most || at <= floor_) return {};
  // Only the first step may go the whole way.
  const u32 farthest = std::min(at - floor_, rules_.reach - (nearest == rules_.reach ? 0 : 1));
  u32 steps = best >= rules_.good ? rules_.chain / 4 : rules_.chain;
  u32 enough = std::min(rules_.nice, most);
  const u8* const here = text_ + at;
  token found;
  const auto ends_search = [&](u32 distance, u32 to_beat) {
    const u32 length = shared_bytes(here, distance, most);
    if (length <= to_beat) return false;
    found = copy_of(best = length, distance);
    return length >= enough;
  };

  if (has_long_chains_ && most >= long_key) {
    const u16 rank = ranks_[at % ring];
    u32 to_beat = std::max(best, long_key - 1);
    for (u32 distance = long_links_[at % ring]; distance <= farthest;) {
      const u32 place = (at - distance) % ring;
      const u8* const there = here - distance;
      if (static_cast<u16>(rank - ranks_[place]) > steps &&
          load_as<u32>(there) == load_as<u32>(here))
        break;
      if (load_as<u32>(there + to_beat - 3) == load_as<u32>(here + to_beat - 3)) {
        if (ends_search(distance, to_beat)) break;
        to_beat = std::max(to_beat, best);
      }
      distance += long_links_[place];
    }
    if (best >= long_key - 1) return found.length < rules_.least ? token{} : found;
    enough = long_key - 1;
  }
  for (u32 distance = nearest; distance <= farthest && steps-- != 0;) {
    const u8* const there = here - distance;
    if (load_as<u16>(there + best - 1) == load_as<u16>(here + best - 1) &&
        ends_search(distance, best)) {
      break;
    }
    distance += links_[(at - distance) % ring];
  }
  const bool is_too_far = found.length == shortest_copy && found.distance > rules_.short_reach;
  return is_too_far || found.length < rules_.least ? token{} : found;
}

token predictor::predict(u32 end) {
  const token here =
      pending_at_ == at_ && pending_.is_copy() ? pending_ : search(at_, shortest_copy - 1, end);
  if (!rules_.is_lazy || !here.is_copy() || here.length >= rules_.threshold) return here;
  const token later = search(at_ + 1, here.length, end);
  if (!later.is_copy()) return here;
  pending_ = later;
  pending_at_ = at_ + 1;
  return {};
}

}  // namespace lzend::detail::deflate
