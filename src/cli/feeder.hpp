// What compressing, appending and parsing again share.
#pragma once

#include "relay.hpp"
#include "tasks.hpp"

namespace lzend::cli {

std::string member_name(const options& settings, const std::string& path);

/// Throws if two inputs would have one name.
void refuse_equal_names(const command& run);

/// The options for the library's parser.
parser_options within_budget(const command& run);

/// Counts what a parsing has come to, and says once that it has filled the budget.
class parsing_watch {
 public:
  explicit parsing_watch(command& run) : run_(run) {}
  void update(const phrase_tally& now);

 private:
  command& run_;
  phrase_tally seen_;
};

/// Takes a task's inputs to an archive: file, decompression filter, relay, builder.
class feeder {
 public:
  feeder(command& run, archive_builder& target);

  /// Finishes the archive too. `named` says whether the inputs become members.
  void feed(task& job, bool named);

 private:
  std::uint64_t send(input& file);
  void suggest_flag(input& file);
  void make_room_for_window(std::uint64_t bytes);
  template <class Work>
  void build(Work work);

  command& run_;
  archive_builder& target_;
  parsing_watch watch_;
  relay relay_;
  std::uint64_t window_ = 0;  // The most that a source's decoder has needed.
  bool suggested_ = false;
};

}  // namespace lzend::cli
