#pragma once

#include "remote/piece_spool.hpp"
#include "remote/range_transfer.hpp"
#include "remote/remote_file.hpp"

namespace lzend::detail {

/// The pieces of a file that have come or are on their way, within a budget. Each is one request,
/// and no two overlap. Its owner has the lock.
class piece_cache {
 public:
  struct piece {
    [[nodiscard]] u64 end() const { return body->range()->offset + size; }

    std::shared_ptr<range_transfer> body;
    /// What was asked for, until `settle` has seen what came.
    u64 size = 0;
    u64 last_use = 0;
    /// While it has any, it stays.
    u64 readers = 0;
    bool is_settled = false;
  };

  piece_cache(remote_file& file, file_version version, u64 memory, bool may_spool);
  piece_cache(const piece_cache&) = delete;
  piece_cache& operator=(const piece_cache&) = delete;
  ~piece_cache();

  /// The piece that has this byte, or null. It counts as used.
  piece* use(u64 offset);
  /// The widest range around a byte of which nothing is here or in the spool. It is empty if the
  /// byte is.
  [[nodiscard]] extent gap_around(u64 offset) const;
  [[nodiscard]] const piece_spool& spool() const { return spool_; }

  /// Pieces that are used from now on make way for no other, until the next call.
  void begin_round() { ++round_; }
  /// Requests a range within a gap. False if there is no room. What makes way leaves `wanted`.
  bool fetch(extent range, range_set& wanted);
  /// Takes a transfer that has finished well.
  void adopt(std::shared_ptr<range_transfer> body);

  /// Cuts a piece whose transfer has finished down to what has come, and returns what has not.
  static extent settle(piece& own);
  /// For a reader that is done with a piece.
  void release(piece& own);
  /// Drops those that nobody waits for or reads; with `unfinished_only`, not those that have come.
  void drop_unused(bool unfinished_only);
  /// In the child of a `fork`: frees the memory, and leaves the parent's fetcher alone. A piece
  /// that had readers stays, as destroying it would wait for their threads for ever.
  void forget() {
    std::erase_if(pieces_, [](const auto& next) { return next.second.readers == 0; });
  }

 private:
  using piece_map = std::map<u64, piece>;

  piece_map::iterator erase(piece_map::iterator place);

  remote_file& file_;
  file_version version_;
  u64 memory_;
  u64 used_ = 0;
  u64 round_ = 1;
  piece_map pieces_;  // By offset.
  piece_spool spool_;
};

}  // namespace lzend::detail
