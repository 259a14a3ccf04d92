#include "parse/packed/epochs.hpp"

#include <algorithm>
#include <utility>

#include "parse/packed/anchor_table.hpp"

namespace lzend::detail {
namespace {

// These were found by trying, on kernels, on many versions of scripts and of a program, and on
// logs. They trade size against the blocks that are decoded.

/// Two epochs and the new text fit the cache together.
constexpr u64 epoch_weight(u64 cache) { return cache / 8 * 3; }

/// Earlier epochs are open if they would save the weight divided by this. A first version of source
/// code or of a program stays far below it.
constexpr u64 opening_gain = 16;
constexpr u64 gain_interval = 2 * mebibyte;

/// A fresh start may cost a whole cache of literals, so it waits until hunger has cost a part of
/// that.
constexpr u64 most_hunger(u64 cache) { return cache / 16; }
/// Each byte of text with no lack of credit takes this fraction of a byte off the hunger.
constexpr u64 recovery = 64;
/// A fresh start ends early once its text is this many times its weight, and so repeats itself.
constexpr u64 repeating = 4;

}  // namespace

void epochs::move_on(u64 position, u64 weight, u64 cache, bool was_starved) {
  // A match may take back a little of what came before it.
  const point now{std::max(position, last_.position), std::max(weight, last_.weight)};
  watch_hunger(now, cache, was_starved);
  last_ = now;
  if (const u64 added = now.weight - gain_since_; added >= gain_interval) {
    is_open_ = std::exchange(gain_, 0) * opening_gain >= added;
    gain_since_ = now.weight;
  }
  is_open_ = is_open_ || gain_ * opening_gain >= gain_interval;  // The verdict is plain already.
  if (now.weight - epoch_.weight >= epoch_weight(cache)) epoch_ = now;
}

void epochs::watch_hunger(point now, u64 cache, bool was_starved) {
  if (floor_.position != 0) {
    const u64 stored = now.weight - floor_.weight;
    if (stored >= cache || now.position - floor_.position >= cache + repeating * stored)
      floor_ = {};
    return;
  }
  hunger_ = was_starved ? hunger_ + (now.weight - last_.weight)
                        : hunger_ - std::min(hunger_, (now.position - last_.position) / recovery);
  if (hunger_ < most_hunger(cache)) return;
  hunger_ = 0;
  floor_ = epoch_ = now;
}

bool epochs::admits(u64 source) {
  if (source >= epoch_.position || is_open_) return true;
  gain_ += anchor::usual_spacing;
  return false;
}

}  // namespace lzend::detail
