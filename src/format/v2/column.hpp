// A list of numbers, whose first, second and further bytes are coded apart.
#pragma once

#include <vector>

#include "format/coded_stream.hpp"

namespace lzend::detail {

inline constexpr u64 most_planes = 4;

/// Codes the small streams of a group, each in the smallest of some ways.
class column_coder {
 public:
  /// `thorough` also tries every number of planes.
  column_coder(std::vector<coding> ways, bool thorough)
      : ways_(std::move(ways)), thorough_(thorough) {}

  void put_bytes(std::string& out, std::string_view bytes);
  /// Appends nothing if there are no numbers.
  void put(std::string& out, std::span<const u64> numbers, u64 planes);

 private:
  std::string in_planes(std::span<const u64> numbers, u64 planes);

  stream_coder coder_;
  std::vector<coding> ways_;
  bool thorough_;
};

std::vector<u64> read_column(field_reader& fields, u64 count, stream_decoder& decoder);

}  // namespace lzend::detail
