#pragma once

#include <lzend/archive.hpp>

#include <array>
#include <atomic>
#include <mutex>

#include "access/catalogue.hpp"
#include "access/hash_watch.hpp"
#include "access/name_budget.hpp"
#include "access/packed_reader.hpp"
#include "base/shares.hpp"
#include "base/sticky_failure.hpp"
#include "storage/opened_storage.hpp"

namespace lzend {

/// An open file: its archives, and for each of their frames the reader that serves it.
class archive::state {
 public:
  using u64 = detail::u64;

  /// One of the concatenated archives. Its members are `info().members` from `first_member` on.
  struct part {
    detail::archive_place place;
    /// As it was parsed. Only the options that an archive records are set.
    parser_options options;
    lzend::parsing parsing;
    extent text;
    u64 first_member;
    u64 member_count;
    u64 decode_memory = 0;
    /// In a recovered archive: whether more text may have followed.
    bool is_cut = false;
    bool has_lost_names = false;
    std::shared_ptr<const detail::catalogue> catalogue = nullptr;
  };

  struct frame {
    detail::frame_reader* reader;
    u64 number;  // Among its reader's.
    extent text;
    u64 first_phrase;
  };

  /// Gets some text and, where that is damaged, its mask.
  using lossy_callback = std::function<void(std::string_view text, std::string_view mask)>;

  /// Then comes `open` or `recover`.
  state(detail::opened_storage file, u64 budget, unsigned threads)
      : opened_(std::move(file)), memory_(budget - opened_.held_memory), threads_(threads) {}
  void open(const warning_callback& on_warning);
  void recover();
  /// As that of `archive`, for a pipe from which the bytes `start` have been read already.
  static archive open_or_recover(int descriptor, std::string start, const archive_options& options,
                                 const std::function<void(const data_error&)>& on_fault);

  [[nodiscard]] const archive_info& info() const { return info_; }
  [[nodiscard]] const std::vector<part>& parts() const { return parts_; }
  [[nodiscard]] const std::vector<frame>& frames() const { return frames_; }
  /// The number of the frame that holds a position of the text.
  [[nodiscard]] u64 frame_at(u64 offset) const;
  /// Null if no frame is packed.
  [[nodiscard]] detail::packed_reader* packed() const { return packed_; }
  [[nodiscard]] detail::hash_watch& hashes() { return hashes_; }
  [[nodiscard]] const storage& file() const { return file_; }
  [[nodiscard]] u64 memory() const { return memory_; }
  /// What the members' names leave of that. A few are not counted.
  [[nodiscard]] u64 memory_for_text() const {
    return memory_ - std::min(memory_ - 1, names_memory_ / detail::mebibyte * detail::mebibyte);
  }
  [[nodiscard]] unsigned threads() const { return threads_; }
  [[nodiscard]] bool is_recovered() const { return recovered_; }

  /// Passes on a range of the text, and throws where a byte is lost. The caller will go on to read
  /// up to position `planned_end`. If that covers a frame, its text is compared with its hashes.
  void copy(extent range, u64 planned_end, const byte_callback& output);
  /// The same, but lost bytes come as zeros.
  void copy_lossy(extent range, u64 planned_end, const lossy_callback& output);

  /// The first two members that have this name, or null in their place.
  std::array<const member*, 2> members_named(std::string_view name);

  /// Some phrases from number `first` on.
  std::vector<phrase> phrases(u64 first);
  void load_all();
  void unload();
  [[nodiscard]] u64 least_memory() const;
  /// Counts a list of names against the budget, and takes that from the readers. Throws
  /// `memory_error` if there is no room.
  detail::name_budget::claim claim(u64 bytes);
  [[nodiscard]] detail::name_budget& claims() { return claims_; }
  /// The most that all claims together may have.
  [[nodiscard]] u64 memory_for_names() const;
  /// The budget, less what it takes to write the members' names again. Throws `memory_error` if
  /// that leaves too little.
  [[nodiscard]] u64 memory_for_rewrite() const;

  /// The rows that a catalogue has for this stretch of the text.
  std::optional<std::string> listed_rows(extent text);
  std::shared_ptr<const detail::catalogue> catalogue_of(u64 part_number);

 private:
  struct reader_slot {
    std::unique_ptr<detail::frame_reader> reader;
    u64 frames = 0;
  };

  reader_slot& slot_for(detail::file_format format);
  void begin_part(const detail::archive_place& place, detail::archive_facts facts);
  void add_frame(reader_slot& slot, const detail::frame_facts& facts);
  void set_aside();
  [[noreturn]] void refuse_names(u64 bytes) const;
  void turn_to(detail::frame_reader* reader);
  template <class Take>
  void visit(extent range, u64 planned_end, Take take);

  detail::opened_storage opened_;
  const storage& file_ = *opened_.bytes;
  u64 memory_;
  unsigned threads_;
  bool recovered_ = false;
  archive_info info_;
  std::vector<part> parts_;
  std::vector<frame> frames_;
  std::array<reader_slot, 3> readers_;  // By format.
  detail::packed_reader* packed_ = nullptr;
  std::atomic<detail::frame_reader*> last_reader_ = nullptr;
  u64 load_memory_ = 0;    // What all frames together need.
  u64 names_memory_ = 0;   // Of the members, and of the list of archives.
  u64 phrase_memory_ = 0;  // What the largest frame of phrases needs.
  detail::name_budget claims_;
  std::mutex catalogue_mutex_;
  detail::hash_watch hashes_;
  std::mutex by_name_mutex_;
  u64 lookups_ = 0;
  std::vector<const member*> by_name_;  // Sorted, once that pays.
};

namespace detail {

/// Lets the library's other parts see behind an `archive`.
struct archive_access {
  using state = archive::state;
  static state& of(const archive& source) { return unmoved(source.state_); }
  /// A copy that keeps a claim for as long as it, or a copy of it, lasts.
  static archive holding(const archive& source, name_budget::claim held) {
    const auto both =
        std::make_shared<std::pair<archive, name_budget::claim>>(source, std::move(held));
    return archive(std::shared_ptr<state>(both, &of(source)));
  }
};

using archive_state = archive_access::state;

}  // namespace detail
}  // namespace lzend
