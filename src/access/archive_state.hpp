// Only access/ includes this header. The layers above use behind_archive.hpp.
#pragma once

#include <lzend/archive.hpp>

#include <map>

#include "access/behind_archive.hpp"
#include "access/frame_joiner.hpp"
#include "access/mixed_reader.hpp"
#include "access/reading_budget.hpp"
#include "access/text_reader.hpp"
#include "base/sticky_failure.hpp"
#include "storage/opened_storage.hpp"

namespace lzend {

/// All that the copies of an `archive` share. Its own job is to open the file: it fills the map and
/// the readers from the directories, or else from the blocks that damage has left.
class archive::state {
  // The public members are made from this one, so it is declared before them.
  detail::opened_storage opened_;

 public:
  using handle = std::shared_ptr<state>;

  static handle open(const detail::opened_storage& file, recovery when,
                     const archive_options& options, const extra_options& extra);

  /// It has read nothing yet. `memory` is the budget, less what the storage holds.
  state(detail::opened_storage file, detail::u64 memory, unsigned threads);

  [[nodiscard]] const storage& file() const { return *opened_.bytes; }
  /// For another state, which need not watch the file again.
  [[nodiscard]] detail::opened_storage shared_storage() const {
    return {opened_.bytes, opened_.held_memory};
  }

  detail::file_map map;
  detail::mixed_reader frames;
  detail::reading_budget budget;
  detail::text_reader text;

  std::mutex attachment_mutex;
  /// Declared last, so destroyed first: they may refer to the other members.
  std::map<detail::attachment_maker, std::shared_ptr<void>> attachments;

 private:
  static handle make(const detail::opened_storage& file, const archive_options& options);

  void read_directories(const warning_callback& on_warning, const extra_options& extra);
  detail::archive_facts read_packed(const detail::archive_place& place,
                                    detail::frame_joiner& joiner) const;
  void expect_room_for(const detail::file_survey& found) const;
  void read_sound_blocks(const extra_options& extra);
  void add_recovered(detail::recovered_part left, detail::u64 offset, detail::frame_joiner& joiner);
  detail::archive_part& begin_part(const detail::archive_place& place, detail::archive_facts facts,
                                   const detail::frame_joiner& joiner);
  [[nodiscard]] detail::u64 most_for_index() const;
};

/// The friend of `archive`, through which access/ reaches its state.
struct detail::archive_access {
  using state = archive::state;

  static state& of(const archive& source) { return unmoved(source.state_); }
  static archive wrap(state::handle opened) { return archive(std::move(opened)); }
};

}  // namespace lzend
