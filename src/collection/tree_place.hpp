#pragma once

#include <lzend/contents.hpp>

#include <optional>

namespace lzend::detail {

/// A place in the tree of an archive's safe paths: among the members, or inside a tar.
class tree_place {
 public:
  /// With `inside`, tar members are directories.
  static std::optional<tree_place> find(const contents& all, std::string_view path, bool inside);

  /// Its name is its whole path.
  [[nodiscard]] entry describe() const;
  void visit_children(const entry_callback& take) const;

 private:
  tree_place(const contents& all, bool inside);

  [[nodiscard]] const name_tree& tree() const { return tar_ ? tar_->tree : all_->tree(); }
  [[nodiscard]] tree_place child(name_tree::node_id node) const;
  void enter_tar(std::size_t member);

  const contents* all_;
  bool inside_;
  std::shared_ptr<const tar_listing> tar_;  // Null among the members.
  name_tree::node_id node_ = name_tree::root;
  std::string path_;
};

}  // namespace lzend::detail
