// bzip2, on any number of threads.
//
// Its blocks are independent, but start at any bit and do not state their size. So a piece runs
// from one 48-bit magic to the next, and is handed to libbz2 as a stream of its own. The magic can
// also occur by chance inside a block. Such a piece fails, and the block is then decoded in its
// turn, by feeding libbz2 up to one magic after another until text comes out. So are all blocks on
// one thread.
#include <bzlib.h>

#include <array>
#include <cstdlib>

#include "base/heap.hpp"
#include "base/page_array.hpp"
#include "sources/piece_queue.hpp"

namespace lzend::detail {
namespace {

constexpr u64 magic_bits = 48;
constexpr u64 block_magic = 0x314159265359;
constexpr u64 end_magic = 0x177245385090;
/// A block that is decoded in its turn is fed in slices, so that it is never held whole.
constexpr u64 slice_bits = 32 * kibibyte * 8;
/// No block of 900,000 symbols needs more, and one that holds long runs is decoded in its turn.
constexpr u64 largest_block = 4 * mebibyte;
constexpr u64 largest_piece_text = 4 * mebibyte;
/// libbz2's manual gives 100 kB, and 4 bytes for each byte of the largest block.
constexpr u64 bzip2_memory = 100'000 + 4 * 900'000;
constexpr const char* bad_bzip2 = "invalid data, or a wrong CRC checksum";

bool agrees_with_bzip2(std::string_view start) {
  return agrees_with(start, "BZh") && (start.size() < 4 || (start[3] >= '1' && start[3] <= '9'));
}

/// Some of a source's bytes, read as bits that count from its start. Zeros follow them.
struct bit_view {
  std::string_view bytes;
  u64 first_byte;

  [[nodiscard]] u64 end() const { return 8 * (first_byte + bytes.size()); }

  /// `count` is at most 57.
  [[nodiscard]] u64 get(u64 at, u64 count) const {
    const u64 index = std::min(at / 8 - first_byte, bytes.size());
    u64 word = 0;
    if (index + 8 <= bytes.size()) {
      word = load_word(&bytes[index]);
    } else {
      bytes.copy(reinterpret_cast<char*>(&word), 8, index);
    }
    return __builtin_bswap64(word) << at % 8 >> (64 - count);
  }

  /// The whole bytes that cover the bits [from, until), moved to start on a byte.
  [[nodiscard]] std::string aligned(u64 from, u64 until) const {
    std::string out(divide_up(until - from, 8) + 8, '\0');
    for (u64 done = 0; from + 8 * done < until; done += 7) {
      const u64 word = __builtin_bswap64(get(from + 8 * done, 56) << 8);
      std::memcpy(&out[done], &word, sizeof word);
    }
    out.resize(out.size() - 8);
    return out;
  }

