#pragma once

#include <unordered_map>

#include "inside/original_table.hpp"

namespace lzend::detail {

/// One of the files that a `contents` shows: a member, text that has no name, or an original.
struct shown_file {
  const member* named;
  extent text;
  const placed_original* rebuilt = nullptr;
};

/// Shows an archive's originals in the place of their texts. As files they have offsets beyond any
/// text, which only tell them apart.
class original_view {
 public:
  /// `own_name` is that of an archive's text if it has no members. `on_fault` may be null.
  original_view(const archive& source, const std::string& own_name,
                const extra_options::fault_callback& on_fault);

  [[nodiscard]] std::vector<shown_file> in_place_of(std::span<const shown_file> texts) const;

  [[nodiscard]] std::string_view name_of(const placed_original& file) const {
    return file.name.empty() ? nameless_ : file.name;
  }
  [[nodiscard]] extent place_of(const placed_original& file) const {
    return {text_bound + static_cast<u64>(&file - all_.data()), file.size};
  }
  /// Null unless that is the offset of one.
  [[nodiscard]] const placed_original* at(u64 offset) const {
    return offset - text_bound < all_.size() ? &all_[offset - text_bound] : nullptr;
  }
  /// The one with this name, or else the one whose member has it. Null if there is none. Throws if
  /// there are several, and `must_be_one`.
  [[nodiscard]] const placed_original* find(std::string_view name, bool must_be_one) const;

 private:
  using name_map = std::unordered_multimap<std::string_view, const placed_original*>;

  const original_table& table_;
  const std::vector<placed_original>& all_;
  std::string nameless_;
  name_budget::claim claim_;
  name_map by_name_;
  name_map by_member_;
};

}  // namespace lzend::detail
