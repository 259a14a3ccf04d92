#include "access/member_listing.hpp"

#include <unordered_map>

#include "contents/member_scanner.hpp"

namespace lzend::detail {
namespace {

/// A scan reads little at first, as most members show at once that they are something else.
constexpr u64 first_read = 4 * kibibyte;
constexpr u64 widest_read = mebibyte;

class entry_list {
 public:
  entry_list(const archive_state& source, extent text)
      : most_memory_(source.memory_for_names()), start_(text.offset) {}

  entry_callback adder() {
    return [this](const entry& next) {
      memory_ += memory_of(next);
      if (memory_ > most_memory_) throw memory_error("listing", 2 * memory_, most_memory_);
      entries_.push_back(next);
      entries_.back().offset += start_;
    };
  }

  /// False if the rows are impossible. The catalogue only saves time, so the text is then scanned.
  bool read(std::string_view rows, u64 size) {
    u64 count = 0;
    try {
      read_rows(rows, size, 0, [&](const entry& /*next*/) { ++count; });
    } catch (const data_error&) {
      return false;
    }
    entries_.reserve(std::min(count, most_memory_ / sizeof(entry)));
    read_rows(rows, size, 0, adder());
    return true;
  }

  std::vector<entry> take() { return std::move(entries_); }

 private:
  u64 most_memory_;
  u64 start_;
  u64 memory_ = 0;
  std::vector<entry> entries_;
};

/// A link leads to the entry that had its target's name last. It becomes whatever that one is,
/// unless that is a file. One with no target is left as something that cannot be made.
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

/// For the last entry of a tar that ends with `text`.
void keep_what_is_there(entry& last, extent text) {
  if (last.offset + last.stored_size() <= text.end()) return;
  last.offset = std::min(last.offset, text.end());
  last.size = text.end() - last.offset;
  last.data.clear();
  if (!last.name.ends_with(tar_scanner::part_suffix)) last.name += tar_scanner::part_suffix;
}

}  // namespace

u64 memory_of(const entry& listed) {
  return sizeof(entry) + 32 + listed.name.size() + listed.link.size() +
         listed.data.size() * sizeof(extent);
}

listed_tar list_tar(archive_state& source, extent text) {
  if (text.size < tar_scanner::block) return {};
  entry_list found(source, text);
  const auto rows = source.listed_rows(text);
  if (rows && lists_records(*rows)) return {};
  tar_scanner::verdict verdict;
  if (!rows || !found.read(*rows, text.size)) {
    tar_scanner scanner(found.adder());
    u64 step = tar_scanner::block;
    for (u64 at = 0; (at = scanner.wanted().value_or(text.size)) < text.size;) {
      source.copy({text.offset + at, std::min(step, text.size - at)}, 0,
                  [&](std::string_view part) {
                    scanner.feed(at, part);
                    at += part.size();
                  });
      step = first_read;
    }
    verdict = scanner.finish(text.size);
    if (!verdict.is_tar) return {{}, verdict.flaw};
  }
  std::vector<entry> entries = found.take();
  if (verdict.is_partial) keep_what_is_there(entries.back(), text);
  resolve_hard_links(entries);
  return {std::move(entries), verdict.flaw, verdict.is_partial};
}

std::vector<entry> list_records(archive_state& source, extent text) {
  entry_list found(source, text);
  if (const auto rows = source.listed_rows(text);
      rows && lists_records(*rows) && found.read(*rows, text.size)) {
    return found.take();
  }
  fasta_scanner scanner(found.adder());
  for (u64 at = 0, step = 1; at < text.size && scanner.problem().empty();
       at += step, step = std::clamp(4 * step, first_read, widest_read)) {
    source.copy({text.offset + at, std::min(step, text.size - at)},
                at > first_read ? text.end() : 0,
                [&](std::string_view part) { scanner.feed(part); });
  }
  scanner.finish();
  if (!scanner.problem().empty()) {
    throw error(errc::wrong_format, "cannot be indexed as FASTA: " + scanner.problem());
  }
  return found.take();
}

}  // namespace lzend::detail
