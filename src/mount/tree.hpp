#pragma once

#include <lzend/archive.hpp>

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace lzend::mount {

/// An archive's members as files and directories, under the safe names of lzend-mount(1). Every
/// byte of the text is in exactly one file.
class tree {
 public:
  using node_id = std::size_t;
  static constexpr node_id root = 0;

  struct node {
    node_id parent = root;
    /// It lies in the tree's index.
    const std::string* name = nullptr;
    bool is_directory = true;
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
    std::vector<node_id> children = {};
    std::size_t subdirectories = 0;
  };

  /// `own_name` is for the text of an archive with no members.
  tree(const archive_info& info, const std::string& own_name);
  tree(const tree&) = delete;
  tree& operator=(const tree&) = delete;
  ~tree() = default;

  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  const node& operator[](node_id id) const { return nodes_[id]; }
  /// Gives `root` if there is no such name.
  [[nodiscard]] node_id find(node_id directory, std::string_view name) const;

  /// About how many bytes the tree and the list of members take.
  static std::uint64_t memory_for(const archive_info& info);

 private:
  using place = std::pair<node_id, std::string>;

  node_id add(const place& where, node own);
  place make_directories(const std::vector<std::string>& parts);

  std::vector<node> nodes_{1};
  std::map<place, node_id> index_;
};

}  // namespace lzend::mount
