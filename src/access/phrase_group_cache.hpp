#pragma once

#include <array>
#include <memory>
#include <span>

#include "expand/range_walk.hpp"
#include "format/phrase_index.hpp"

namespace lzend::detail {

/// Holds some decoded groups of phrases, and spells text through them. Each byte takes a look at
/// one phrase, whose group may have to be read first. So this needs no preparation, but is far
/// slower than a `phrase_store`.
class phrase_group_cache {
 public:
  explicit phrase_group_cache(phrase_index& index) : index_(index) {}

  void read(u64 frame, u64 offset, std::span<u8> out);

  // What `split_range` asks of the frame that is being read.
  u64 end(phrase_id id) { return id == 0 ? 0 : find(id).end; }
  phrase_id source(phrase_id id);
  phrase_id covering(u64 position, phrase_id upper);

 private:
  /// A group takes 4 KiB. A larger cache would gain little, as the first touch of a new page takes
  /// about as long as decoding a group again.
  static constexpr u64 cached_groups = 512;

  struct cached_group {
    u64 frame = no_limit;
    u64 number = 0;
    u64 start = 0;
    phrase_group contents;  // With each phrase's end in place of its length.
  };

  struct found_phrase {
    u64 start;
    u64 end;
    phrase_id source;
    u8 byte;
  };

  const cached_group& load(u64 number);
  found_phrase find(phrase_id id);
  [[noreturn]] void refuse(phrase_id id);

  phrase_index& index_;
  u64 frame_ = 0;
  std::array<std::unique_ptr<cached_group>, cached_groups> cache_;
};

}  // namespace lzend::detail
