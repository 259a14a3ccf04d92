#include <lzend/contents.hpp>
#include <lzend/text.hpp>

#include <set>

#include "access/behind_archive.hpp"
#include "base/shares.hpp"
#include "base/sticky_failure.hpp"
#include "inside/bases.hpp"
#include "inside/member_listing.hpp"
#include "inside/original_view.hpp"
#include "inside/rebuilding.hpp"
#include "inside/selection.hpp"
#include "inside/shared_listings.hpp"
#include "inside/tree_cost.hpp"
#include "scan/path_pattern.hpp"

namespace lzend {

using detail::u64;

namespace {

/// All the names of one file have the same offset in the text, and no other file has that offset.
link_groups group_links(const tar_listing& listing) {
  std::map<u64, link_group> by_offset;
  for (const entry& next : listing.entries) {
    if (next.type == entry_type::hard_link) by_offset[next.offset] = {};
  }
  const auto visit_names = [&](auto take) {
    for (std::size_t i = 0; i < listing.entries.size() && !by_offset.empty(); ++i) {
      const auto found = by_offset.find(listing.entries[i].offset);
      const name_tree::node_id node = listing.tree.node_of(i);
      if (found != by_offset.end() && node != name_tree::none && listing.entries[i].has_bytes())
        take(node, found->second);
    }
  };
  visit_names([](name_tree::node_id node, link_group& group) {
    if (group.count++ == 0) group.first = node;
  });
  link_groups links;
  visit_names([&](name_tree::node_id node, const link_group& group) {
    if (group.count > 1) links[node] = group;
  });
  return links;
}

}  // namespace

class contents::state {
 public:
  using stretch = detail::shown_file;

  state(archive opened, std::string name, extra_options given)
      : source(std::move(opened)), own_name(std::move(name)), options(std::move(given)) {
    const archive_info& info = source.info();
    // Text on the two sides of a hole of unknown size must not pass for one file.
    if (info.torn_at) breaks.push_back(*info.torn_at);
    const detail::file_map& map = detail::map_of(source);
    for (const detail::archive_part& part : map.parts()) {
      if (map.is_recovered()) breaks.push_back(part.text.end());
      if (part.is_cut) cuts.push_back(part.text.end());
    }
    stretches_claim_ = names_.take(info.members.size() * sizeof(stretch));
    names_.add_cache(listings_);
    stretches.reserve(info.members.size() + 1);
    for (const member& next : info.members) {
      add_unnamed(next.offset);
      stretches.push_back({&next, {next.offset, next.size}});
    }
    add_unnamed(info.text_size);
    if (stretches.empty()) stretches.push_back({nullptr, {}});
  }

  void show_originals(contents text) {
    text_view = std::move(text);
    stretches = originals.emplace(source, own_name, options.on_fault()).in_place_of(stretches);
  }

  [[nodiscard]] std::string_view name_of(std::size_t number) const {
    const stretch& found = stretches.at(number);
    if (found.rebuilt != nullptr) return originals->name_of(*found.rebuilt);
    if (found.named != nullptr) return found.named->name;
    return source.info().members.empty() ? std::string_view(own_name) : "";
  }

  const name_tree& tree() {
    const std::scoped_lock lock(mutex_);
    if (!tree_) {
      const auto item_at = [this](std::size_t i) { return name_tree::item{name_of(i)}; };
      detail::tree_cost cost;
      for (std::size_t i = 0; i < stretches.size(); ++i) cost.add(name_of(i));
      tree_claim_ = names_.take(cost.bytes());
      tree_.emplace(stretches.size(), item_at, name_tree::repeats::numbered, no_limit);
    }
    return *tree_;
  }

  std::shared_ptr<const detail::listed_tar> list(std::size_t number, bool drops_others = false) {
    std::unique_lock lock(listing_mutex_);
    if (plain_.empty()) plain_.resize(stretches.size());
    if (plain_.at(number) || stretches[number].rebuilt != nullptr) return nullptr;
    if (auto known = listings_->find(number)) return known;
    if (drops_others) listings_->clear();
    detail::member_listing listed = detail::list_tar(source, stretches[number].text);
    plain_[number] = listed.entries.empty();
    auto held = listed.entries.empty() ? nullptr : keep(number, listed);
    if (!options.on_flaw() || listed.flaw.empty() || !flawed_.insert(number).second) return held;
    lock.unlock();  // The callback may ask for a listing.
    const std::scoped_lock telling(flaw_mutex_);
    options.on_flaw()(tree().path(tree().node_of(number)), listed.flaw, listed.is_partial);
    return held;
  }

  std::shared_ptr<const tar_listing> inside(std::size_t number, bool drops_others = false) {
    const auto held = list(number, drops_others);
    return {held, held ? &held->listing : nullptr};
  }

