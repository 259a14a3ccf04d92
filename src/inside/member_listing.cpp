#include "inside/member_listing.hpp"

#include <set>
#include <unordered_map>

#include "inside/shared_listings.hpp"
#include "inside/tree_cost.hpp"
#include "scan/member_scanner.hpp"

namespace lzend::detail {
namespace {

/// A scan reads little at first, as most members show at once that they are something else.
constexpr u64 first_read = 4 * kibibyte;
constexpr u64 widest_read = mebibyte;

/// What a string takes on the heap. A short one lies within its own object.
u64 heap_of(const std::string& text) {
  return text.size() < 16 ? 0 : round_up(text.size() + 9, 16);
}

/// Gathers entries in the compact form of a catalogue's rows, and counts what they will take. Only
/// then does it make the list. So one that does not fit is never made, and its refusal can ask for
/// all that it needs.
class entry_list {
 public:
  entry_list(name_budget& names, extent text) : names_(names), text_(text) {}

  entry_callback adder() {
    return [this](const entry& next) {
      count(next);
      if (memory() <= names_.most() + mebibyte) writer_.put(rows_, next);
    };
  }

  /// Takes the entries from a catalogue's rows. Returns false if those are impossible, and the
  /// caller then scans the text instead.
  bool read(std::string rows) try {
    read_rows(rows, text_.size, 0, [&](const entry& next) { count(next); });
    rows_ = std::move(rows);
    return true;
  } catch (const data_error&) {
    count_ = memory_ = 0;
    tree_ = {};
    return false;
  }

  member_listing take() {
    member_listing made{{}, names_.take(memory()), memory()};
    made.entries.reserve(count_);
    read_rows(rows_, text_bound, 0, [&](const entry& next) {
      made.entries.push_back(next);
      made.entries.back().offset += text_.offset;
    });
    return made;
  }

 private:
  void count(const entry& next) {
    // A record is in a map by its name too, and becomes a line of a .fai file.
    constexpr u64 record_index = 128;
    // A hard link is in two maps, and has the parts of its file again.
    constexpr u64 link_index = 256;
    ++count_;
    memory_ +=
        sizeof(entry) + heap_of(next.name) + heap_of(next.link) + next.data.size() * sizeof(extent);
    if (next.type == entry_type::hard_link) memory_ += link_index + next.link.size();
    next.in_tar ? tree_.add(next.name)
                : static_cast<void>(memory_ += record_index + 2 * next.name.size());
  }
  [[nodiscard]] u64 memory() const { return memory_ + tree_.bytes(); }

