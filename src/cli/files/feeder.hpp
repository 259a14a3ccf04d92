// What compressing, appending and parsing again share.
#pragma once

#include <set>

#include "cli/files/relay.hpp"
#include "cli/files/source_stream.hpp"
#include "cli/files/tasks.hpp"

namespace lzend::cli {

/// An input's name once it is decompressed.
std::string text_name(const options& settings, const std::string& path);
/// That with --prefix, or with --originals the name of the file itself.
std::string member_name(const options& settings, const std::string& path);

/// Throws if two inputs would have one name.
void refuse_equal_names(const command& run);

/// The options for the library's parser.
parser_options within_budget(const command& run);

inline bool names_parsing(const options& settings) {
  return settings.parsing.level != 0 || settings.greedy || settings.parsing.fast ||
         settings.engine_given;
}

/// For an archive that is written anew: the parsing that the flags ask for, if they ask for one.
/// Its budget is left to the library.
std::optional<parser_options> parsing_asked_for(const options& settings, const archive& old);

/// Counts what a parsing has come to, and says once that it has filled the budget or reached the
/// limit.
class parsing_watch {
 public:
  explicit parsing_watch(command& run) : run_(run) {}
  void update(const phrase_tally& now);
  /// The same for a rewrite, of which only the longest phrase tells how near the limit is.
  void update(const phrase_tally& now, const std::optional<parser_options>& parsing);
  void note_limit();
  /// Tells a person at a terminal, once, if the default parsing has turned out a slow choice.
  void suggest_level();

 private:
  command& run_;
  phrase_tally seen_;
};

/// Takes a task's inputs to an archive: file, decoder, relay, builder.
class feeder {
 public:
  feeder(command& run, archive_builder& target);

  /// Finishes the archive too. `named` says whether the inputs become members.
  void feed(task& job, bool named);

 private:
  /// A later input that is being decoded already, within `memory` bytes.
  struct early_input {
    std::size_t number;
    std::uint64_t memory;
    std::unique_ptr<source_stream> stream;
  };

  struct ended_input {
    /// Null if it becomes no member.
    const std::string* path;
    /// Among all that are sent.
    extent bytes;
  };

  /// What the decoder of a source needs.
  struct window {
    std::uint64_t bytes = 0;
    std::string file;
  };

  std::unique_ptr<source_stream> open(const std::string& path);
  std::unique_ptr<source_stream> take_turn(const task& job, std::size_t number);
  void start_next_inputs(const task& job, std::size_t number);
  [[nodiscard]] std::uint64_t early_memory() const;
  /// False if it could not be read, and is left out. `size` counts its text.
  bool send_input(task& job, std::size_t number, std::uint64_t& size);
  void send(source_stream& text, std::uint64_t& size);
  void pass_on(std::string_view bytes);
  std::uint64_t end_original(const std::string& path);
  void name_ended_members();
  /// The processor time of the process so far, less that of the builder's stages.
  [[nodiscard]] double time_beside_builder() const;
  void count_busy_time(double reading);
  void suggest_flag(input& file);
  void name_unread_format(const input& file);
  void make_room_for_window(const window& wanted);
  template <class Work>
  void build(Work work);

  command& run_;
  archive_builder& target_;
  parsing_watch watch_;
  relay relay_;
  window widest_;  // It changes only while the producer waits.
  bool suggested_ = false;
  std::set<std::string> names_;  // With --originals: those of the files, and of their texts.
  bool has_told_of_names_ = false;
  std::uint64_t sent_ = 0;
  std::set<std::string_view> unread_formats_;  // Those that have been named.
  // What the builder can spare: for the relay, and for the decoders.
  std::atomic<std::uint64_t> lead_ = 0;
  std::atomic<std::uint64_t> lendable_ = 0;
  std::deque<early_input> early_;

  // The producer notes each member before it sends the next one's text.
  std::mutex ended_mutex_;
  std::deque<ended_input> ended_;
  std::uint64_t consumed_ = 0;
};

}  // namespace lzend::cli
