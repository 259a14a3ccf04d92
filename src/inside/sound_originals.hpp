#pragma once

#include "inside/original_table.hpp"

namespace lzend::detail {

/// For each original in the table of a damaged archive: whether its text and its recipe are whole.
std::vector<bool> sound_originals(const contents& left, const damage_report& damage);

}  // namespace lzend::detail
