// Literals that are mostly DNA, with four bases to a byte.
#pragma once

#include <span>

#include "format/fields.hpp"

namespace lzend::detail {

/// The three streams of lzend(5).
struct base_streams {
  std::string runs;
  std::string bases;
  std::string others;

  [[nodiscard]] u64 size() const { return runs.size() + bases.size() + others.size(); }
};

/// About how many of 100 bytes lie in runs of bases, from a sample.
u64 percent_bases(std::string_view literals);

/// Any bytes can be split so.
void split_bases(std::string_view literals, base_streams& out);

/// Throws unless the streams make exactly `out`. `offset` is for the message.
void join_bases(const base_streams& streams, std::span<char> out, u64 offset);

}  // namespace lzend::detail
