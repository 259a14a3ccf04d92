// What an archive holds, as files: its members, the entries of tar members, and FASTA records.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <lzend/export.hpp>

namespace lzend {

/// `size` bytes from `offset` on.
struct extent {
  std::uint64_t offset = 0;
  std::uint64_t size = 0;

  [[nodiscard]] std::uint64_t end() const { return offset + size; }
};

enum class entry_type {
  file,
  directory,
  symbolic_link,
  hard_link,  ///< It has the offset and the size of the file that it links to.
  special,    ///< A device or a FIFO, which lzend lists and never makes.
  record,     ///< A sequence of a FASTA member.
};

struct entry {
  std::string name;
  entry_type type = entry_type::file;
  /// Where its bytes start in the archive's text.
  std::uint64_t offset = 0;
  /// In bytes, with the holes of a sparse file. The size of a record is in bases.
  std::uint64_t size = 0;

  /// Whether it comes from a tar. Only then are the next five set.
  bool in_tar = false;
  /// All twelve bits, as the tar has them.
  unsigned mode = 0;
  /// The time of the last change, since 1970.
  std::int64_t seconds = 0;
  std::uint32_t nanoseconds = 0;
  std::string link = {};
  /// Empty, unless the file is sparse. Then these parts of it lie back to back from `offset` on,
  /// and the rest is zeros.
  std::vector<extent> data = {};

  /// For a record: how many bases each line but the last has, and how many bytes with its line end.
  std::uint64_t line_bases = 0;
  std::uint64_t line_bytes = 0;

  [[nodiscard]] bool has_bytes() const {
    return type == entry_type::file || type == entry_type::hard_link;
  }
  /// How many bytes of the archive's text a file takes.
  [[nodiscard]] std::uint64_t stored_size() const {
    std::uint64_t sum = data.empty() ? size : 0;
    for (const extent& part : data) sum += part.size;
    return sum;
  }
};

using entry_callback = std::function<void(const entry&)>;

/// Gives any names a place each in a tree of files, by the rules of lzend-mount(1). No path in it
/// is absolute, has a part "..", or leads through anything but a directory.
class LZEND_API name_tree {
 public:
  using node_id = std::uint32_t;
  static constexpr node_id root = 0;
  /// For no node, and for no item.
  static constexpr std::uint32_t none = ~std::uint32_t{0};

  struct node {
    node_id parent = root;
    node_id first_child = none;
    node_id next_sibling = none;
    /// The number of the name that it stands for. A directory need not have one.
    std::uint32_t item = none;
    std::uint64_t name_start = 0;
    std::uint32_t subdirectories = 0;
    std::uint8_t name_size = 0;
    bool is_directory = true;
  };

  struct item {
    std::string_view name;
    bool is_directory = false;
  };

  /// What becomes of files that have the same path.
  enum class repeats { numbered, last_wins };

  /// `item_at(i)` gives the names from 0 to `count`. Throws `memory_error` beyond `memory` bytes.
  name_tree(std::size_t count, const std::function<item(std::size_t)>& item_at, repeats rule,
            std::uint64_t memory);

  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  const node& operator[](node_id id) const { return nodes_[id]; }
  [[nodiscard]] std::string_view name(node_id id) const {
    return std::string_view(names_).substr(nodes_[id].name_start, nodes_[id].name_size);
  }
  [[nodiscard]] std::string path(node_id id) const;
  /// The node of an item, or `none` if a later item has taken its place.
  [[nodiscard]] node_id node_of(std::size_t number) const { return places_[number]; }
  [[nodiscard]] node_id find(node_id directory, std::string_view wanted) const;
  [[nodiscard]] std::uint64_t memory() const;

  /// The path that a name has if no other is in its way. It may be empty.
  static std::string safe_path(std::string_view name);

 private:
  [[nodiscard]] std::size_t slot_of(node_id directory, std::string_view wanted) const;
  node_id add(node_id directory, std::string_view part, bool is_directory);
  node_id make_directories(std::string_view path);
  void place_late(const std::vector<std::pair<std::uint32_t, std::string>>& late);

  std::vector<node> nodes_;
  std::vector<node_id> slots_;
  std::vector<node_id> places_;
  std::string names_;
  std::uint64_t most_memory_;
  std::uint64_t seed_;
};

}  // namespace lzend
