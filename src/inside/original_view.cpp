#include "inside/original_view.hpp"

#include <lzend/sources.hpp>
#include <lzend/text.hpp>

#include <set>

#include "inside/shared_listings.hpp"

namespace lzend::detail {

original_view::original_view(const archive& source, const std::string& own_name,
                             const extra_options::fault_callback& on_fault)
    : table_(original_table::of(source)),
      all_(table_.all()),
      nameless_(source.info().members.empty() ? own_name : "unnamed") {
  try {
    if (table_.fault()) std::rethrow_exception(table_.fault());
  } catch (const data_error& fault) {
    if (!on_fault) throw;
    on_fault(fault);
  }
  if (without_compression_suffix(nameless_) == nameless_) nameless_ += ".gz";
  constexpr u64 memory_of_name = 64;
  claim_ = shared_listings::of(source).names().take(all_.size() *
                                                    (2 * memory_of_name + 2 * sizeof(shown_file)));
  for (const placed_original& next : all_) {
    by_name_.emplace(name_of(next), &next);
    if (!next.member.empty()) by_member_.emplace(next.member, &next);
  }
}

// An original mostly is one member. But where text has no name, one stretch of it may hold several.
std::vector<shown_file> original_view::in_place_of(std::span<const shown_file> texts) const {
  std::multiset<std::pair<u64, std::string_view>> hidden_empty;
  for (const placed_original& next : all_) {
    if (next.text.size == 0) hidden_empty.emplace(next.text.offset, next.member);
  }
  std::vector<shown_file> shown;
  auto next = all_.begin();
  u64 covered = 0;
  const auto show_up_to = [&](u64 position) {
    // One whose text is cut off must not hide that of the archive behind it.
    for (; next != all_.end() && (next->text.offset <= position || !table_.has_text_of(*next));
         ++next) {
      shown.push_back({nullptr, next->text, &*next});
      if (table_.has_text_of(*next)) covered = next->text.end();
    }
  };
  for (const shown_file& own : texts) {
    if (own.text.size == 0) {
      const std::string_view name =
          own.named != nullptr ? std::string_view(own.named->name) : std::string_view();
      const auto hidden = hidden_empty.find({own.text.offset, name});
      if (hidden == hidden_empty.end()) shown.push_back(own);
      if (hidden != hidden_empty.end()) hidden_empty.erase(hidden);
    }
    for (u64 at = own.text.offset; at < own.text.end(); at = covered) {
      show_up_to(at);
      if (covered > at) continue;
      covered = std::min(own.text.end(), next != all_.end() ? next->text.offset : no_limit);
      shown.push_back({own.named, {at, covered - at}});
    }
  }
  show_up_to(no_limit);
  return shown;
}

const placed_original* original_view::find(std::string_view name, bool must_be_one) const {
  const name_map& names = by_name_.contains(name) ? by_name_ : by_member_;
  const auto [first, end] = names.equal_range(name);
  if (first == end) return nullptr;
  if (must_be_one && std::next(first) != end)
    throw error(errc::unknown_member, "more than one original is named '" + printable(name) + "'");
  return first->second;
}

}  // namespace lzend::detail
