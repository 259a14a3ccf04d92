// Finds the stretches of DNA that earlier text holds on the other strand.
//
// It keeps a sample of the 32-mers that it has seen, with the strand on which each was stored. The
// sample is those whose middle six bases are their own reverse complement: about one in 64, and the
// same ones on both strands. Each known 32-mer of a new sequence votes to keep it or to turn it.
// When the other side has a clear lead, the present stretch ends where that lead began.
#pragma once

#include "base/page_array.hpp"
#include "unwrap/text_layout.hpp"

namespace lzend::detail {

class strand_finder {
 public:
  [[nodiscard]] u64 memory() const { return slots_.capacity() * sizeof(u64); }
  /// The table does not grow beyond this, and then forgets.
  void limit_memory(u64 bytes) { most_memory_ = bytes; }

  /// Takes in text that has been stored as it is.
  void learn(std::string_view text);
  /// Appends the stretches of the next piece that are to be turned, and takes it in as if they
  /// were. No stretch holds a line end.
  void find(std::string_view piece, std::vector<changed_stretch>& turns);

 private:
  /// A 32-mer's key is a hash of the lesser of its strands, whose lowest bit says which that is.
  struct sample {
    u64 position;
    u64 key;
  };
  enum class vote : u8 { unknown, keep, turn };

  void take_samples(std::string_view text, u64 from, u64 until);
  [[nodiscard]] u64 slot_of(u64 key) const;
  [[nodiscard]] vote vote_of(u64 key) const;
  void enter(u64 key);
  void find_in_line(std::string_view piece, u64 from, u64 until,
                    std::vector<changed_stretch>& turns);

  memory_account account_{no_budget};
  page_array<u64> slots_{account_};
  u64 size_ = 0;
  u64 filled_ = 0;
  u64 most_memory_ = 0;

  std::vector<sample> samples_;
  std::vector<sample> unknown_;
  // A line goes on from one piece to the next.
  bool turned_ = false;
  bool settled_ = false;  // Whether a vote has agreed with `turned_` in this line.
  u64 confirmed_ = 0;     // For how many bases in a row most votes have.
};

}  // namespace lzend::detail
