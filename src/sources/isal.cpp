// gzip by ISA-L, which inflates about three times as fast as zlib.
//
// ISA-L takes Huffman codes that leave some bit patterns unused, which gzip and zlib refuse. So
// zlib reads the member's header and judges each block's, and ISA-L then gets that one block. To
// make it stop there, it is told that the block is the last.
#include "sources/inflater.hpp"

#ifdef LZEND_ISAL
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#endif

namespace lzend::detail {

#ifdef LZEND_ISAL
namespace {

class isal_decoder final : public gzip_decoder {
 public:
  isal_decoder() { isal_inflate_init(&state_); }

  void begin(std::string_view start) override {
    gzip_decoder::begin(start);
    place_ = place::in_header;
    state_.read_in = 0;
    state_.read_in_length = 0;
    history_.clear();
    crc_ = size_ = 0;
  }

  bool decode(std::string_view& input, char*& output, char* output_end, bool /*last*/) override {
    constexpr int at_block = 128;
    if (place_ == place::in_header) {
      member_.step(input, output, output, Z_BLOCK);
      if ((member_.state.data_type & at_block) != 0) place_ = place::at_block;
    }
    while (output != output_end &&
           (place_ == place::in_block || (place_ == place::at_block && begin_block(input)))) {
      if (!inflate_block(input, output, output_end)) return false;
      place_ = is_last_ ? place::at_trailer : place::at_block;
    }
    return place_ == place::at_trailer && take_trailer(input);
  }

 private:
  enum class place { in_header, at_block, in_block, at_trailer };
  static constexpr u64 window = ISAL_DEF_HIST_SIZE;

  /// False if the block's header is not all there yet.
  bool begin_block(std::string_view& input) {
    constexpr int after_header = 256;
    if (state_.read_in_length == 0) {
      if (input.empty()) return false;
      state_.read_in = static_cast<u8>(input[0]);
      state_.read_in_length = 8;
      input.remove_prefix(1);
    }
    const u64 bits = state_.read_in;
    const int count = state_.read_in_length;
    inflateReset(&judge_.state);
    inflatePrime(&judge_.state, count, static_cast<int>(bits));
    std::string_view header = input;
    char nothing = 0;
    char* no_output = &nothing;
    judge_.step(header, no_output, no_output, Z_TREES);
    if ((judge_.state.data_type & after_header) == 0) return false;

    isal_inflate_reset(&state_);
    const u64 kept = std::min<u64>(history_.size(), window);
    isal_inflate_set_dict(&state_, as_bytes(history_.data()) + history_.size() - kept,
                          static_cast<u32>(kept));
    is_last_ = (bits & 1) != 0;
    state_.read_in = bits | 1;
    state_.read_in_length = count;
    place_ = place::in_block;
    return true;
  }

  /// True at the block's end.
  bool inflate_block(std::string_view& input, char*& output, char* output_end) {
    const std::string_view offered = input;
    char* const start = output;
    const int result =
        step_stream(state_, input, output, output_end, [&] { return isal_inflate(&state_); });
    // ISA-L counts a bad match as output, though it has not written its bytes.
    constexpr std::ptrdiff_t longest_match = 258;
    if (result != ISAL_DECOMP_OK) output -= std::min(output - start, longest_match);
    note({start, output});
    if (result == ISAL_INVALID_LOOKBACK)
      throw source_fault{errc::damaged, "invalid distance too far back"};
    if (result != ISAL_DECOMP_OK) throw source_fault{errc::damaged, "invalid code"};

    // Whole bytes that it has read ahead go back, so that none is lost at the block's end.
    const u64 taken = offered.size() - input.size();
    const u64 back = std::min(static_cast<u64>(state_.read_in_length) / 8, taken);
    input = offered.substr(taken - back);
    state_.read_in_length -= static_cast<int>(8 * back);
    state_.read_in &= bit(static_cast<u64>(state_.read_in_length)) - 1;
    return state_.block_state == ISAL_BLOCK_FINISH;
  }

  void note(std::string_view text) {
    crc_ = crc32_gzip_refl(crc_, as_bytes(text.data()), text.size());
    size_ += static_cast<u32>(text.size());
    if (text.size() >= window) {
      history_ = text.substr(text.size() - window);
      return;
    }
    if (history_.size() > 2 * window) history_.erase(0, history_.size() - window);
    history_ += text;
  }

  bool take_trailer(std::string_view& input) const {
    if (input.size() < 8) return false;
    const u64 trailer = load_word(input.data());
    input.remove_prefix(4);
    if (static_cast<u32>(trailer) != crc_) throw source_fault{errc::damaged, "wrong CRC checksum"};
    input.remove_prefix(4);
    if (trailer >> 32 != size_) throw source_fault{errc::damaged, "incorrect length check"};
    return true;
  }

  place place_ = place::in_header;
  zlib_stream judge_{-MAX_WBITS};
  inflate_state state_;
  bool is_last_ = false;
  std::string history_;
  u32 crc_ = 0;
  u32 size_ = 0;
};

}  // namespace

std::unique_ptr<member_decoder> make_isal_decoder() { return std::make_unique<isal_decoder>(); }
#else
std::unique_ptr<member_decoder> make_isal_decoder() { return nullptr; }
#endif

}  // namespace lzend::detail
