// An original is a gzip file that an archive holds as its text and a recipe, and gives back bit for
// bit. `archive_builder::write_original` stores one, and a `contents` with
// `extra_options::set_originals` reads it.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <lzend/archive.hpp>
#include <lzend/damage.hpp>
#include <lzend/entry.hpp>
#include <lzend/export.hpp>

namespace lzend {

struct original {
  /// It is any bytes, and empty for a file that came with no name.
  std::string name;
  /// The name of the member that was made of its text.
  std::string member;
  /// Where that lies in the archive's text.
  extent text;
  std::uint64_t size = 0;
  std::array<unsigned char, 32> sha256{};
};

/// Its SHA-256 as 64 hexadecimal digits, as sha256sum(1) writes it.
LZEND_API std::string sha256_text(const original& file);

/// It reads nothing.
LZEND_API bool has_originals(const archive& source);

/// Passes them on in the archive's order. If their list is damaged, it throws after those that are
/// left.
LZEND_API void list_originals(const archive& source,
                              const std::function<void(const original&)>& take);

/// Throws `memory_error`, with a figure for all of that work, if the budget may be too small to
/// read the text and rebuild one of them.
LZEND_API void expect_rebuildable(const archive& source);

struct lost_originals {
  /// Of those that have lost some of their text or their recipe.
  std::vector<std::string> names;
  /// Whether others are lost together with their names.
  bool has_more = false;
};

/// Those that a damaged archive cannot give back, and that `salvage` leaves out.
LZEND_API lost_originals find_lost_originals(const contents& left, const damage_report& damage);

}  // namespace lzend
