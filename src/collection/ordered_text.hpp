#pragma once

#include <lzend/archive.hpp>

#include <atomic>
#include <span>

#include "base/stopping.hpp"

namespace lzend::detail {

/// Reads the whole text of an archive for a caller who may, or may not, go from its start to its
/// end. Safe from many threads.
///
/// Such a reading is quickest through a decoder, which finds most sources in the text that it has
/// just spelled, and which checks the hashes. Where none suits, the archive is told of the plan,
/// and checks them itself. Neither is worth it for a look at the start. So the first bytes are read
/// as any range is, and once more when the caller goes on.
class ordered_text {
 public:
  ordered_text(archive source, extra_options extra)
      : source_(std::move(source)), extra_(std::move(extra)) {}

  /// The range must lie within the text.
  void read(u64 offset, std::span<char> out);
  /// Hears that the archive is used in some other way, which may need the memory.
  void give_up();

 private:
  [[nodiscard]] bool suits_decoder() const;
  void read_in_order(std::span<char> out);
  u64 pull(std::span<char> out);
  void decode(std::span<char> out, bool until_end);
  void forget();

  archive source_;
  extra_options extra_;
  std::atomic<bool> is_in_order_ = true;

  patient_mutex mutex_;  // For the rest.
  u64 position_ = 0;
  bool has_begun_ = false;
  std::unique_ptr<codec> decoder_;
  std::string input_;
  std::string_view unread_;
  u64 input_end_ = 0;  // Where `input_` ends in the archive's file.
};

}  // namespace lzend::detail
