// The archive's lowest layer, as lzend(5) specifies it: numbers, checksums and blocks.
#pragma once

#include <lzend/error.hpp>

#include <memory>
#include <string>
#include <string_view>

#include "base/bits.hpp"

struct XXH3_state_s;

namespace lzend::detail {

inline constexpr std::string_view archive_magic = "\x89LZEND\n";
inline constexpr u8 format_version = 1;
inline constexpr u64 signature_size = archive_magic.size() + 1;

enum class block_kind : u8 {
  header = 'H',
  segment = 'S',
  group = 'G',
  frame_end = 'F',
  directory = 'D',
  end = 'E',
};

inline constexpr u64 block_head_size = 3;
inline constexpr u64 block_check_size = 4;
inline constexpr u64 block_overhead = block_head_size + block_check_size;
inline constexpr u64 largest_payload = 0xFFFF;

[[noreturn]] void throw_damaged(const std::string& problem, u64 offset);
[[noreturn]] void throw_truncated(u64 offset);

/// Checks as much of the magic and the version as `bytes` holds. They lie at `offset` of the file.
void check_signature(std::string_view bytes, u64 offset);

void put_number(std::string& out, u64 value);
void put_fixed(std::string& out, u64 value, u64 size);
u64 get_fixed(std::string_view bytes);

/// Takes fields off a payload. Whatever does not fit is damage at `offset`.
class field_reader {
 public:
  field_reader(std::string_view payload, u64 offset) : rest_(payload), offset_(offset) {}

  u64 number(u64 least = 0, u64 most = ~u64{0});
  std::string_view bytes(u64 size);
  u64 fixed(u64 size) { return get_fixed(bytes(size)); }
  void require(bool condition, const char* problem) const;
  void expect_end() const { require(rest_.empty(), "a block is longer than its fields"); }

  [[nodiscard]] u64 remaining() const { return rest_.size(); }

 private:
  std::string_view rest_;
  u64 offset_;
};

/// A block whose checksum has held.
struct block {
  block_kind kind;
  std::string_view payload;
  u64 offset;  // In the file.

  [[nodiscard]] u64 size() const { return payload.size() + block_overhead; }
  /// The fields of a block that must be of kind `wanted`.
  [[nodiscard]] field_reader fields(block_kind wanted) const;
};

/// `position` counts from the start of the block's archive. It seeds the checksum, so that a block
/// holds only in its own place.
void put_block(std::string& out, block_kind kind, std::string_view payload, u64 position);

/// The whole size of the block that starts with `head`. Refuses an unknown kind.
u64 block_size(std::string_view head, u64 offset);

/// `bytes` is exactly one block, at `offset` of the file, in the archive at `archive_start`.
block open_block(std::string_view bytes, u64 offset, u64 archive_start);

/// XXH3 of a frame's text.
class content_hash {
 public:
  content_hash();
  void add(std::string_view text);
  /// Gives the hash, and starts anew.
  u64 take();

 private:
  struct release {
    void operator()(XXH3_state_s* state) const;
  };
  std::unique_ptr<XXH3_state_s, release> state_;
};

}  // namespace lzend::detail
