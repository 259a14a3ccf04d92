#include "mount/view.hpp"

#include <lzend/fasta.hpp>

#include <algorithm>
#include <climits>

namespace lzend::mount {
namespace {

constexpr view::file_id fai_bit = view::file_id{1} << 62;
constexpr std::string_view fai_suffix = ".fai";
constexpr std::uint64_t most_fai_memory = std::uint64_t{4} << 20;

constexpr std::uint64_t unknown_size = no_limit;

std::size_t member_of(view::file_id file) { return (file >> 32) - 1; }

}  // namespace

// A member whose headers are damaged, or too many for the budget, is shown as the bytes that it is.
// Once it has been shown in one way, it never changes to the other.
std::shared_ptr<const tar_listing> view::tar_of(std::size_t member) const {
  if (!inside_) return nullptr;
  std::unique_lock lock(shown_mutex_);
  if (shown_.empty()) shown_.resize(source_.size());
  const shown_as before = shown_[member];
  lock.unlock();
  if (before != shown_as::unknown)
    return before == shown_as::tar ? source_.inside(member) : nullptr;
  std::shared_ptr<const tar_listing> listing;
  try {
    listing = source_.inside(member);
  } catch (const data_error&) {
    listing = nullptr;
  } catch (const memory_error& problem) {
    on_no_index_(source_[member].name, problem);
  }
  lock.lock();
  if (shown_[member] == shown_as::unknown)
    shown_[member] = listing ? shown_as::tar : shown_as::bytes;
  return shown_[member] == shown_as::tar ? listing : nullptr;
}

view::location view::locate(file_id file) const {
  const auto node = static_cast<name_tree::node_id>(file);
  const auto within = [this](std::shared_ptr<const tar_listing> listing, std::size_t member,
                             name_tree::node_id at) {
    const name_tree* tree = &listing->tree;
    return location{std::move(listing), source_.links_inside(member), tree,
                    file_id{member + 1} << 32, at};
  };
  if (file >> 32 != 0) return within(source_.inside(member_of(file)), member_of(file), node);
  const name_tree& members = source_.tree();
  const std::size_t member = file == root && source_.is_nameless() ? 0 : members[node].item;
  if (auto listing = member != name_tree::none ? tar_of(member) : nullptr) {
    return within(std::move(listing), member, name_tree::root);
  }
  return {nullptr, nullptr, &members, 0, node};
}

std::shared_ptr<const std::string> view::fai_of(name_tree::node_id node) {
  const name_tree& members = source_.tree();
  const std::string name = std::string(members.name(node)) + std::string(fai_suffix);
  if (members[node].is_directory || name.size() > NAME_MAX ||
      members.find(members[node].parent, name) != name_tree::none) {
    return nullptr;
  }
  const std::scoped_lock lock(mutex_);
  if (fais_.contains(node)) return fais_[node];
  if (fai_memory_ > most_fai_memory) {
    fais_.clear();
    fai_memory_ = 0;
  }
  std::shared_ptr<const std::string> text;
  try {
    const member file = source_[members[node].item];
    text = std::make_shared<const std::string>(
        fasta_index(source_.source(), {file.offset, file.size}).fai());
  } catch (const memory_error& problem) {
    on_no_index_(members.path(node), problem);
  } catch (const error& problem) {
    if (problem.cause() != errc::wrong_format && problem.cause() != errc::damaged) throw;
  }
  if (!text) return nullptr;
  fai_memory_ += 128 + text->size();
  return fais_[node] = text;
}

std::uint64_t view::fai_size(name_tree::node_id node) {
  if (!inside_) return 0;
  std::unique_lock lock(mutex_);
  if (fai_sizes_.empty()) fai_sizes_.assign(source_.tree().size(), unknown_size);
  if (fai_sizes_[node] != unknown_size) return fai_sizes_[node];
  lock.unlock();
  const auto text = fai_of(node);
  lock.lock();
  return fai_sizes_[node] = text ? text->size() : 0;
}

std::optional<view::file_id> view::find(file_id directory, std::string_view name) {
  const location place = locate(directory);
  const name_tree::node_id found = place.tree->find(place.node, name);
  if (found != name_tree::none) return place.id_of(found);
  if (place.listing || !name.ends_with(fai_suffix)) return std::nullopt;
  const name_tree::node_id stem =
      place.tree->find(place.node, name.substr(0, name.size() - fai_suffix.size()));
  return stem != name_tree::none && fai_size(stem) != 0 ? std::optional(fai_bit | stem)
                                                        : std::nullopt;
}

struct stat view::status_of(file_id file) {
  struct stat status = model_;
  const mode_t readable = model_.st_mode & 0444;
  const mode_t enterable = readable | readable >> 2;
  status.st_mode = S_IFREG | readable;
  status.st_nlink = 1;
  if ((file & fai_bit) != 0) {
    status.st_size = static_cast<off_t>(fai_size(static_cast<name_tree::node_id>(file)));
    return status;
  }
  const location place = locate(file);
  const name_tree::node& node = place.get();
  status.st_size = 0;
  if (node.is_directory) {
    status.st_mode = S_IFDIR | enterable;
    // Which members are tars is not known yet, and a count of 1 tells `find` so.
    if (place.listing || !inside_) status.st_nlink = 2 + node.subdirectories;
  }
  if (node.item == name_tree::none) return status;
  if (!place.listing) {
    status.st_size = static_cast<off_t>(source_[node.item].size);
    return status;
  }

