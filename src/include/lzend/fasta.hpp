#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <lzend/archive.hpp>
#include <lzend/entry.hpp>
#include <lzend/export.hpp>

namespace lzend {

/// The records of a FASTA file in an archive, and their regions, as `samtools faidx` has them. It
/// is safe from many threads.
class LZEND_API fasta_index {
 public:
  /// Some bases of a record. They lie within it.
  struct region {
    std::size_t record = 0;
    extent bases;
    /// Whether more was asked for than the record has.
    bool is_truncated = false;
  };

  /// `file` is the stretch of the text that holds it, such as a member. Throws
  /// `errc::wrong_format`, with the reason, if samtools would not index it.
  fasta_index(archive source, extent file);

  /// The records, in order. Of several with one name, only the first is kept.
  [[nodiscard]] const std::vector<entry>& records() const { return records_; }
  /// The text of its .fai file.
  [[nodiscard]] std::string fai() const;

  /// For "NAME", "NAME:FROM" or "NAME:FROM-TO", counted from 1, with both ends. The name may stand
  /// in braces, and numbers may have commas. Nothing if no record has the name, and
  /// `errc::bad_argument` if the rest is wrong.
  [[nodiscard]] std::optional<region> find(std::string_view text) const;
  /// The two names that `find` looks for in such a text: all of it, and its part before the last
  /// colon. They point into the text, and may be equal.
  static std::array<std::string_view, 2> names_in(std::string_view text);
  /// Passes on the bases, with no line ends.
  void copy(const region& wanted, const byte_callback& output) const;
  /// Passes on a record with this title, in lines of 60 bases.
  void print(const region& wanted, std::string_view title, const byte_callback& output) const;

 private:
  archive source_;
  extent file_;
  std::vector<entry> records_;
  std::map<std::string, std::size_t, std::less<>> by_name_;
};

}  // namespace lzend