  name_budget& names_;
  extent text_;
  row_writer writer_;
  std::string rows_;
  u64 count_ = 0;
  u64 memory_ = 0;
  tree_cost tree_;
};

/// A hard link leads to the last entry before it that has its target's name. If that is a file, the
/// link gets its offset and size, and if it is a symbolic link, it becomes one too. Any other hard
/// link becomes a special entry, which is listed and never made.
void resolve_hard_links(std::vector<entry>& entries) {
  std::unordered_map<std::string, const entry*> targets;
  for (const entry& next : entries) {
    if (next.type == entry_type::hard_link) targets[name_tree::safe_path(next.link)] = nullptr;
  }
  if (targets.empty()) return;
  for (entry& next : entries) {
    if (next.type == entry_type::hard_link) {
      const entry* target = targets[name_tree::safe_path(next.link)];
      if (target != nullptr && target->has_bytes()) {
        next.offset = target->offset;
        next.size = target->size;
        next.data = target->data;
      } else if (target != nullptr && target->type == entry_type::symbolic_link) {
        next.type = target->type;
        next.link = target->link;
      } else {
        next.type = entry_type::special;
      }
    }
    const auto named = targets.find(name_tree::safe_path(next.name));
    if (named != targets.end()) named->second = &next;
  }
}

/// Cuts the last entry of a tar that ends with `text` down to what is there.
void keep_what_is_there(std::vector<entry>& entries, extent text) {
  entry& last = entries.back();
  if (last.offset + last.stored_size() <= text.end()) return;
  last.offset = std::min(last.offset, text.end());
  u64 left = text.end() - last.offset;
  if (last.data.empty()) last.size = left;
  for (u64 i = 0; i < last.data.size(); left -= last.data[i++].size) {
    if (last.data[i].size < left) continue;
    last.data[i].size = left;
    last.size = last.data[i].end();
    last.data.resize(i + 1);
  }
  // It gets a new name, so that it never takes the place of a whole file.
  const std::string stem = name_tree::safe_path(last.name);
  std::set<std::string> taken;
  for (const entry& next : std::span(entries).first(entries.size() - 1)) {
    if (next.name.ends_with(tar_scanner::part_suffix))
      taken.insert(name_tree::safe_path(next.name));
  }
  last.name = stem.ends_with(tar_scanner::part_suffix)
                  ? stem
                  : stem + std::string(tar_scanner::part_suffix);
  while (taken.contains(last.name)) last.name += tar_scanner::part_suffix;
}

}  // namespace

member_listing list_tar(const archive& source, extent text) {
  if (text.size < tar_scanner::block) return {};
  shared_listings& shared = shared_listings::of(source);
  entry_list found(shared.names(), text);
  auto rows = shared.rows_for(text);
  if (rows && lists_records(*rows)) return {};
  tar_scanner::verdict verdict;
  if (!rows || !found.read(std::move(*rows))) {
    tar_scanner scanner(found.adder());
    u64 step = tar_scanner::block;
    for (u64 at = 0; (at = scanner.wanted().value_or(text.size)) < text.size;) {
      source.copy(text.offset + at, std::min(step, text.size - at), [&](std::string_view part) {
        scanner.feed(at, part);
        at += part.size();
      });
      step = first_read;
    }
    verdict = scanner.finish(text.size);
    if (!verdict.is_tar) return {.entries = {}, .flaw = verdict.flaw};
  }
  member_listing made = found.take();
  made.flaw = verdict.flaw;
  made.is_partial = verdict.is_partial;
  if (made.is_partial) keep_what_is_there(made.entries, text);
  resolve_hard_links(made.entries);
  return made;
}

// The last file of a name has it, unless a directory claims it too, or the tree has to invent a
// name.
std::optional<entry> glance_at_tar(const archive& source, extent text, std::string_view path) try {
  const auto rows = shared_listings::of(source).rows_for(text);
  if (path.empty() || !rows || lists_records(*rows)) return std::nullopt;
  std::optional<entry> found;
  bool is_contested = false;
  read_rows(*rows, text.size, 0, [&](const entry& next) {
    const std::string own = name_tree::safe_path(next.name);
    const bool is_directory = next.type == entry_type::directory;
    if (own == path && !is_directory) {
      found = next;
    } else if (own.starts_with(path) ? own == path || own[path.size()] == '/'
                                     : own.empty() && !is_directory) {
      is_contested = true;
    }
  });
  if (!found || is_contested || found->type == entry_type::hard_link) return std::nullopt;
  found->offset += text.offset;
  return found;
} catch (const data_error&) {
  return std::nullopt;
}

member_listing list_records(const archive& source, extent text) {
  shared_listings& shared = shared_listings::of(source);
  entry_list found(shared.names(), text);
  if (auto rows = shared.rows_for(text);
      rows && lists_records(*rows) && found.read(std::move(*rows))) {
    return found.take();
  }
  fasta_scanner scanner(found.adder());
  for (u64 at = 0, step = 1; at < text.size && scanner.problem().empty();
       at += step, step = std::clamp(4 * step, first_read, widest_read)) {
    source.copy(
        text.offset + at, std::min(step, text.size - at),
        [&](std::string_view part) { scanner.feed(part); }, at > first_read ? text.end() : 0);
  }
  scanner.finish();
  if (!scanner.problem().empty()) {
    throw error(errc::wrong_format, "cannot be indexed as FASTA: " + scanner.problem());
  }
  return found.take();
}

}  // namespace lzend::detail
