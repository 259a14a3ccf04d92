#include "cli/modes/table.hpp"

#include <algorithm>
#include <array>

namespace lzend::cli {

using mode_function = void(command&);
// Each is defined in a file of its own.
// NOLINTBEGIN(readability-redundant-declaration)
mode_function compress, decompress, test, list, verify, convert, append, extract, delete_from,
    salvage_to, write_parts, write_regions;
// NOLINTEND(readability-redundant-declaration)

std::span<const mode> all_modes() {
  using enum operands;
  using namespace uses;
  constexpr unsigned one_to_one = removal | output_dirs;
  // clang-format off
  static constexpr auto table = std::to_array<mode>({
    {"compress",   'z', 1, compress,      texts,                product::archive, one_to_one | sources | first_only | exclusions | originals},
    {"decompress", 'd', 1, decompress,    archives,             product::text,    one_to_one | sources | first_only | originals},
    {"test",       't', 1, test,          archives,             product::nothing, members | sources | first_only | originals},
    {"list",       'l', 1, list,          archives,             product::report,  members | inside | json | sources | exclusions | originals},
    {"verify",     0,   1, verify,        original_and_archive, product::nothing, members | sources | first_only | originals},
    {"convert",    0,   1, convert,       archives,             product::archive, one_to_one},
    {"append",     0,   2, append,        texts,                product::archive, removal | sources | exclusions | originals},
    {"extract",    'x', 3, extract,       archive_and_patterns, product::files,   members | inside | directory | exclusions | originals},
    {"delete",     0,   3, delete_from,   archive_and_patterns, product::nothing, members | dry_run},
    {"salvage",    0,   3, salvage_to,    one_archive,          product::archive, 0},
    {"member",     0,   0, write_parts,   one_archive,          product::text,    members | ranges | originals},
    {"region",     0,   0, write_regions, one_archive,          product::text,    members | regions},
  });
  // clang-format on
  return table;
}

const mode& mode_named(std::string_view name) {
  return *std::ranges::find(all_modes(), name, &mode::name);
}

}  // namespace lzend::cli
