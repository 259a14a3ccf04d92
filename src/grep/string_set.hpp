#pragma once

#include <lzend/search.hpp>

#include <optional>
#include <unordered_set>

namespace lzend::grep {

/// Looks for any number of strings at once, in time that hardly grows with that number.
///
/// Strings of about one length form a band, with a table of bits for the hashes of their starts.
/// Only where a bit is set are whole strings looked up.
class string_set {
 public:
  /// None is empty. `ignore_case` is about ASCII letters.
  string_set(std::vector<std::string> strings, bool ignore_case);
  string_set(const string_set&) = delete;
  string_set& operator=(const string_set&) = delete;

  /// The leftmost, longest occurrence from `from` on that `accept` agrees to.
  [[nodiscard]] std::optional<extent> find(std::string_view text, std::size_t from,
                                           const std::function<bool(extent)>& accept) const;

 private:
  struct band {
    [[nodiscard]] std::uint64_t slot_of(const char* start) const;
    /// The first place in [from, until) where one may start, or `until`.
    [[nodiscard]] std::size_t next(std::string_view text, std::size_t from,
                                   std::size_t until) const;

    /// The lengths of its strings, falling.
    std::vector<std::size_t> lengths;
    std::vector<std::uint64_t> bits;
    // The hash takes two words, of which the second ends where the shortest string does.
    std::size_t second = 0;
    std::uint64_t mask = 0;
    unsigned shift = 0;
  };

  [[nodiscard]] bool has(std::string_view text) const;

  std::vector<std::string> strings_;
  std::unordered_set<std::string_view> all_;
  std::vector<band> bands_;  // The longest first.
  bool ignore_case_;
};

}  // namespace lzend::grep
