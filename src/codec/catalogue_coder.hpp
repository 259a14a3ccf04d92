// Versions have nearly the same rows, so a catalogue is a packed archive itself.
#pragma once

#include "codec/packed_encoder.hpp"

namespace lzend::detail {

/// How the archive that is a catalogue is written.
parser_options catalogue_options(u64 budget);
inline packed_tuning catalogue_tuning() { return {.has_catalogue = false}; }
/// Gives the rows to the encoder of such an archive, and finishes that.
void write_rows(const std::vector<member_rows>& listed, text_encoder& coder);

/// For an archive with these ancestors. It is empty if nothing is listed.
std::string code_catalogue(const std::vector<member_rows>& listed, u64 budget,
                           const base_line& ancestors);

}  // namespace lzend::detail