  // A device or a FIFO shows as an empty file. Those whom the archive keeps out get no rights.
  const entry& listed = place.listing->entries[node.item];
  const bool is_link = listed.type == entry_type::symbolic_link;
  status.st_mode = is_link
                       ? S_IFLNK | 0777
                       : (status.st_mode & S_IFMT) | (listed.mode & (enterable | readable >> 1));
  status.st_size = static_cast<off_t>(is_link ? listed.link.size() : listed.size);
  if (const auto linked = place.links->find(place.node); linked != place.links->end())
    status.st_nlink = linked->second.count;
  status.st_atim = status.st_mtim = status.st_ctim = {listed.seconds, listed.nanoseconds};
  return status;
}

view::file_id view::parent_of(file_id directory) const {
  const name_tree& members = source_.tree();
  if (directory >> 32 == 0) return members[static_cast<name_tree::node_id>(directory)].parent;
  const location place = locate(directory);
  if (place.get().parent != name_tree::root) return place.base | place.get().parent;
  return source_.is_nameless() ? root : members.node_of(member_of(directory));
}

// A place is twice a node, plus 1 for its .fai.
void view::list(file_id directory, std::uint64_t place,
                const std::function<bool(std::string_view, file_id, std::uint64_t)>& take) {
  const location folder = locate(directory);
  const name_tree& tree = *folder.tree;
  if (place == 0) place = 2 * std::uint64_t{folder.get().first_child};
  while (place / 2 < tree.size()) {
    const auto node = static_cast<name_tree::node_id>(place / 2);
    const bool at_fai = place % 2 != 0;
    place = at_fai ? 2 * std::uint64_t{tree[node].next_sibling} : place + 1;
    if (at_fai && (folder.listing || fai_size(node) == 0)) continue;
    const std::string name = std::string(tree.name(node)) + std::string(at_fai ? fai_suffix : "");
    if (!take(name, at_fai ? fai_bit | node : folder.id_of(node), place)) return;
  }
}

std::string view::link_of(file_id file) {
  const location place = locate(file);
  return place.listing->entries[place.get().item].link;
}

void view::read(file_id file, extent range, std::string& out) {
  out.clear();
  if ((file & fai_bit) != 0) {
    const auto text = fai_of(static_cast<name_tree::node_id>(file));
    if (!text) throw error(errc::out_of_memory, "an index does not fit the budget any more");
    out.assign(*text, std::min<std::uint64_t>(range.offset, text->size()), range.size);
    return;
  }
  const auto copy = [&](const entry& found) {
    const std::uint64_t from = std::min(range.offset, found.size);
    source_.copy(found, {from, std::min(range.size, found.size - from)},
                 [&](std::string_view part) { out += part; });
  };
  const location place = locate(file);
  if (place.listing) return copy(place.listing->entries[place.get().item]);
  const member whole = source_[place.get().item];
  copy({"", entry_type::file, whole.offset, whole.size});
}

}  // namespace lzend::mount
