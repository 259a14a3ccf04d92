// A file's last archive as the base of an increment that is added to that file.
#pragma once

#include "access/file_map.hpp"
#include "format/frame_past.hpp"

namespace lzend::detail {

/// The archive that an increment at the file's end would go on from. Null if no packed text is
/// there.
const archive_part* last_base(const archive& source);

/// Its whole frame, which lasts as long as `source`. `path` is the file's.
borrowed_past past_at_end(const archive& source, const std::string& path);
/// It and its ancestors, likewise.
base_line line_at_end(const archive& source);

}  // namespace lzend::detail
