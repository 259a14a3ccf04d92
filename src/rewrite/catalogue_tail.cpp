#include "rewrite/catalogue_tail.hpp"

#include "access/behind_archive.hpp"
#include "access/catalogue_bases.hpp"
#include "base/shares.hpp"
#include "codec/catalogue_coder.hpp"
#include "rewrite/packed_tail.hpp"

namespace lzend::detail {
namespace {

std::string append_rows(const std::string& old, const std::vector<member_rows>& listed, u64 budget,
                        const base_line& ancestors) {
  extra_options extra;
  if (needs_base(old)) extra.set_bases(catalogue_bases(budget, false).add(ancestors));
  const archive rows =
      archive::open_bytes(old, archive::recovery::never, {budget, nullptr, 1}, extra);
  const archive_part& last = map_of(rows).parts().back();
  if (last.parsing != parsing::packed) throw_damaged("a catalogue with no level", 0);
  std::string bytes;
  const auto keep = [&](u64 size) {
    bytes = old.substr(0, size);
    return extra_options().set_may_spool(false);
  };
  write_rows(listed, *packed_tail(rows).resume(
                         catalogue_options(budget - 4 * shares::catalogue(budget)),
                         [&](std::string_view part) { bytes += part; }, keep, catalogue_tuning()));
  return bytes;
}

}  // namespace

std::string extend_catalogue(const archive& source, const std::vector<member_rows>& listed,
                             u64 budget) {
  const archive_part& last = map_of(source).parts().back();
  const storage& file = storage_of(source);
  const base_line ancestors = ancestors_of(file, map_of(source), last);
  std::string old = read_catalogue(file, last.place, last.text.size, shares::catalogue(budget));
  try {
    if (!old.empty()) return listed.empty() ? old : append_rows(old, listed, budget, ancestors);
  } catch (const memory_error&) {
    return old;
  } catch (const error&) {
    // It cannot be read, so a new one takes its place.
  }
  return code_catalogue(listed, budget, ancestors);
}

}  // namespace lzend::detail
