#pragma once

#include <lzend/archive.hpp>

#include "format/packed.hpp"

namespace lzend::detail {

/// The catalogue of a file's last archive, with more rows. It is appended to as its archive is, and
/// so stays the base of the catalogues of increments.
std::string extend_catalogue(const archive& source, const std::vector<member_rows>& listed,
                             u64 budget);

}  // namespace lzend::detail
