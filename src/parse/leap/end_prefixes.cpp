#include "parse/leap/end_prefixes.hpp"

namespace lzend::detail {

end_prefixes::end_prefixes(memory_account& account, const phrase_store& store,
                           const fingerprint& prints, u64 first)
    : store_(store), prints_(prints), values_(account), groups_(account) {
  add_newest(first);
}

void end_prefixes::add_newest(u64 prefix) {
  const phrase_id id = store_.size();
  if (id >= first_lean_ && id % interval != 0 && store_.length(id) <= store_.tail_size()) return;
  values_.make_room(count_ + u64{1});
  groups_.make_room(id / group_size + u64{1});
  group& own = groups_[id / group_size];
  if (id % group_size == 0) own.first = count_;
  own.kept |= u32{1} << id % group_size;
  values_[count_++] = prefix;
}

u64 end_prefixes::lean_value(phrase_id id) const {
  u64 prefix = values_[last_kept(id)];
  const auto skipped = static_cast<phrase_id>(std::countl_zero(kept_up_to(id)));
  if (skipped == 0) return prefix;
  constexpr u64 block = fingerprint::block_size;
  const u8* text = store_.tail(id - skipped);
  auto left = static_cast<u64>(store_.tail(id) - text);
  for (; left >= block; left -= block, text += block)
    prefix = prints_.extend_by_block(prefix, text);
  return prints_.extend(prefix, text + left, left);
}

}  // namespace lzend::detail
