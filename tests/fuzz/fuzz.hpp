#pragma once

#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <span>
#include <string>

#include "support/archives.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

namespace lzend::testing {

inline void require(bool condition, const char* claim) {
  if (condition) return;
  static_cast<void>(std::fprintf(stderr, "does not hold: %s\n", claim));
  std::abort();
}

/// A high byte repeats so many `unit`s of earlier text, so that short inputs have long phrases.
inline std::string text_with_repeats(std::span<const std::uint8_t> data, std::size_t enough,
                                     std::size_t unit) {
  std::string text;
  for (std::size_t i = 0; i < data.size() && text.size() < enough; ++i) {
    if (data[i] < 0xC0 || text.empty() || i + 1 == data.size()) {
      text += static_cast<char>(data[i]);
      continue;
    }
    const std::size_t length = unit * (data[i] - 0xBFU);
    const std::size_t from = text.size() * data[++i] / 256;
    for (std::size_t n = 0; n < length; ++n) text += text[from + n];
  }
  return text;
}

/// A few bytes can stand for terabytes, so the targets stop after this many.
inline constexpr std::size_t most_output = std::size_t{1} << 18;
/// The library's budget. tests/fuzz/run lets the process have little more.
inline constexpr std::uint64_t fuzz_memory = 64 << 20;

/// Only under libFuzzer: an input may cost processor time for its own bytes, for the output that it
/// is let give and for the memory that it may fill, and no more.
class time_bound {
 public:
  explicit time_bound(std::size_t input)
      : end_(std::clock() +
             static_cast<std::clock_t>(
                 CLOCKS_PER_SEC * (100 * input + 8 * most_output + fuzz_memory / 16) / 1'000'000)) {
  }
  time_bound(const time_bound&) = delete;
  time_bound& operator=(const time_bound&) = delete;
  ~time_bound() { require(!is_fuzzing || std::clock() < end_, "time follows the output"); }

 private:
#ifdef LZEND_FUZZING
  static constexpr bool is_fuzzing = true;
#else
  static constexpr bool is_fuzzing = false;
#endif
  std::clock_t end_;
};

struct outcome {
  std::string text;
  bool complete = false;
  bool refused = false;
  std::string message{};  // Of the refusal.

  /// Whether the shorter of the two is the start of the other.
  [[nodiscard]] bool agrees_with(std::string_view other) const {
    return other.starts_with(std::string_view(text).substr(0, other.size()));
  }
};

/// Runs a codec until it ends, fails with one of the library's errors, or has given enough.
inline outcome run_bounded(codec& coder, std::string_view input, std::size_t piece,
                           std::ptrdiff_t room = most_output) {
  outcome result{std::string(most_output, '\0')};
  char* end = result.text.data();
  char* const limit = end + most_output;
  try {
    while (!result.complete && end != limit) {
      std::string_view part = input.substr(0, piece);
      const std::size_t offered = part.size();
      result.complete =
          coder.process(part, end, end + std::min(room, limit - end), offered == input.size());
      input.remove_prefix(offered - part.size());
    }
  } catch (const error& refusal) {
    result.refused = true;
    result.message = refusal.what();
  }
  result.text.resize(static_cast<std::size_t>(end - result.text.data()));
  return result;
}

/// Whatever decodes from front to back gives the same text through the index, loaded or not.
inline void compare_readers(const std::string& bytes) {
  constexpr std::uint64_t memory = fuzz_memory;
  const outcome streamed =
      run_bounded(*make_decoder({memory, nullptr, 1}), bytes, 1 + bytes.size() / 3);
  for (const std::uint64_t budget : {std::uint64_t{1}, memory}) {
    const auto cause = cause_of([&] {
      const archive source = archive::from_bytes(bytes, {budget, nullptr, 1});
      require(!streamed.complete || source.size() == streamed.text.size(), "equal sizes");
      const std::size_t length = std::min<std::uint64_t>(source.size(), budget == 1 ? 3 : 5000);
      // Of a longer text, the part that was decoded is compared.
      const std::uint64_t known =
          streamed.refused ? 0 : std::min<std::uint64_t>(streamed.text.size(), source.size());
      const std::uint64_t last_known = known - std::min(known, length);
      for (const std::uint64_t offset : {last_known, last_known / 2, source.size() - length}) {
        const std::string part = source.read(offset, length);
        require(offset >= known || outcome{part}.agrees_with(streamed.text.substr(offset, length)),
                "equal text");
      }
      if (!source.keeps_phrases(format::tsv) || source.info().phrases > most_output) return;
      std::uint64_t size = 0;
      for (const phrase& next : source) size += next.length;
      require(size == source.size(), "phrases add up to the text");
    });
    require(!streamed.complete || !cause || cause == errc::out_of_memory, "the index is readable");
  }
}

}  // namespace lzend::testing
