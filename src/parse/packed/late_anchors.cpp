// How a `packed_parser` makes text a source of copies after that has gone into the store.
#include "parse/packed/packed_parser.hpp"

#include "base/stopping.hpp"

namespace lzend::detail {
namespace {

/// Indexing the first literal of an old sequence means spelling the text behind it, so only the
/// newest sequences get that.
constexpr u64 most_indexed_sequences = bit(16);

}  // namespace

void packed_parser::enter_anchors() {
  for (const anchor& next : anchors_) table_.prefetch_slot(next);
  for (const anchor& next : anchors_) table_.exchange(next);
  anchors_.clear();
}

void packed_parser::index_thinned(extent text) {
  const u64 end = std::min(text.end(), store_.text_size());
  anchors_.clear();
  for (u64 at = text.offset, index = 0; at < end;) {
    const placed_sequence& own = store_[index = store_.locate(at, index)];
    at = std::max(at, own.literals_start());
    if (own.literal_at(at) + widest_batch + anchor_overread > store_.held_literals()) break;
    const u64 count = std::min(store_[index + 1].start - at, widest_batch);
    find_anchors(loops_, store_.literal(own.literal_at(at)), at, count, judge_.least().density,
                 anchors_);
    enter_anchors();
    at += count;
  }
}

void packed_parser::index_old_text(u64 budget) {
  constexpr u64 batch = 64;
  const auto enter = [&] {
    check_stop();
    grow_table(budget);
    enter_anchors();
  };
  for (u64 index = 0; index < store_.size(); ++index) {
    const placed_sequence& own = store_[index];
    const u64 first = own.literals_start();
    if (own.literal <= block_origin_)
      block_start_ = first + std::min(block_origin_ - own.literal, store_.plain(index).literals);
    if (index + most_indexed_sequences >= store_.size() &&
        first + anchor::gram <= store_.text_size()) {
      anchors_.push_back(anchor::at(first, text_.bytes(first, 0, anchor::gram)));
    }
    const u64 literals = store_[index + 1].start - first;
    for (u64 done = 0; done + anchor::gram <= literals; done += widest_batch) {
      const u64 literal = own.literal + done;
      if (literal + anchor_overread >= store_.held_literals()) break;
      const u64 count = std::min({literals - done - anchor::gram + 1, widest_batch,
                                  store_.held_literals() - anchor_overread - literal});
      const u8* bytes = store_.literals() + literal;
      judge_.look_at_old(literal, as_text(bytes, count));
      find_anchors(loops_, bytes, first + done, count, judge_.least().density, anchors_);
      if (anchors_.size() >= batch) enter();
    }
    if (anchors_.size() >= batch) enter();
  }
  enter();
}

void packed_parser::index_sifted(std::span<const anchor> all) {
  far_->expect_short_text();
  for (const anchor& next : all) table_.exchange(next);
}

void packed_parser::index_old_run(u64 position, u64 literal, std::string_view run, u64 readable,
                                  bool is_new) {
  const u64 end = std::min(run.size() - std::min(run.size(), anchor::gram - 1),
                           readable - std::min(readable, anchor_overread));
  for (u64 done = 0; done < end; done += widest_batch) {
    const u64 count = std::min(end - done, widest_batch);
    judge_.look_at_old(literal + done, run.substr(done, count));
    anchors_.clear();
    find_anchors(loops_, as_bytes(&run[done]), position + done, count, judge_.least().density,
                 anchors_);
    for (const anchor& next : anchors_) {
      far_->table().prefetch_slot(next);
      if (is_new) table_.prefetch_slot(next);
    }
    for (const anchor& next : anchors_) {
      far_->table().exchange(next);
      if (is_new) table_.exchange(next);
    }
  }
}

}  // namespace lzend::detail
