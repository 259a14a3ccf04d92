#pragma once

#include <memory>

#include "storage/file_storage.hpp"

namespace lzend::detail {

/// A storage, with what its opener has to know beside its bytes.
struct opened_storage {
  std::shared_ptr<const storage> bytes;
  /// The memory that holds a pipe's bytes, which comes out of the budget.
  u64 held_memory = 0;
  /// The same object as `bytes`, if that is a file which others may overwrite.
  file_storage* file = nullptr;
};

/// Opens the bytes from a descriptor's position on. A stream that cannot seek is read to its end:
/// into memory if it fits its share of `budget`, and otherwise into a temporary file with no name,
/// if it `may_spool`. `start` is what has been read from such a stream already.
opened_storage open_storage(int descriptor, u64 budget, bool may_spool, std::string start = "");

}  // namespace lzend::detail
