#include "remote/piece_cache.hpp"

#include <utility>

namespace lzend::detail {

piece_cache::piece_cache(remote_file& file, file_version version, u64 memory, bool may_spool)
    : file_(file),
      version_(std::move(version)),
      memory_(memory),
      spool_(may_spool ? std::max(memory / 2, 4 * mebibyte) : no_limit) {}

piece_cache::~piece_cache() { drop_unused(true); }

piece_cache::piece* piece_cache::use(u64 offset) {
  auto found = pieces_.upper_bound(offset);
  if (found == pieces_.begin() || (--found)->second.end() <= offset) return nullptr;
  found->second.last_use = round_;
  return &found->second;
}

extent piece_cache::gap_around(u64 offset) const {
  const auto next = pieces_.upper_bound(offset);
  const u64 start = std::max(next == pieces_.begin() ? 0 : std::prev(next)->second.end(),
                             spool_.held().last_end_by(offset));
  u64 end = next == pieces_.end() ? version_.size : next->first;
  if (const auto spooled = spool_.held().first_from(offset)) end = std::min(end, spooled->offset);
  return start <= offset && offset < end ? extent{start, end - start} : extent{offset, 0};
}

bool piece_cache::fetch(extent range, range_set& wanted) {
  const auto age_of = [&](const piece_map::value_type& next) {
    return next.second.readers != 0 ? round_ : next.second.last_use;
  };
  while (used_ + range_transfer::memory_for(range.size) > memory_) {
    const auto oldest = std::ranges::min_element(pieces_, {}, age_of);
    if (oldest == pieces_.end() || age_of(*oldest) == round_) return false;
    const piece& old = oldest->second;
    wanted.remove({oldest->first, old.size});
    if (old.body->is_finished()) spool_.offer(oldest->first, old.body->bytes());
    erase(oldest);
  }
  // One that has brought nothing may still have its readers.
  const auto [place, is_new] = pieces_.try_emplace(
      range.offset, piece{std::make_shared<range_transfer>(range, version_), range.size, round_});
  if (!is_new) return false;
  used_ += range_transfer::memory_for(range.size);
  try {
    file_.start(place->second.body);
  } catch (const std::bad_alloc&) {
    erase(place);
    throw;
  }
  spool_.note_fetch(range);
  return true;
}

void piece_cache::adopt(std::shared_ptr<range_transfer> body) {
  const extent range = *body->range();
  const u64 size = body->bytes().size();
  if (size == 0) return;
  pieces_[range.offset] = {std::move(body), size, round_, 0, true};
  used_ += range_transfer::memory_for(range.size);
}

extent piece_cache::settle(piece& own) {
  own.is_settled = true;
  const u64 asked = std::exchange(own.size, own.body->bytes().size());
  return {own.end(), asked - own.size};
}

void piece_cache::release(piece& own) {
  if (--own.readers == 0 && own.size == 0) erase(pieces_.find(own.end()));
}

void piece_cache::drop_unused(bool unfinished_only) {
  for (auto next = pieces_.begin(); next != pieces_.end();) {
    const piece& own = next->second;
    const bool has_come = own.body->is_finished() && own.body->bytes().size() == own.size;
    next = own.readers != 0 || (unfinished_only && has_come) ? std::next(next) : erase(next);
  }
}

piece_cache::piece_map::iterator piece_cache::erase(piece_map::iterator place) {
  file_.cancel(*place->second.body);
  used_ -= range_transfer::memory_for(place->second.body->range()->size);
  return pieces_.erase(place);
}

}  // namespace lzend::detail
