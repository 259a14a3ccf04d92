#pragma once

#include <mutex>

#include "access/frame_reader.hpp"
#include "base/stopping.hpp"
#include "expand/phrase_store.hpp"
#include "format/recovery.hpp"

namespace lzend::detail {

/// Reads frames of phrases that have lost some of their groups, one frame at a time.
///
/// It loads a frame into two stores. The first spells the text, with zeros for what is lost. The
/// second spells the mask: there every explicit byte is a zero, and only lost text is not. Both
/// have the same copies, so a copy of lost text is marked as lost too.
class patchy_reader final : public frame_reader {
 public:
  patchy_reader(const storage& file, u64 memory) : file_(file), budget_(memory), account_(memory) {}

  void add(std::shared_ptr<const patchy_phrases> frame) { frames_.push_back(std::move(frame)); }
  window_handle window(u64 frame, u64 offset, u64 wanted, u64 planned) override;
  std::vector<text_check> checks(u64 frame) override { return frames_[frame]->checks(file_); }
  void unload() override;
  void set_aside(u64 bytes) override;

  /// Throws `errc::does_not_fit`, as some of the phrases are lost.
  std::vector<phrase> phrases(u64 frame, u64 first, u64 before) override;
  void load_all() override {}

 private:
  /// Fills an empty store with the text or the mask. Returns whether anything is lost.
  bool load(u64 frame, phrase_store& store, bool as_mask) const;

  const storage& file_;
  std::vector<std::shared_ptr<const patchy_phrases>> frames_;
  patient_mutex mutex_;
  u64 budget_;
  memory_account account_;
  u64 loaded_ = no_limit;
  std::optional<phrase_store> text_;
  std::optional<phrase_store> mask_;
};

}  // namespace lzend::detail
