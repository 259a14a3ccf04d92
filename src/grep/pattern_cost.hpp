#pragma once

#include "grep/options.hpp"

namespace lzend::grep {

/// Adds up what the patterns will take of the budget, as they are read.
class pattern_cost {
 public:
  void add(std::string_view pattern, const pattern_options& options);

  /// For the lists and the compiled patterns, with this many matchers.
  [[nodiscard]] std::uint64_t memory(std::uint64_t matchers) const;
  /// What the automaton of one matcher should have, so that it need not build its states again and
  /// again. It works in less, but far more slowly.
  [[nodiscard]] std::uint64_t states() const;

 private:
  std::uint64_t count_ = 0;
  std::uint64_t bytes_ = 0;
  bool are_strings_ = true;
};

}  // namespace lzend::grep
