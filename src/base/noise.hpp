// Tells from samples whether bytes are as good as random, like those of a compressed or an
// encrypted file. Where it is wrong, only size or time is at stake.
#pragma once

#include <string_view>

namespace lzend::detail {

/// For a sample of a few hundred bytes: whether it has about as many different ones as chance
/// gives.
bool looks_random(std::string_view sample);

/// Whether a coder of single bytes and of repeats would gain next to nothing anywhere in a block.
/// It is false for a block that is too short to tell.
bool is_noise(std::string_view block);

}  // namespace lzend::detail
