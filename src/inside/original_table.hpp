#pragma once

#include <exception>

#include "access/behind_archive.hpp"
#include "inside/name_budget.hpp"

namespace lzend::detail {

/// One with its text counted from the start of the file's, and the number of its archive.
struct placed_original : listed_original {
  u64 part;
  /// The bytes of all recipes in the archives before that.
  u64 earlier_recipes;
};

/// The originals of an open archive, and their recipes. Safe from many threads.
class original_table {
 public:
  /// The first call reads the lists. The table lasts as long as any copy of the archive does.
  static original_table& of(const archive& source);

  explicit original_table(const archive& source);

  /// In the order of their texts. In a recovered archive, a text may pass the end of its part.
  [[nodiscard]] const std::vector<placed_original>& all() const { return all_; }
  /// Null unless some are lost with their names.
  [[nodiscard]] std::exception_ptr fault() const { return fault_; }
  /// Whether all of its text has a place in the archive.
  [[nodiscard]] bool has_text_of(const placed_original& file) const {
    return file.text.end() <= map_.parts()[file.part].text.end();
  }

  /// These take a range of the recipes of one of the file's archives.
  void will_read(u64 part, extent range) const;
  void read(u64 part, extent range, const byte_callback& take);
  /// Where they lie in the file, for messages.
  [[nodiscard]] u64 offset_of(u64 part, u64 position) const;

 private:
  void load(const archive& source);
  void load_part(u64 number, const std::function<void(u64)>& count_memory);
  [[nodiscard]] std::span<const recipe_block> blocks_for(u64 part, extent range) const;
  block read_listed(const recipe_block& listed, std::string& buffer) const;

  const storage& file_;
  const file_map& map_;
  patient_mutex loading_;
  bool is_loaded_ = false;
  u64 recipes_ = 0;  // Of the archives that are loaded.
  std::vector<placed_original> all_;
  std::exception_ptr fault_;
  name_budget::claim claim_;
  lru_cache<std::string> blocks_;  // By their offset in the file.
};

}  // namespace lzend::detail
