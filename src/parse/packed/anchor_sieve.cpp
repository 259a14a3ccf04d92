#include "parse/packed/anchor_sieve.hpp"

namespace lzend::detail {
namespace {

constexpr u64 sifted_at_once = 2048;

}  // namespace

// The old literals may have been of any kind.
anchor_sieve::anchor_sieve(std::string text) {
  const u64 end = text.size() - std::min(text.size(), anchor::gram - 1);
  text.append(anchor_overread, '\0');
  std::vector<anchor> batch;
  for (const u8 density : {thresholds::usual_density, thresholds::high_density}) {
    for (u64 at = 0; at < end; at += sifted_at_once) {
      batch.clear();
      find_anchors(loops_, as_bytes(&text[at]), at, std::min(end - at, sifted_at_once), density,
                   batch);
      for (const anchor& next : batch) hashes_.push_back(next.hash);
    }
    std::ranges::sort(hashes_);
    hashes_.erase(std::unique(hashes_.begin(), hashes_.end()), hashes_.end());
  }
  filter_.resize(std::bit_ceil(hashes_.size() / 4 + 1));
  for (const u64 hash : hashes_) filter_[word_of(hash)] |= bits_of(hash);
}

void anchor_sieve::sift(std::string_view literals, text_judge judge, findings& out) const {
  out.places.resize(size());
  for (const u32 number : out.found) out.places[number] = 0;
  out.found.clear();
  std::vector<anchor> batch;
  const u64 end = literals.size() - std::min(literals.size(), anchor_overread);
  for (u64 at = 0; at < end; at += sifted_at_once) {
    judge.look_at_old(at, literals.substr(at));
    batch.clear();
    find_anchors(loops_, as_bytes(&literals[at]), at, std::min(end - at, sifted_at_once),
                 judge.least().density, batch);
    for (const anchor& next : batch) {
      if ((bits_of(next.hash) & ~filter_[word_of(next.hash)]) != 0) continue;
      const auto known = std::ranges::lower_bound(hashes_, next.hash);
      if (known == hashes_.end() || *known != next.hash) continue;
      const auto number = static_cast<u32>(known - hashes_.begin());
      if (out.places[number] == 0) out.found.push_back(number);
      out.places[number] = static_cast<u32>(next.position + 1);
    }
  }
}

}  // namespace lzend::detail
