// Canonical Huffman codes. A general compressor cannot serve here: a range read decodes a thousand
// bytes at a time, with a code that hundreds of such blocks share.
#pragma once

#include <array>
#include <string>

#include "format/fields.hpp"

namespace lzend::detail::v1 {

inline constexpr u64 symbol_count = 256;
inline constexpr u64 longest_code = 11;

using symbol_counts = std::array<u64, symbol_count>;

/// Packs values from the lowest bit of each byte up.
class bit_writer {
 public:
  /// `count` is at most 56.
  void put(u64 value, u64 count) {
    pending_ |= value << pending_count_;
    for (pending_count_ += count; pending_count_ >= 8; pending_count_ -= 8, pending_ >>= 8) {
      bytes_ += static_cast<char>(pending_);
    }
  }

  /// Pads with zeros to a whole byte, and gives the bytes.
  std::string take() {
    put(0, (8 - pending_count_) % 8);
    return std::move(bytes_);
  }

 private:
  std::string bytes_;
  u64 pending_ = 0;
  u64 pending_count_ = 0;
};

class code_writer {
 public:
  explicit code_writer(const symbol_counts& counts);

  void describe(std::string& out) const;
  void put(bit_writer& out, u64 symbol) const { out.put(codes_[symbol], lengths_[symbol]); }

 private:
  std::array<u8, symbol_count> lengths_;
  std::array<u16, symbol_count> codes_;
};

class code_reader {
 public:
  struct entry {
    u8 symbol;
    u8 length;  // 0 if no code starts with these bits.
  };

  /// Reads what `describe` wrote. Symbols must be below `symbols`.
  void read(field_reader& fields, u64 symbols);

  [[nodiscard]] entry decode(u64 bits) const { return table_[bits % bit(longest_code)]; }

 private:
  std::array<entry, bit(longest_code)> table_;
};

}  // namespace lzend::detail::v1
