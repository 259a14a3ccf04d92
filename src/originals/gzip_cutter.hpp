#pragma once

#include <functional>

#include "originals/bit_stream.hpp"
#include "originals/huffman.hpp"
#include "originals/stretch.hpp"

namespace lzend::detail::deflate {

/// Inflates a gzip file into stretches, which keep all that its writer has chosen. Together they
/// have every byte, whatever those are: from a fault on, the rest is bytes with no text.
///
/// Where it cuts does not depend on the pieces that the file comes in.
class gzip_cutter {
 public:
  /// The text that a stretch gets from before it: a window, and what a predictor rehearses on.
  static constexpr u32 history = 4 * window;
  static constexpr u64 smallest_unit = 64 * kibibyte;
  static constexpr u64 largest_unit = most_stretch_tokens;
  // A stretch is full with so much for each token that it may have. A stored block may come on top.
  static constexpr u64 text_a_unit = 16;
  static constexpr u64 bytes_a_unit = 4;
  static constexpr u64 most_text(u64 unit) { return text_a_unit * unit + 2 * u64{window}; }
  static constexpr u64 most_bytes(u64 unit) { return bytes_a_unit * unit + 2 * u64{window}; }
  /// The most that a stretch holds, with its parts and its history.
  static constexpr u64 memory_for(u64 unit) { return 28 * unit + 384 * kibibyte; }

  /// A stretch has at most `unit` tokens. `take` may exchange it for any other.
  gzip_cutter(u64 unit, std::function<void(stretch&)> take);

  void write(std::string_view bytes);
  /// Ends the file, and is ready for another. Returns what a decompressor would have said about
  /// it, if anything.
  std::string finish();

 private:
  enum class phase { member, header_bytes, header_string, block, tokens, trailer, rest };

  /// What starts anew with each file.
  struct progress {
    phase at = phase::member;
    u64 offset = 0;  // Of the stretch, in the file.
    u8 fields = 0;   // The flags of those in the header that are still to come.
    u64 header_left = 0;
    u64 member_text = 0;  // Before `counted_`, as is the text of `crc`.
    u64 crc = 0;
    bool is_member_split = false;
    bool has_round_end = false;  // In this stretch.
    std::string flaw;
  };

  // Each is false if it needs more bytes.
  bool step();
  bool read_member_start();
  bool read_header_bytes();
  bool read_header_string();
  bool read_block_start();
  bool read_stored(bit_reader in, bool is_final);
  bool read_tokens();
  bool read_trailer();
  bool read_rest();

  void next_header_field();
  void end_block();
  u64 take_bytes(u64 most);
  bool give_up(const std::string& problem);
  bool cut_short() { return ended_ && give_up("is cut short"); }
  bool meet_damage() { return give_up("is damaged" + at_this_byte()); }
  [[nodiscard]] std::string at_this_byte() const;
  void note_flaw(const std::string& problem);

  [[nodiscard]] bit_reader reader() const { return bit_reader(own_.bytes, bit_); }
  [[nodiscard]] std::string_view unread() const {
    return std::string_view(own_.bytes).substr(divide_up(bit_, 8));
  }
  [[nodiscard]] u64 member_text() const { return file_.member_text + (text_end_ - counted_); }
  [[nodiscard]] bool is_due_to_cut() const;
  /// In sixteenths of the limit that is nearest.
  [[nodiscard]] u64 fullness() const;
  part& add_part(part_kind kind);
  void make_room(u64 text);
  void count_text();
  void cut();
  void begin_stretch();

  u64 unit_;
  std::function<void(stretch&)> take_;
  stretch own_;  // Its bytes go on beyond `bit_`, and its text and tokens have room beyond these:
  u64 bit_ = 0;
  u32 text_end_ = 0;
  u32 token_end_ = 0;
  u32 counted_ = 0;
  progress file_;
  bool ended_ = false;
  symbol_decoder main_;
  symbol_decoder distances_;
  bool has_fixed_codes_ = false;
};

}  // namespace lzend::detail::deflate
