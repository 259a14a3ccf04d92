// Bits as DEFLATE packs them: from the lowest of each byte.
#pragma once

#include <string>

#include "base/bits.hpp"

namespace lzend::detail::deflate {

/// Zeros follow its bytes, so a caller may ask afterwards whether it has run past them.
class bit_reader {
 public:
  explicit bit_reader(std::string_view bytes, u64 position = 0) : bytes_(bytes), at_(position) {}

  /// At least the next 57 bits.
  [[nodiscard]] u64 peek() const {
    const u64 byte = at_ / 8;
    return (byte + sizeof(u64) <= bytes_.size() ? load_word(&bytes_[byte])
                                                : last_word(bytes_, byte)) >>
           at_ % 8;
  }
  void skip(u64 count) { at_ += count; }
  u32 take(u64 count) {
    const auto value = static_cast<u32>(peek() & (bit(count) - 1));
    skip(count);
    return value;
  }
  /// The bits up to the next whole byte.
  u8 take_padding() { return static_cast<u8>(take((0 - at_) % 8)); }

  [[nodiscard]] u64 position() const { return at_; }
  [[nodiscard]] bool has(u64 count) const { return at_ + count <= 8 * bytes_.size(); }

 private:
  [[gnu::cold]] static u64 last_word(std::string_view bytes, u64 from) {
    u64 word = 0;
    if (from < bytes.size()) std::memcpy(&word, &bytes[from], bytes.size() - from);
    return word;
  }

  std::string_view bytes_;
  u64 at_;
};

/// Fills a buffer. It keeps one byte more than `most`, to show that there were more.
class bit_writer {
 public:
  bit_writer(std::string& buffer, u64 most) {
    buffer.resize(most + 1 + sizeof(u64));
    start_ = at_ = buffer.data();
    limit_ = start_ + most + 1;
  }

  /// `count` is at most 56, and `bits` has no more.
  void put(u64 bits, u64 count) {
    held_ |= bits << count_;
    count_ += count;
    std::memcpy(at_, &held_, sizeof held_);
    at_ = std::min(at_ + count_ / 8, limit_);
    held_ >>= count_ / 8 * 8;
    count_ %= 8;
  }
  /// The first `count` bits of `bytes`.
  void put_from(std::string_view bytes, u64 count) {
    for (bit_reader in(bytes); count != 0;) {
      const u64 part = std::min<u64>(count, 32);
      put(in.take(part), part);
      count -= part;
    }
  }
  /// Fills the byte with the low bits of `padding`, and goes on with whole ones.
  void put_bytes(u8 padding, std::string_view bytes) {
    const u64 missing = (8 - count_) % 8;
    put(padding & (bit(missing) - 1), missing);
    at_ += bytes.copy(at_, static_cast<u64>(limit_ - at_));
  }

  [[nodiscard]] u64 position() const { return 8 * static_cast<u64>(at_ - start_) + count_; }

 private:
  char* start_;
  char* at_;
  char* limit_;
  u64 held_ = 0;
  u64 count_ = 0;
};

}  // namespace lzend::detail::deflate
