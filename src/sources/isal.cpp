// gzip by ISA-L, which inflates about three times as fast as zlib.
//
// zlib reads a member's header, of which ISA-L checks less. ISA-L gets the rest, with the trailer.
// Unlike gzip and zlib, it takes Huffman codes that leave some bit patterns unused, as long as none
// of those occurs. So zlib also judges the codes of the first block. It cannot judge later ones, as
// ISA-L has no documented way to tell where they start.
#include "sources/inflater.hpp"

#ifdef LZEND_ISAL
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
    isal_inflate_reset(&state_);
    state_.crc_flag = ISAL_GZIP_NO_HDR_VER;
  }

  bool decode(std::string_view& input, char*& output, char* output_end, bool /*last*/) override {
    constexpr int at_block = 128;
    if (place_ == place::in_header) {
      member_.step(input, output, output, Z_BLOCK);
      if ((member_.state.data_type & at_block) == 0) return false;
      place_ = place::in_first_codes;
    }
    if (place_ == place::in_first_codes) judge_codes(input, output);
    const char* const start = output;
    const int result =
        step_stream(state_, input, output, output_end, [&] { return isal_inflate(&state_); });
    if (result == ISAL_DECOMP_OK) return state_.block_state == ISAL_BLOCK_FINISH;
    if (result == ISAL_INCORRECT_CHECKSUM) {
      throw source_fault{errc::damaged, "wrong CRC checksum or length"};
    }
    // ISA-L counts a bad match as output, though it has not written its bytes.
    constexpr std::ptrdiff_t longest_match = 258;
    output -= std::min(output - start, longest_match);
    throw source_fault{errc::damaged, problem_of(result)};
  }

 private:
  enum class place { in_header, in_first_codes, in_data };

  /// It takes input only up to a fault. That has ISA-L's words, as either may see it first.
  void judge_codes(std::string_view& input, char* output) try {
    constexpr int after_codes = 256;
    const std::string_view offered = input;
    member_.step(input, output, output, Z_TREES);
    input = offered;
    if ((member_.state.data_type & after_codes) != 0) place_ = place::in_data;
  } catch (const source_fault&) {
    throw source_fault{errc::damaged, problem_of(ISAL_INVALID_BLOCK)};
  }

  static const char* problem_of(int result) {
    if (result == ISAL_INVALID_LOOKBACK) return "invalid distance too far back";
    return result == ISAL_INVALID_BLOCK ? "invalid block header" : "invalid code";
  }

  place place_ = place::in_header;
  inflate_state state_;
};

}  // namespace

std::unique_ptr<compressed_stream_decoder> make_isal_decoder() {
  return std::make_unique<isal_decoder>();
}
#else
std::unique_ptr<compressed_stream_decoder> make_isal_decoder() { return nullptr; }
#endif

}  // namespace lzend::detail