  /// Moves `at` on to the next magic of either kind. If there is none, it is where to go on later.
  bool find_magic(u64& at) const {
    // Wherever a magic starts in a byte, it fills the next one.
    static constexpr auto shifts_for = [] {
      std::array<u8, 256> table{};
      for (const u64 magic : {block_magic, end_magic}) {
        for (u64 shift = 0; shift < 8; ++shift)
          table.at(magic >> (32 + shift) & 0xFF) |= static_cast<u8>(bit(shift));
      }
      return table;
    }();
    // It lies in seven bytes. The eighth is for `aligned`, which goes on to a whole byte.
    for (; at / 8 + 8 <= first_byte + bytes.size(); at = at / 8 * 8 + 8) {
      for (u64 shifts =
               shifts_for[static_cast<u8>(bytes[at / 8 + 1 - first_byte])] >> at % 8 << at % 8;
           shifts != 0; shifts &= shifts - 1) {
        const u64 start = at / 8 * 8 + static_cast<u64>(std::countr_zero(shifts));
        const u64 found = get(start, magic_bits);
        if (found != block_magic && found != end_magic) continue;
        at = start;
        return true;
      }
    }
    return false;
  }
};

/// Decodes one block, as the only one of a stream.
class block_decoder {
 public:
  explicit block_decoder(char level) : input_(std::string("BZh") + level) {
    stream_.bzalloc = allocate;
    if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  block_decoder(const block_decoder&) = delete;
  block_decoder& operator=(const block_decoder&) = delete;
  ~block_decoder() { BZ2_bzDecompressEnd(&stream_); }

  void add(const std::string& bytes) { input_.erase(0, std::exchange(used_, 0)) += bytes; }
  [[nodiscard]] bool has_given_text() const { return stream_.total_out_lo32 != 0; }

  /// Returns when the output is full or the input used up. With the magic that follows a block
  /// among the input, libbz2 has then checked the block's CRC, and that it ends at a magic.
  void decode(char*& output, char* output_end) {
    std::string_view rest = std::string_view(input_).substr(used_);
    const int result =
        step_stream(stream_, rest, output, output_end, [&] { return BZ2_bzDecompress(&stream_); });
    used_ = input_.size() - rest.size();
    if (result == BZ_MEM_ERROR) throw std::bad_alloc();
    if (result != BZ_OK) throw source_fault{errc::damaged, bad_bzip2};
  }

 private:
  /// The one large table has under 4 MB, so it is rounded up to lie wholly on huge pages.
  static void* allocate(void* /*opaque*/, int count, int size) {
    const u64 bytes = static_cast<u64>(count) * static_cast<u64>(size);
    return huge_malloc(bytes < page_block::huge_page ? bytes : page_block::size_for(bytes));
  }

  bz_stream stream_{};
  std::string input_;
  u64 used_ = 0;
};

class bzip2_decoder final : public compressed_stream_decoder {
 public:
  explicit bzip2_decoder(source_host& host) : host_(host), pieces_(host) {}

  [[nodiscard]] bool may_start(std::string_view start) const override {
    return agrees_with_bzip2(start);
  }
  [[nodiscard]] bool looks_ahead() const override { return true; }

  void begin(std::string_view /*start*/) override {
    host_.reserve(bzip2_memory);
    level_ = 0;
    crc_ = 0;
  }

  bool decode(std::string_view& input, char*& output, char* output_end, bool last) override {
    if (level_ == 0) {
      if (input.size() < 4) return false;
      level_ = input[3];
      pass_to(input, at_ + 32);
      return false;
    }
    // The end of a block may take and give nothing, which would count as a lack of input.
    if (in_turn_) decode_in_turn(input, output, output_end, last);
    const bit_view bits{input, taken_};
    if (in_turn_ ||
        !pieces_.fill(last, [&](u64 room, piece& out) { return cut(bits, room, out); }) ||
        pieces_.deliver(output, output_end)) {
      return false;
    }
    const bool ended = begin_block(input);
    if (in_turn_) decode_in_turn(input, output, output_end, last);
    return ended;
  }

 private:
  void take_until(std::string_view& input, u64 position) {
    input.remove_prefix(position / 8 - std::exchange(taken_, position / 8));
  }

  void pass_to(std::string_view& input, u64 next_block) {
    at_ = next_block;
    take_until(input, at_);
  }

  piece_queue::cut cut(const bit_view& bits, u64 room, piece& out) {
    // The table fills whole huge pages.
    constexpr u64 memory = round_up(bzip2_memory, page_block::huge_page) + 100'000 +
                           largest_piece_text + largest_block;
    if (room < memory) return piece_queue::cut::none;
    if (start_ < at_) {
      start_ = at_;
      scanned_ = at_ + magic_bits;
      ahead_level_ = level_;
    }
    for (;; start_ = std::exchange(scanned_, scanned_ + magic_bits)) {
      if (scanned_ - start_ > 8 * largest_block) return piece_queue::cut::none;
      if (!bits.find_magic(scanned_)) return piece_queue::cut::needs_input;
      if (bits.get(start_, magic_bits) == block_magic) break;
      // The next stream's header ends just before its first magic.
      if (scanned_ - start_ > 4 * magic_bits) return piece_queue::cut::none;
      ahead_level_ = static_cast<char>(bits.get(scanned_ - 8, 8));
    }
    const auto work = [level = ahead_level_,
                       coded = bits.aligned(start_, scanned_ + magic_bits)](byte_buffer& text) {
      block_decoder block(level);
      block.add(coded);
      const std::span<char> whole = text.resize(largest_piece_text);
      char* end = whole.data();
      try {
        block.decode(end, end + whole.size());
      } catch (const source_fault&) {
        return false;
      }
      const auto size = static_cast<u64>(end - whole.data());
      text.resize(size);
      return size != 0 && size < largest_piece_text;
    };
    out = {start_, scanned_, memory, work, static_cast<u8>(ahead_level_)};
    start_ = std::exchange(scanned_, scanned_ + magic_bits);
    return piece_queue::cut::made;
  }

