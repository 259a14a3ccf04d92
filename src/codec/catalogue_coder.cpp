#include "codec/catalogue_coder.hpp"

#include "access/catalogue_bases.hpp"
#include "base/shares.hpp"

namespace lzend::detail {
namespace {

/// More rows than this hardly ever make a small catalogue.
constexpr u64 most_small_rows = 64 * kibibyte;

std::string code_on(const std::vector<member_rows>& listed, u64 budget, const base_list& bases) {
  std::string bytes;
  const byte_callback output = [&](std::string_view part) { bytes += part; };
  const extra_options extra = extra_options().set_may_spool(false).set_bases(bases);
  const parser_options options = catalogue_options(budget);
  write_rows(listed,
             *(bases.empty() ? std::make_unique<packed_encoder>(output, options, extra,
                                                                written_part{}, catalogue_tuning())
                             : make_increment_encoder(output, options, extra, catalogue_tuning())));
  return bytes;
}

}  // namespace

parser_options catalogue_options(u64 budget) {
  constexpr int level = 4;
  return {.memory = budget, .threads = 1, .level = level, .unwrap = false};
}

void write_rows(const std::vector<member_rows>& listed, text_encoder& coder) {
  for (const member_rows& next : listed) {
    coder.add_member(catalogue_name(next.text), next.rows.size());
    coder.write(next.rows);
  }
  coder.finish();
}

std::string code_catalogue(const std::vector<member_rows>& listed, u64 budget,
                           const base_line& ancestors) {
  if (listed.empty()) return "";
  u64 rows = 0;
  for (const member_rows& next : listed) rows += next.rows.size();
  if (ancestors.empty() || rows <= most_small_rows) {
    std::string alone = code_on(listed, budget, {});
    if (ancestors.empty() || alone.size() <= catalogue_bases::small) return alone;
  }
  try {
    return code_on(listed, budget - 2 * shares::catalogue(budget),
                   catalogue_bases(budget, true).add(ancestors));
  } catch (const error&) {
    return code_on(listed, budget, {});
  }
}

}  // namespace lzend::detail
