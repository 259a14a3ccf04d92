// With --rsyncable, a writer ends its blocks where the text says, about every 4 KiB. A recipe then
// names the rule, and need not give each block's size.
#pragma once

#include "originals/stretch.hpp"

namespace lzend::detail::deflate {

/// The first landmark behind `start`, or else a position beyond `limit`. It knows `text` from
/// `first` on.
u32 next_landmark(landmark_rule rule, const u8* text, u32 first, u32 start, u32 limit);

}  // namespace lzend::detail::deflate
