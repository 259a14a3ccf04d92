#pragma once

#include <deque>

#include "format/packed.hpp"
#include "scan/member_scanner.hpp"

namespace lzend::detail {

/// Lists what the members hold as their text passes. It needs to hear of a member by the time that
/// the text behind it comes, and leaves out those that are named later.
class catalogue_builder {
 public:
  /// The archive has `text_size` bytes already, of which `named` belong to members. The rows take
  /// at most `memory`, and members beyond that are left out.
  explicit catalogue_builder(u64 memory, u64 text_size = 0, u64 named = 0);
  catalogue_builder(const catalogue_builder&) = delete;
  catalogue_builder& operator=(const catalogue_builder&) = delete;
  ~catalogue_builder() = default;

  void write(std::string_view text);
  void add_member(u64 size);
  /// A text with no members counts as one.
  std::vector<member_rows> finish();

  [[nodiscard]] u64 memory() const {
    return kept_bytes_ + 2 * (tar_.rows.size() + fasta_.rows.size());
  }

 private:
  struct candidate {
    std::string rows;
    row_writer writer;
    bool too_large = false;
  };

  void put(candidate& to, const entry& next) const;
  void begin_member();
  void end_member(u64 start);

  u64 most_memory_;
  std::vector<member_rows> kept_;
  u64 kept_bytes_ = 0;
  u64 position_;
  u64 named_;
  std::deque<extent> ahead_;  // Members whose end has not come yet.
  u64 start_ = 0;             // Of the text that the scanner has seen.
  std::optional<member_scanner> scanner_;
  candidate tar_;
  candidate fasta_;
};

}  // namespace lzend::detail
