#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "parse/leap/context_hash.hpp"
#include "parse/text_window.hpp"

namespace lzend::detail {

/// Finds a point beyond which no copy can reach, because the text there has never occurred.
///
/// It holds a sample, chosen by content, of the frame's grams (substrings of one length). The first
/// occurrence of a gram includes an explicit byte, so only those around phrase ends are entered.
/// Grams cannot be listed again, so a full Bloom filter is kept and a larger one is added.
class gram_filter {
 public:
  gram_filter(memory_account& account, const text_window& window, u64 gram_length);

  /// Takes in the phrase at [start, end).
  void add(u64 start, u64 end);

  /// The end of a gram that has not occurred, among those that lie after position `start` and end
  /// in (from, to]. It is the first that the sample shows.
  [[nodiscard]] std::optional<u64> first_new_gram(u64 start, u64 from, u64 to);

 private:
  using end_list = std::array<u64, longest_context + 1>;

  /// Lists the sampled ends in (from, to], of which there are at most `longest_context`.
  u64 sample(u64 from, u64 to, end_list& ends) const;
  [[nodiscard]] u64 key(u64 end) const { return context_hash(window_.at(end), length_, golden); }
  void commit();

  memory_account& account_;
  const text_window& window_;
  u64 length_;
  std::vector<std::unique_ptr<page_array<u64>>> filters_;
  u64 room_ = 0;
  end_list waiting_{};
  u64 waiting_count_ = 0;
};

}  // namespace lzend::detail
