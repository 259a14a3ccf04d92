#include "rewrite/window_replay.hpp"

#include "access/frame_pieces.hpp"
#include "access/packed_reader.hpp"
#include "base/content_hash.hpp"
#include "format/other_blocks.hpp"
#include "storage/foreign_storage.hpp"

namespace lzend::detail {
namespace {

/// Windows get as much memory as this many decoders of blocks take: two for those, and the rest for
/// a window that spans several blocks.
constexpr u64 decoders_in_place = 4;
/// Little memory is given up once the bytes that have been read are this many times the text so
/// far, or the archive.
constexpr u64 most_rereading = 3;

class counted_storage final : public storage {
 public:
  explicit counted_storage(const storage& file) : file_(file) {}

  [[nodiscard]] u64 size() const override { return file_.size(); }
  std::size_t read(u64 offset, char* buffer, std::size_t length) const override {
    count_ += length;
    return file_.read(offset, buffer, length);
  }
  void will_read(u64 offset, u64 length) const override { file_.will_read(offset, length); }

  [[nodiscard]] u64 count() const { return count_; }

 private:
  const storage& file_;
  mutable std::atomic<u64> count_ = 0;
};

class window_replay {
 public:
  window_replay(const archive& source, part_span family, u64 first_memory,
                const decoder_options& options)
      : file_(storage_of(source)),
        map_(map_of(source)),
        family_(family),
        text_{family.front().text.offset, family.back().text.end() - family.front().text.offset},
        frames_(packed_maps(source, text_)),
        options_(options) {
    open(first_memory);
  }

  phrase_tally run(const byte_callback& on_text) {
    for (u64 frame = 0; frame < frames_.size(); ++frame) {
      const packed_frame& map = *frames_[frame];
      const extent whole = map_.frames()[map_.frame_at(text_.offset) + frame].text;
      const u64 planned_end = std::min(whole.end(), text_.end()) - whole.offset;
      for (const hashed_stretch& next : hashed_stretches(*reader_, frame, whole.size)) {
        const extent own{whole.offset + next.text.offset, next.text.size};
        if (own.end() <= text_.offset || own.offset >= text_.end()) continue;
        // Each archive of a chain must end with a check.
        if (map_.part_at(own.offset) == map_.part_at(own.end() - 1) &&
            pass_on(frame, next.text, planned_end, on_text) == next.hash)
          continue;
        throw_wrong_text(map.groups[map.group_at_outer(next.text.end() - 1)].offset);
      }
    }
    // The blocks of literals have been checked as their text was spelled.
    reader_.reset();
    phrase_tally sum;
    for (const archive_part& part : family_) {
      const phrase_tally own = check_all_but_literals(file_, part.place);
      sum = {sum.phrases + own.phrases, std::max(sum.longest_phrase, own.longest_phrase),
             sum.frame_breaks + own.frame_breaks};
    }
    return sum;
  }

 private:
  void open(u64 memory) {
    memory_ = memory;
    reader_.emplace(file_, memory, options_.threads);
    for (const packed_frame* next : frames_) reader_->add(*next);
  }

  /// Returns the hash.
  u64 pass_on(u64 frame, extent text, u64 planned_end, const byte_callback& on_text) {
    const u64 coded = family_.back().place.end - family_.front().place.start;
    content_hash hash;
    for (u64 at = text.offset, size = 0; at < text.end(); at += size, passed_ += size) {
      if (memory_ < options_.memory &&
          file_.count() > most_rereading * std::min(passed_ + memory_, coded)) {
        open(options_.memory);
      }
      size = std::min(text.end() - at, frame_reader::narrow_window);
      read_pieces(*reader_, frame, {at, size}, planned_end, [&](const frame_piece& piece) {
        hash.add(piece.text);
        piece.pass_to(on_text);
      });
    }
    return hash.take();
  }

  counted_storage file_;
  const file_map& map_;
  part_span family_;
  extent text_;
  std::vector<const packed_frame*> frames_;
  const decoder_options& options_;
  std::optional<packed_reader> reader_;
  u64 memory_ = 0;
  u64 passed_ = 0;
};

}  // namespace

u64 in_place_memory(const archive& source, const archive_part& part) {
  if (part.parsing != parsing::packed || part.increment || part.followers != 0) return 0;
  // Windows would cost a server two more passes over the small blocks, with a request for each.
  if (foreign_storage::is_remote(storage_of(source))) return 0;
  u64 memory = 0;
  u64 groups = 0;
  u64 literals = 0;
  u64 coded = 0;
  for (const packed_frame* frame : packed_maps(source, part.text)) {
    memory = std::max(memory, decoders_in_place * (frame->block_memory + frame->group_memory));
    groups = std::max(groups, placed_group::memory_for(frame->totals));
    literals += frame->literals;
    for (const frame_block& next : frame->literal_blocks) coded += next.entry.size;
  }
  // Each window goes through the groups again, so those must stay in the cache.
  const bool pays =
      coded >= literals - literals / 8 && part.decode_memory > 2 * memory && groups <= memory / 16;
  return pays ? memory : 0;
}

phrase_tally replay_by_windows(const archive& source, part_span family, u64 first_memory,
                               const decoder_options& options, const byte_callback& on_text) {
  return window_replay(source, family, std::min(first_memory, options.memory), options)
      .run(on_text);
}

}  // namespace lzend::detail
