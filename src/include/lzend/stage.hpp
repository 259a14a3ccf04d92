#pragma once

namespace lzend {

/// The parts of the work of writing at a level. Those that run on the caller's thread bound its
/// speed, however many cores there are.
enum class stage {
  /// On the caller's thread: hashing the text, finding the files in it, and unwrapping it.
  preparing,
  /// On the caller's thread: choosing the copies, and reading old blocks back for that.
  parsing,
  /// On the caller's thread: putting blocks together, and the output callback.
  writing,
  /// On other threads, as far as there are any: compressing the blocks, and checking them.
  coding,
  /// On other threads, if there are any: getting fresh memory from the system before it is needed.
  paging,
};

}  // namespace lzend
