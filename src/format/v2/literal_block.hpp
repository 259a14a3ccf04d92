#pragma once

#include "base/byte_buffer.hpp"
#include "format/coded_stream.hpp"
#include "format/v2/bases.hpp"

namespace lzend::detail {

inline constexpr u64 largest_literal_block = bit(26);

/// Takes the first field off the payload of a block of literals: how many it has.
u64 read_literal_count(field_reader& payload);

class literal_decoder {
 public:
  /// What it holds at most, with a block's payload and its literals.
  static u64 memory_for(u64 payload, u64 literals) {
    return payload + 3 * literals + std::min(4 * literals, 2 * page_block::huge_page) +
           2 * mebibyte;
  }

  /// `out` has the block's size. Only its first `wanted` literals are sure to be there.
  void decode(field_reader payload, std::span<char> out, u64 wanted);
  void decode(field_reader payload, byte_buffer& out);

 private:
  stream_decoder streams_;
};

class literal_coder {
 public:
  /// What it holds at most, with a block of literals and its payload.
  static u64 memory_for(const coding& how, u64 literals) {
    return how.memory(literals) + 4 * literals + literal_decoder::memory_for(0, literals);
  }

  /// How much of that it is sure not to take. Zstandard decodes with no window of its own, and a
  /// block whose size is a power of two wastes no part of a huge page.
  static u64 unused_memory(const coding& how, u64 literals) {
    return how.coder == method::zstd
               ? literal_decoder::memory_for(0, literals) - 2 * literals - mebibyte / 2
               : 0;
  }

  /// Makes a payload, and checks that it decodes to `literals`.
  void code(std::string_view literals, const coding& how, std::string& payload);
  /// Decodes any payload, in the memory that is there for that check. The result lasts until the
  /// next call.
  std::string_view decode(field_reader payload) {
    decoder_.decode(payload, decoded_);
    return decoded_.view();
  }

 private:
  bool code_as_bases(std::string_view literals, const coding& how, std::string& payload);

  stream_coder streams_;
  literal_decoder decoder_;
  byte_buffer decoded_;
};

/// For a block that a writer has made, and could not read back.
[[noreturn]] void throw_miscoded();

}  // namespace lzend::detail