  /// One file is found far sooner without a listing. Whoever asks for a second one in the same
  /// member may want many, and so gets nothing here.
  std::optional<entry> glance(std::size_t number, std::string_view path) {
    const std::scoped_lock lock(listing_mutex_);
    if (stretches[number].rebuilt != nullptr || listings_->find(number) ||
        !glanced_.insert(number).second)
      return std::nullopt;
    return detail::glance_at_tar(source, stretches[number].text, path);
  }

  archive source;
  std::string own_name;
  extra_options options;
  std::vector<stretch> stretches;
  // These two are set if it shows originals.
  std::optional<detail::original_view> originals;
  std::optional<contents> text_view;
  std::vector<u64> breaks;  // Positions at which text with no name is parted.
  std::vector<u64> cuts;    // Those among them at which text of unknown size is missing.

 private:
  // Listings stay within a small share of the budget. The last few stay even beyond it, as far as
  // they fit, since a program that compares tars goes back and forth between them.
  std::shared_ptr<const detail::listed_tar> keep(std::size_t number,
                                                 detail::member_listing& listed) {
    constexpr u64 kept_at_least = 4;
    std::vector<entry>& entries = listed.entries;
    const auto item_at = [&](std::size_t i) {
      return name_tree::item{entries[i].name, entries[i].type == entry_type::directory};
    };
    name_tree names(entries.size(), item_at, name_tree::repeats::last_wins, no_limit);
    auto held = std::make_shared<detail::listed_tar>(
        detail::listed_tar{{std::move(entries), std::move(names)}, {}, std::move(listed.claim)});
    held->links = group_links(held->listing);
    largest_listing_ = std::max(largest_listing_, listed.claimed);
    listings_->set_capacity(std::max(detail::shares::listings(detail::budget_of(source).memory()),
                                     kept_at_least * largest_listing_));
    return listings_->get(number, listed.claimed, [&] { return held; });
  }

  void add_unnamed(u64 until) {
    for (u64 from = stretches.empty() ? 0 : stretches.back().text.end(); from < until;) {
      const auto next_break = std::ranges::upper_bound(breaks, from);
      const u64 end = next_break == breaks.end() ? until : std::min(until, *next_break);
      stretches.push_back({nullptr, {from, end - from}});
      from = end;
    }
  }

