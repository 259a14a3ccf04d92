#pragma once

#include <optional>
#include <string>

#include "unwrap/strand_finder.hpp"

namespace lzend::detail {

/// Brings DNA to the strand and the case that earlier text has it in, so that copies find it. It
/// leaves other text alone. Where it is wrong, only size is at stake: it reports what it changed.
class dna_aligner {
 public:
  /// The inner text has `position` bytes already.
  explicit dna_aligner(u64 position = 0) : position_(position) {}

  [[nodiscard]] u64 memory() const { return strands_.memory(); }
  void limit_memory(u64 bytes) { strands_.limit_memory(bytes); }
  /// Takes in inner text that was written before.
  void learn(std::string_view text);

  /// Whether `align` would take a piece for DNA.
  [[nodiscard]] bool finds_dna_in(std::string_view piece) {
    const probe found = look_at(piece);
    return found.capitals + found.small != 0;
  }

  /// The next piece, changed. It lasts until the next call, and no longer than the piece, which has
  /// at most `changed_stretch::farthest_shift` bytes.
  std::string_view align(std::string_view piece);

  /// What the last call changed.
  [[nodiscard]] const std::vector<changed_stretch>& turns() const { return turns_; }
  [[nodiscard]] const std::vector<changed_stretch>& cases() const { return cases_; }

 private:
  /// Of some samples of a piece: how many are DNA with capitals, and with small letters.
  struct probe {
    u64 capitals = 0;
    u64 small = 0;
  };

  probe look_at(std::string_view piece);
  void find_other_case(std::string_view piece);

  strand_finder strands_;
  u64 position_;
  /// The case of the first DNA, to which all later DNA is brought.
  std::optional<bool> in_capitals_;
  bool mixed_ = false;
  std::string changed_;
  std::vector<changed_stretch> turns_;
  std::vector<changed_stretch> cases_;
};

}  // namespace lzend::detail
