#pragma once

#include <lzend/archive.hpp>

namespace lzend::detail {

/// The members that the patterns name for deletion, in the archive's order. The rules are stricter
/// than those of a `selection`, where a pattern that matches too much does no harm.
std::vector<member> members_to_delete(const archive& source,
                                      const std::vector<std::string>& patterns);

}  // namespace lzend::detail
