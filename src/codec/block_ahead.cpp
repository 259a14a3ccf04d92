#include "codec/block_ahead.hpp"

namespace lzend::detail {
namespace {

u64 decoding_memory(u64 block) { return literal_decoder::memory_for(block + block / 8, block); }

}  // namespace

u64 block_ahead::fit(u64 spare, const coding& how, u64 block) {
  const u64 needed = decoding_memory(block) - literal_coder::unused_memory(how, block) +
                     page_block::size_for(block);
  if (!is_wanted_ || needed > spare) {
    release();
    return spare;
  }
  if (!held_) held_ = std::make_unique<buffers>();
  block_ = block;
  return spare - needed;
}

void block_ahead::release() {
  held_.reset();
  started_ = no_limit;
}

std::optional<std::string_view> block_ahead::take(u64 number) {
  const bool has_it = number == started_;
  if (std::exchange(last_, number) + 1 != number && !has_it) return std::nullopt;
  is_wanted_ = has_followed_ = true;
  if (!held_) return std::nullopt;
  std::optional<std::string_view> found;
  try {
    if (std::exchange(started_, no_limit) != no_limit) held_->done.get();
    if (has_it) found = held_->decoded[held_->turn].view();
  } catch (const data_error&) {
    found.reset();  // The caller meets that fault again, if it wants that block.
  }
  start(number + 1);
  return found;
}

void block_ahead::start(u64 number) {
  const std::vector<frame_block>& blocks = written_.map().literal_blocks;
  if (number >= blocks.size() || blocks[number].stored().decode_memory() > decoding_memory(block_))
    return;
  held_->turn ^= 1;
  written_.read(blocks[number], held_->coded, [own = held_.get()](const block& from) {
    own->done = start_job(true, [own, from] {
      own->decoder.decode(from.fields(block_kind::literals), own->decoded[own->turn]);
    });
  });
  started_ = number;
}

}  // namespace lzend::detail