  detail::name_budget& names_ = detail::shared_listings::of(source).names();
  detail::name_budget::claim stretches_claim_;
  detail::name_budget::claim tree_claim_;
  std::mutex mutex_;
  std::optional<name_tree> tree_;
  std::recursive_mutex flaw_mutex_;  // So that `on_flaw` runs on one thread at a time.
  detail::patient_mutex listing_mutex_;
  std::vector<bool> plain_;       // By member: whether it is known to be no tar.
  std::set<std::size_t> flawed_;  // The members of which `on_flaw` has heard.
  std::set<std::size_t> glanced_;
  std::shared_ptr<detail::listing_cache> listings_ = std::make_shared<detail::listing_cache>();
  u64 largest_listing_ = 0;
};

contents::contents(archive source, std::string own_name)
    : contents(std::move(source), std::move(own_name), {}) {}

contents::contents(archive source, std::string own_name, extra_options options)
    : state_(std::make_shared<state>(std::move(source), std::move(own_name), std::move(options))) {
  if (!state_->options.originals() || !has_originals(state_->source)) return;
  state_->show_originals(
      contents(std::make_shared<state>(state_->source, state_->own_name, state_->options)));
}

const archive& contents::source() const { return detail::unmoved(state_).source; }
const contents& contents::as_text() const {
  return detail::unmoved(state_).text_view ? *state_->text_view : *this;
}
const original* contents::original_of(std::size_t number) const {
  return detail::unmoved(state_).stretches.at(number).rebuilt;
}
std::size_t contents::size() const { return detail::unmoved(state_).stretches.size(); }
bool contents::is_nameless() const { return size() == 1 && source().info().members.empty(); }
const name_tree& contents::tree() const { return detail::unmoved(state_).tree(); }

member contents::operator[](std::size_t number) const {
  const std::string_view name = detail::unmoved(state_).name_of(number);
  const state::stretch& found = state_->stretches[number];
  const extent text =
      found.rebuilt != nullptr ? state_->originals->place_of(*found.rebuilt) : found.text;
  return {std::string(name), text.offset, text.size};
}

bool contents::is_cut(std::size_t number) const {
  const state::stretch& found = detail::unmoved(state_).stretches.at(number);
  return found.named == nullptr && found.rebuilt == nullptr &&
         std::ranges::binary_search(state_->cuts, found.text.end());
}

std::shared_ptr<const tar_listing> contents::inside(std::size_t number) const {
  return detail::unmoved(state_).inside(number);
}

std::shared_ptr<const link_groups> contents::links_inside(std::size_t number) const {
  const auto held = detail::unmoved(state_).list(number);
  return {held, held ? &held->links : nullptr};
}

// One pass through everything has no use for the listings that it leaves behind.
std::vector<std::string> contents::select(
    const selection& wanted, const std::function<bool(const selected_file&)>& take) const {
  const exclusion& excluded = detail::unmoved(state_).options.excluded();
  const detail::member_access members{
      [&](std::size_t number) { return state_->inside(number, wanted.patterns.empty()); },
      [&](std::size_t number) { return state_->stretches[number].text; }};
  if (!state_->originals) return detail::select_files(*this, wanted, excluded, take, members);
  selection by_own_names = wanted;
  for (std::string& pattern : by_own_names.patterns) {
    if (const auto* file = state_->originals->find(pattern, false))
      pattern = state_->originals->name_of(*file);
  }
  return detail::select_files(*this, by_own_names, excluded, take, members);
}

entry contents::find(std::string_view name) const {
  const auto as_entry = [&](const member& whole) {
    return entry{std::string(name), entry_type::file, whole.offset, whole.size};
  };
  const auto& originals = detail::unmoved(state_).originals;
  if (const auto* file = originals ? originals->find(name, true) : nullptr)
    return as_entry({"", originals->place_of(*file).offset, file->size});
  if (detail::map_of(source()).members_named(name)[0] != nullptr)
    return as_entry(source().find(name));

  const detail::path_pattern path(name);
  const auto look_inside = [&](std::size_t number, std::size_t first) -> std::optional<entry> {
    if (std::optional<entry> file = state_->glance(number, path.rest(first))) {
      file->name = name;
      return file;
    }
    const auto listing = inside(number);
    if (!listing) return std::nullopt;
    const auto found = path.find(listing->tree, first, false);
    if (found.empty() || found[0].used != path.size()) return std::nullopt;
    const name_tree::node& node = listing->tree[found[0].node];
    if (node.is_directory) return entry{std::string(name), entry_type::directory};
    entry file = listing->entries[node.item];
    file.name = name;
    return file;
  };
  if (auto file = is_nameless() ? look_inside(0, 0) : std::nullopt) return *file;
  for (const detail::path_pattern::match& found : path.find(tree(), 0, false)) {
    if (tree()[found.node].is_directory) break;
    const std::size_t number = tree()[found.node].item;
    if (found.used == path.size()) return as_entry((*this)[number]);
    if (auto file = look_inside(number, found.used)) return *file;
    throw error(errc::unknown_member, "no member '" + printable(name) + "': '" +
                                          printable(tree().path(found.node)) + "' " +
                                          (inside(number) ? "has no such file" : "is no tar"));
  }
  return as_entry(source().find(name));
}

void contents::copy(const entry& file, extent range, const byte_callback& output,
                    u64 planned_end) const {
  if (range.offset > file.size || range.size > file.size - range.offset) {
    throw error(errc::out_of_range, "range " + std::to_string(range.offset) + ":" +
                                        std::to_string(range.size) + " passes the end: '" +
                                        printable(file.name) + "' has " +
                                        std::to_string(file.size) + " bytes");
  }
  const auto& originals = detail::unmoved(state_).originals;
  if (const auto* own = originals ? originals->at(file.offset) : nullptr;
      own != nullptr && own->size == file.size) {
    return detail::rebuild(source(), *own, range, output, planned_end);
  }
  if (file.type == entry_type::record)
    return detail::copy_bases(source(), file, range, source().size(), output);
  if (file.data.empty()) {
    return source().copy(file.offset + range.offset, range.size, output, planned_end);
  }
  const std::string zeros(std::min(range.size, 256 * detail::kibibyte), '\0');
  u64 at = range.offset;
  const auto pass_zeros = [&](u64 until) {
    for (u64 size = 0; at < until; at += size) {
      detail::check_stop();
      size = std::min<u64>(until - at, zeros.size());
      output(std::string_view(zeros).substr(0, size));
    }
  };
  u64 stored = file.offset;
  for (const extent& part : file.data) {
    pass_zeros(std::min(part.offset, range.end()));
    if (const u64 until = std::min(part.end(), range.end()); at < until) {
      source().copy(stored + (at - part.offset), until - at, output, planned_end);
      at = until;
    }
    stored += part.size;
  }
  pass_zeros(range.end());
}

std::string contents::read(const entry& file) const {
  std::string text;
  copy(file, {0, file.size}, [&](std::string_view part) { text += part; });
  return text;
}

}  // namespace lzend
