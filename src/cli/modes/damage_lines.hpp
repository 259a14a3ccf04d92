// How -t and --salvage tell of damage.
#pragma once

#include <lzend/originals.hpp>

#include <functional>
#include <string>

namespace lzend::cli {

/// Passes on lines for each damaged member, with its holes as OFFSET:LENGTH, and one for each
/// damaged file inside it.
void describe_damage(const contents& left, const damage_report& damage,
                     const lost_originals& originals,
                     const std::function<void(const std::string&)>& say);

}  // namespace lzend::cli
