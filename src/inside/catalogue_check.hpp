#pragma once

#include "inside/shared_listings.hpp"
#include "scan/member_scanner.hpp"

namespace lzend::detail {

/// Scans a file's text as it passes from front to back, and compares each member that a catalogue
/// lists with the rows that it has for it.
class catalogue_check {
 public:
  explicit catalogue_check(const archive& source);

  /// Throws `errc::damaged` at the end of a member whose rows differ.
  void write(std::string_view text);

 private:
  void begin_member(extent member);
  void end_member();

  shared_listings& listings_;
  u64 file_size_;
  std::vector<extent> members_;  // Those that have text. An archive with none counts as one.
  u64 next_ = 0;
  u64 position_ = 0;

  // For the member that is passing. There is no scanner if no catalogue lists it.
  std::optional<member_scanner> scanner_;
  member_scanner::verdict kind_ = member_scanner::verdict::plain;
  row_writer writer_;
  std::string claimed_;
  std::string_view unseen_;  // The end of `claimed_`, which the scanner has not confirmed yet.
  bool differs_ = false;
};

}  // namespace lzend::detail
