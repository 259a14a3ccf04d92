#pragma once

#include <string>

namespace lzend::mount {

/// Writes a line to standard error. Safe from many threads.
void say(const std::string& message);

/// Comes just before standard error is closed. From then on messages go to the system's log, and
/// also to where they went before, if that is a terminal or a file. A pipe is let go, as whoever
/// reads it would wait for the end of the mount.
void prepare_for_background();

}  // namespace lzend::mount
