#include "access/phrase_group_cache.hpp"

#include <algorithm>

namespace lzend::detail {

const phrase_group_cache::cached_group& phrase_group_cache::load(u64 number) {
  auto& cached = cache_[number % cached_groups];
  if (!cached) cached = std::make_unique<cached_group>();
  if (cached->frame == frame_ && cached->number == number) return *cached;
  cached->frame = no_limit;
  u64 end = cached->start = index_.read_group(frame_, number, cached->contents);
  for (u64 i = 0; i < cached->contents.count; ++i) {
    u64& length = cached->contents.phrases[i].length;
    length = end += length;
  }
  cached->frame = frame_;
  cached->number = number;
  return *cached;
}

phrase_group_cache::found_phrase phrase_group_cache::find(phrase_id id) {
  const cached_group& group = load((id - 1) / group_phrases);
  const u64 index = (id - 1) % group_phrases;
  const auto& phrases = group.contents.phrases;
  return {index == 0 ? group.start : phrases[index - 1].length, phrases[index].length,
          phrases[index].source, phrases[index].byte};
}

void phrase_group_cache::refuse(phrase_id id) { load((id - 1) / group_phrases).contents.refuse(); }

phrase_id phrase_group_cache::source(phrase_id id) {
  const found_phrase own = find(id);
  if (own.end - own.start - 1 > end(own.source)) refuse(id);
  return own.source;
}

phrase_id phrase_group_cache::covering(u64 position, phrase_id /*upper*/) {
  const u64 number = index_.group_at(frame_, position);
  const auto phrases = load(number).contents.all();
  const auto found = std::partition_point(phrases.begin(), phrases.end(),
                                          [&](const auto& own) { return own.length <= position; });
  return static_cast<phrase_id>(number * group_phrases + 1 + u64(found - phrases.begin()));
}

void phrase_group_cache::read(u64 frame, u64 offset, std::span<u8> out) {
  frame_ = frame;
  std::vector<stretch> tasks;
  split_range(*this, offset, offset + out.size(), 0,
              [&](const stretch& task) { tasks.push_back(task); });
  while (!tasks.empty()) {
    stretch task = tasks.back();
    tasks.pop_back();
    while (task.length != 0) {
      const found_phrase own = find(task.last);
      if (task.length > own.end) refuse(task.last);
      const u64 whole = own.end - own.start;
      if (task.length > whole) {
        tasks.push_back({task.length - whole, task.until - whole, task.last - 1});
      }
      out[task.until - 1] = own.byte;
      task = {std::min(task.length, whole) - 1, task.until - 1, own.source};
    }
  }
}

}  // namespace lzend::detail
