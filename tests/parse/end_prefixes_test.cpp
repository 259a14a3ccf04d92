#include "parse/leap/end_prefixes.hpp"

#include <gtest/gtest.h>

#include <random>

#include "parse/text_window.hpp"

namespace lzend::detail {
namespace {

constexpr u64 lean_tail = 28;

/// Mostly short phrases, with lengths on both sides of each tail size.
std::vector<frame_phrase> random_phrases(phrase_id count) {
  std::mt19937_64 random(count);
  std::vector<frame_phrase> phrases;
  std::vector<u64> ends{0};
  while (phrases.size() < count) {
    const auto source = static_cast<phrase_id>(random() % ends.size());
    const u64 most = random() % 4 == 0 ? 2 * phrase_store::full_tail : lean_tail + 1;
    const u64 copied = std::min(random() % most, ends[source]);
    phrases.push_back({copied + 1, source, static_cast<u8>(random())});
    ends.push_back(ends.back() + copied + 1);
  }
  return phrases;
}

std::string text_of(const std::vector<frame_phrase>& phrases) {
  std::string text;
  std::vector<u64> ends{0};
  for (const frame_phrase& next : phrases) {
    text += text.substr(ends[next.source] - (next.length - 1), next.length - 1);
    text += static_cast<char>(next.byte);
    ends.push_back(text.size());
  }
  return text;
}

TEST(EndPrefixes, GiveTheTextsFingerprintsWhereverTheyTurnLean) {
  const std::vector<frame_phrase> phrases = random_phrases(1000);
  const std::string text = text_of(phrases);
  memory_account account(no_budget);
  const fingerprint prints;
  text_window window(account, prints);
  window.reserve(text.size() + cache_line);
  window.append(text);

  for (const phrase_id full : {0U, 1U, 7U, 8U, 31U, 32U, 33U, 500U, 1000U}) {
    phrase_store store(account);
    end_prefixes prefixes(account, store, prints, window.prefix(0));
    for (const frame_phrase& next : phrases) {
      if (store.size() == full) {
        store.shorten_tails(lean_tail);
        prefixes.turn_lean();
      }
      store.append(next);
      prefixes.add_newest(window.prefix(store.text_size()));
    }
    for (phrase_id id = 1; id <= store.size(); ++id) {
      ASSERT_EQ(prints.between(prefixes[0], prefixes[id], store.end(id)),
                window.hash(0, store.end(id)))
          << "phrase " << id << ", lean after " << full;
    }
  }
}

}  // namespace
}  // namespace lzend::detail
