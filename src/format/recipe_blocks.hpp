// The blocks that hold originals. The recipes of an archive are one string, cut into blocks of one
// kind. Blocks of another list the originals, and say where in that string each one's recipe lies.
#pragma once

#include <lzend/originals.hpp>

#include <optional>
#include <vector>

#include "format/block.hpp"
#include "format/coded_stream.hpp"

namespace lzend::detail {

inline constexpr std::string_view recipes_tag = "reci";
inline constexpr std::string_view originals_tag = "orig";
/// No block holds more of the string, and a writer does not let more wait.
inline constexpr u64 recipe_block_size = 256 * kibibyte;

struct recipe_block {
  u64 position;  // In the archive.
  u64 size;
  /// What it holds of the string. A list of originals has the size 0.
  extent held;
  /// In the file. Only a reader sets it.
  u64 offset = 0;

  [[nodiscard]] bool is_list() const { return held.size == 0; }
  bool operator==(const recipe_block& other) const {
    return position == other.position && size == other.size && held.offset == other.held.offset &&
           held.size == other.held.size;
  }
};

/// Those of one archive, in their order. In a recovered one, some may be missing.
class recipe_blocks {
 public:
  /// Adds a block at this position, if it is one of the two kinds.
  void add(const block& next, u64 position);
  void add(const recipe_block& next) { all_.push_back(next); }

  [[nodiscard]] const std::vector<recipe_block>& all() const { return all_; }
  [[nodiscard]] std::vector<recipe_block>& all() { return all_; }
  /// The size of the string.
  [[nodiscard]] u64 total() const { return all_.empty() ? 0 : all_.back().held.end(); }

  /// They are the last part of a directory, and take no bytes if there are none.
  void put(std::string& directory) const;
  static recipe_blocks read(field_reader& directory, u64 archive_start);

  bool operator==(const recipe_blocks&) const = default;

 private:
  std::vector<recipe_block> all_;
};

/// An original, with its text counted from the start of its own archive's.
struct listed_original : original {
  extent recipe;
};

/// These take a block whose checksum has held.
std::vector<listed_original> originals_in(const block& list);
std::string recipes_in(const block& from, extent held);

struct unplaced_block {
  block_kind kind;
  std::string payload;
};

/// Gathers recipes and originals into blocks.
class recipe_packer {
 public:
  /// The string has this many bytes already.
  explicit recipe_packer(u64 total) : packed_(total), claimed_(total) {}

  void add_recipe(std::string_view bytes) { recipes_ += bytes; }
  /// Its recipe is all that has been added since the last one.
  void add_original(const original& file);

  [[nodiscard]] u64 waiting() const { return recipes_.size() + rows_.size() + hashes_.size(); }
  std::vector<unplaced_block> take();

 private:
  u64 packed_;
  u64 claimed_;
  std::string recipes_;
  std::string rows_;
  std::string hashes_;
  // Where the text and the recipe of the last row end.
  u64 text_end_ = 0;
  u64 recipe_end_ = 0;
  /// Where the lists that are full end, in the rows and the hashes.
  std::vector<std::pair<u64, u64>> list_ends_;
};

}  // namespace lzend::detail
