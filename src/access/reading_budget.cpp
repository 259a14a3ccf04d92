#include "access/reading_budget.hpp"

#include "access/mixed_reader.hpp"
#include "base/shares.hpp"

namespace lzend::detail {

void reading_budget::count_members(std::span<const member> members) {
  u64 name_bytes = 0;
  for (const member& next : members) name_bytes += next.name.size();
  index_ += memory_of_members(members.size(), name_bytes);
  members_ += members.size();
  name_bytes_ += name_bytes;
}

u64 reading_budget::least_to_read() const { return readers_.least_memory(); }

// Only whole MiB count, so that with a few names the decode memory that `-l` states is enough.
u64 reading_budget::for_text() const {
  return memory_ - std::min(memory_ - 1, index_ / mebibyte * mebibyte);
}

// Names leave room for reading. But a budget that could not read a block anyway may still list.
u64 reading_budget::for_lists() const {
  const u64 reading = least_to_read() + shares::least_windows;
  const u64 most = std::min(shares::names(memory_),
                            reading < memory_ ? std::max(memory_ - reading, mebibyte) : memory_);
  return most - std::min(most, index_);
}

u64 reading_budget::for_rewrite() const {
  const u64 held = (index_ + shares::rewritten_names(members_, name_bytes_)) / mebibyte * mebibyte;
  if (held == 0 || held + shares::least_parser <= memory_) return memory_ - held;
  throw memory_error("writing so many names",
                     held + shares::budget_to_parse_again(readers_.least_for_long_reads()),
                     memory_);
}

void reading_budget::make_room_for(u64 lists) const { readers_.set_aside(index_ + lists); }

void reading_budget::refuse_lists(u64 lists) const {
  throw memory_error("listing",
                     shares::budget_for_names(index_ + lists, readers_.least_for_long_reads()),
                     memory_);
}

}  // namespace lzend::detail
