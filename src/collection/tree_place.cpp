#include "collection/tree_place.hpp"

#include "base/stopping.hpp"

namespace lzend::detail {

tree_place::tree_place(const contents& all, bool inside) : all_(&all), inside_(inside) {
  if (all.is_nameless()) enter_tar(0);
}

void tree_place::enter_tar(std::size_t member) {
  if (inside_) tar_ = all_->inside(member);
  if (tar_) node_ = name_tree::root;
}

tree_place tree_place::child(name_tree::node_id node) const {
  tree_place next = *this;
  next.node_ = node;
  (next.path_ += path_.empty() ? "" : "/") += tree().name(node);
  if (!tar_ && !tree()[node].is_directory) next.enter_tar(tree()[node].item);
  return next;
}

std::optional<tree_place> tree_place::find(const contents& all, std::string_view path,
                                           bool inside) {
  tree_place place(all, inside);
  while (!path.empty()) {
    const std::string_view part = path.substr(0, path.find('/'));
    path.remove_prefix(std::min(part.size() + 1, path.size()));
    if (part.empty() || part == ".") continue;
    const name_tree::node_id node = place.tree().find(place.node_, part);
    if (node == name_tree::none) return std::nullopt;
    place = place.child(node);
  }
  return place;
}

entry tree_place::describe() const {
  const name_tree::node& node = tree()[node_];
  entry found{.name = {}, .type = entry_type::directory};
  if (tar_ && node.item != name_tree::none) {
    found = tar_->entries[node.item];
  } else if (!node.is_directory) {
    const member whole = (*all_)[node.item];
    found = {{}, entry_type::file, whole.offset, whole.size};
  }
  found.name = path_;
  return found;
}

void tree_place::visit_children(const entry_callback& take) const {
  for (name_tree::node_id node = tree()[node_].first_child; node != name_tree::none;
       node = tree()[node].next_sibling) {
    check_stop();
    take(child(node).describe());
  }
}

}  // namespace lzend::detail
