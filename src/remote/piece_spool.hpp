#pragma once

#include <lzend/file.hpp>
#include <lzend/phrase.hpp>

#include <span>

#include "remote/range_set.hpp"

namespace lzend::detail {

/// Keeps what leaves a cache in a temporary file with holes. It begins only once much has had to be
/// fetched twice, as when a small budget makes a reader pass over the file again and again.
class piece_spool {
 public:
  /// It begins after `patience` such bytes. `no_limit` stands for never.
  explicit piece_spool(u64 patience) : patience_(patience) {}

  void note_fetch(extent range);
  /// If the file cannot take them, they will be fetched again.
  void offer(u64 offset, std::string_view bytes);

  [[nodiscard]] const range_set& held() const { return held_; }
  /// Fills `out` with bytes that it holds. Other threads may use the spool meanwhile.
  void read(u64 offset, std::span<char> out) const;

 private:
  u64 patience_;
  u64 refetched_ = 0;
  range_set dropped_;
  range_set held_;
  owned_descriptor file_;
};

}  // namespace lzend::detail
