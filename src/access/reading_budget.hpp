#pragma once

#include <lzend/archive.hpp>

#include <span>

#include "base/bits.hpp"

namespace lzend::detail {

class mixed_reader;

/// The memory and the threads that an open archive may use, and what its index takes of them.
///
/// The index is the tables of the concatenated archives and the list of their members. It stays for
/// as long as the archive is open. Other lists of names come and go, and the readers get the rest.
class reading_budget {
 public:
  reading_budget(u64 memory, unsigned threads, mixed_reader& readers)
      : memory_(memory), threads_(threads), readers_(readers) {}

  // While the file is opened.
  void count_index(u64 bytes) { index_ += bytes; }
  void count_members(std::span<const member> members);
  [[nodiscard]] u64 index() const { return index_; }

  [[nodiscard]] u64 memory() const { return memory_; }
  /// As in `archive_options`.
  [[nodiscard]] unsigned threads() const { return threads_; }
  /// The budget below which some short read would be refused.
  [[nodiscard]] u64 least_to_read() const;

  /// The budget, less the whole MiB that the index takes.
  [[nodiscard]] u64 for_text() const;
  /// The most that all lists of names may take together, beside the index.
  [[nodiscard]] u64 for_lists() const;
  /// The budget, less what it takes to hold the members' names and to write them again. Throws
  /// `memory_error` if that leaves too little for a parser.
  [[nodiscard]] u64 for_rewrite() const;

  /// Makes the readers leave room for the index, and for lists of names that take `lists` bytes.
  void make_room_for(u64 lists) const;
  /// Throws the `memory_error` that asks for room for such lists.
  [[noreturn]] void refuse_lists(u64 lists) const;

 private:
  u64 memory_;
  unsigned threads_;
  mixed_reader& readers_;
  u64 index_ = 0;
  u64 members_ = 0;
  u64 name_bytes_ = 0;
};

}  // namespace lzend::detail