  /// True at the end of the stream.
  bool begin_block(std::string_view& input) {
    const bit_view bits{input, taken_};
    if (at_ + magic_bits + 32 > bits.end()) return false;
    const u64 magic = bits.get(at_, magic_bits);
    const auto crc = static_cast<u32>(bits.get(at_ + magic_bits, 32));
    if (magic == end_magic && crc == crc_) {
      pass_to(input, round_up(at_ + magic_bits + 32, 8));
      return true;
    }
    if (magic != block_magic) throw source_fault{errc::damaged, bad_bzip2};
    crc_ = std::rotl(crc_, 1) ^ crc;
    if (const auto found = pieces_.take(at_)) {
      if (found->note == static_cast<u8>(level_)) {
        pass_to(input, found->end);
        return false;
      }
      pieces_.take(at_);  // It drops the text.
    }
    in_turn_.emplace(level_);
    fed_ = at_;
    block_end_ = 0;
    sought_ = at_ + magic_bits;
    return false;
  }

  void decode_in_turn(std::string_view& input, char*& output, char* output_end, bool last) {
    do {
      in_turn_->decode(output, output_end);
      if (output == output_end) return;
      if (in_turn_->has_given_text() && block_end_ != 0) {
        in_turn_.reset();
        return pass_to(input, block_end_);
      }
    } while (feed(input, last));
  }

  /// Up to and with the next magic, or else a whole slice, so that the offset of a fault does not
  /// depend on how the input arrives. False if it needs more input for that.
  bool feed(std::string_view& input, bool last) {
    const u64 slice_end = (fed_ + slice_bits) / 8 - taken_;
    const bit_view bits{input.substr(0, slice_end), taken_};
    const bool found = bits.find_magic(sought_);
    const bool is_cut = input.size() < slice_end;
    if (!found && is_cut && !last) return false;
    // Where the input is cut short, the text before the cut still comes.
    const u64 safe = std::max(is_cut ? bits.end() : sought_, fed_);
    const u64 until = found ? std::max(sought_ + magic_bits, fed_) : safe - (safe - fed_) % 8;
    if (!found && until == fed_) return false;
    const std::string more = bits.aligned(fed_, until);
    in_turn_->add(more);
    fed_ += 8 * more.size();
    take_until(input, std::min(fed_, sought_));
    block_end_ = found ? sought_++ : 0;
    return true;
  }

  source_host& host_;
  u64 taken_ = 0;   // In bytes.
  u64 at_ = 0;      // The bit at which the next block, or the one in turn, starts.
  char level_ = 0;  // It is 0 before a stream's header.
  u32 crc_ = 0;

  std::optional<block_decoder> in_turn_;
  u64 fed_ = 0;
  u64 sought_ = 0;
  u64 block_end_ = 0;  // The last magic that it has been fed, or 0.

  // The next piece.
  u64 start_ = 0;
  u64 scanned_ = 0;
  char ahead_level_ = 0;
  piece_queue pieces_;
};

}  // namespace

std::unique_ptr<compressed_stream_decoder> make_bzip2_decoder(source_host& host) {
  return std::make_unique<bzip2_decoder>(host);
}

// Text may start with "BZh9", so the magic of the first block, or of the end, must follow.
bool is_bzip2(std::string_view start) {
  if (start.size() < 4 || !agrees_with_bzip2(start)) return false;
  const std::string_view rest = start.substr(4);
  return agrees_with(rest, "1AY&SY") || agrees_with(rest, "\x17rE8P\x90");
}

}  // namespace lzend::detail
