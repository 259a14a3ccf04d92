// Seeded inputs, and the parser that the others are compared with.
#pragma once

#include <algorithm>
#include <cstdint>
#include <random>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace lzend::testing {

using lengths = std::vector<std::uint64_t>;

/// A number below `rare` once in `odds` times, and otherwise below `usual`. Two draws in one
/// expression would come in an order that depends on the compiler's options.
inline std::uint64_t draw_below(std::mt19937_64& random, std::uint64_t odds, std::uint64_t rare,
                                std::uint64_t usual) {
  const std::uint64_t drawn = random();
  return drawn % (random() % odds == 0 ? rare : usual);
}

/// The definition, word for word: the copy is the longest prefix of the rest, short of the last
/// byte and of the limit, that is a suffix of the text up to the end of an earlier phrase.
inline lengths brute_force(std::string_view text, std::uint64_t limit) {
  lengths result;
  std::vector<std::size_t> ends;
  for (std::size_t start = 0; start < text.size(); start = ends.back()) {
    // No copy is longer than the longest earlier match.
    const auto most = std::min<std::uint64_t>({text.size() - start - 1, limit - 1, start});
    std::uint64_t copy = 0;
    for (std::size_t at = 0; copy < most && at != std::string_view::npos;) {
      at = text.substr(0, start).find(text.substr(start, copy + 1), at);
      if (at != std::string_view::npos) ++copy;
    }
    const auto copies_from = [&](std::size_t end) {
      return end >= copy && text[end - 1] == text[start + copy - 1] &&
             text.substr(end - copy, copy) == text.substr(start, copy);
    };
    while (copy != 0 && std::none_of(ends.begin(), ends.end(), copies_from)) --copy;
    result.push_back(copy + 1);
    ends.push_back(start + copy + 1);
  }
  return result;
}

inline std::string random_text(std::uint64_t seed, std::size_t size, unsigned alphabet = 256) {
  std::mt19937_64 random(seed);
  std::string text(size, '\0');
  for (char& byte : text) byte = static_cast<char>(random() % alphabet);
  return text;
}

/// Versions of one text. Each has a few bytes changed, added or removed, and every other one starts
/// from the first again.
inline std::string mutated_copies(std::uint64_t seed, std::size_t size, std::size_t copies,
                                  unsigned alphabet = 4, unsigned edits = 2) {
  std::mt19937_64 random(seed);
  const std::string base = random_text(seed + 1, size, alphabet);
  std::string version = base;
  std::string text;
  for (std::size_t i = 0; i < copies; ++i) {
    if (seed % 2 == 0 && i % 2 == 0) version = base;
    for (unsigned edit = 0; edit < edits; ++edit) {
      const std::size_t at = random() % (version.size() + 1);
      const std::size_t removed = random() % 2;
      const std::size_t added = random() % 3;
      version.replace(at, removed, added, static_cast<char>(random() % alphabet));
    }
    text += version;
  }
  return text;
}

/// Runs of zeros of many lengths between a few short words, as in a tar file.
inline std::string runs(std::uint64_t seed, std::size_t size, std::size_t longest) {
  std::mt19937_64 random(seed);
  std::string text;
  while (text.size() < size) {
    text.append(random() % longest, '\0');
    const std::size_t length = 1 + random() % 3;
    text += random_text(random() % 4, length, 3);
  }
  return text;
}

/// Runs of one short word, of many lengths, between single letters.
inline std::string broken_periods(std::uint64_t seed, std::size_t size) {
  std::mt19937_64 random(seed);
  const std::string word = random_text(seed, 2 + seed % 4, 5);
  std::string text;
  while (text.size() < size) {
    for (auto count = random() % 100; count > 0; --count) text += word;
    text += word.substr(0, random() % word.size());
    text += static_cast<char>('a' + random() % 26);
  }
  return text;
}

inline std::string fibonacci_word(std::size_t size) {
  std::string older = "a";
  std::string word = "ab";
  while (word.size() < size) {
    older.insert(0, word);
    older.swap(word);
  }
  return word.substr(0, size);
}

inline std::string thue_morse_word(std::size_t size) {
  std::string word;
  for (std::size_t i = 0; i < size; ++i) word += __builtin_parityl(i) != 0 ? 'b' : 'a';
  return word;
}

/// a b aa b aaa b ...
inline std::string growing_runs(std::size_t size) {
  std::string text;
  for (std::size_t run = 1; text.size() < size; ++run) text += std::string(run, 'a') + 'b';
  return text;
}

inline std::string all_byte_values() {
  std::string text;
  for (int value = 0; value < 256; ++value) text += static_cast<char>(value);
  return text;
}

}  // namespace lzend::testing
