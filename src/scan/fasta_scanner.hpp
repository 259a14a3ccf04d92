#pragma once

#include <lzend/entry.hpp>

#include "base/bits.hpp"

namespace lzend::detail {

/// Whether a byte of a sequence's line is a base, by the rule of samtools.
constexpr bool is_base(char byte) { return static_cast<u8>(byte - '!') <= '~' - '!'; }

/// Finds the records of a FASTA file as its bytes pass, and takes the files that `samtools faidx`
/// does. Offsets count from the file's start. A name may come twice.
class fasta_scanner {
 public:
  explicit fasta_scanner(entry_callback on_record) : on_record_(std::move(on_record)) {}

  void feed(std::string_view bytes);
  void finish();
  /// Why the file cannot be indexed. It is empty as long as it can.
  [[nodiscard]] const std::string& problem() const { return problem_; }

 private:
  enum class place { between_records, after_return, in_name, in_comment, at_line, in_line };

  std::string_view take_between(std::string_view bytes);
  std::string_view take_name(std::string_view bytes);
  std::string_view take_rest_of_line(std::string_view bytes);
  void begin_record();
  void end_line();
  void refuse(const std::string& cause);

  entry_callback on_record_;
  place place_ = place::between_records;
  entry record_;
  bool has_lines_ = false;
  bool begun_ = false;
  u64 position_ = 0;
  u64 line_ = 1;
  u64 line_bases_ = 0;
  u64 line_bytes_ = 0;
  std::string problem_;
};

}  // namespace lzend::detail
