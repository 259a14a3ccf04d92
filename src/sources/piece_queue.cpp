#include "sources/piece_queue.hpp"

namespace lzend::detail {

bool piece_queue::fill(bool last, const std::function<cut(u64, piece&)>& next) {
  if (host_.threads() == 1) return true;
  // A piece that is done, or has next to no work, holds no thread.
  const auto is_busy = [](const job& running) { return running.done.is_busy(); };
  while (jobs_.size() < 2 * host_.threads() &&
         static_cast<u64>(std::ranges::count_if(jobs_, is_busy)) < host_.threads()) {
    u64 taken = 2 * current_memory_;
    for (const job& running : jobs_) taken += running.plan.memory;
    const u64 spare = host_.spare_memory();
    piece plan;
    const cut result = next(spare - std::min(spare, taken), plan);
    if (result != cut::made) return result == cut::none || last;
    job& added = jobs_.emplace_back();
    added.plan = std::move(plan);
    added.text = idle_ ? std::move(idle_) : std::make_unique<byte_buffer>();
    added.done = start_job(true, [&added] { added.whole = added.plan.decode(*added.text); });
  }
  return true;
}

std::optional<piece> piece_queue::take(u64 position) {
  while (!jobs_.empty() && jobs_.front().plan.start < position) jobs_.pop_front();
  std::optional<piece> found;
  if (!jobs_.empty() && jobs_.front().plan.start == position) {
    job& oldest = jobs_.front();
    oldest.done.wait();
    if (oldest.whole) {
      // A buffer that has held far more is let go, so that it need not be counted.
      const bool alike = current_memory_ <= 2 * oldest.plan.memory;
      idle_ = std::exchange(current_, std::move(oldest.text));
      if (!alike) idle_.reset();
      current_memory_ = oldest.plan.memory;
      rest_ = current_->view();
      found = std::move(oldest.plan);
    }
    jobs_.pop_front();
  }
  if (found) return found;
  rest_ = {};
  current_ = nullptr;
  idle_ = nullptr;
  current_memory_ = 0;
  return std::nullopt;
}

bool piece_queue::deliver(char*& output, const char* output_end) {
  const u64 count = std::min(rest_.size(), static_cast<u64>(output_end - output));
  if (count == 0) return has_text();
  copy_bytes(as_bytes(output), as_bytes(rest_.data()), count);
  output += count;
  rest_.remove_prefix(count);
  return true;
}

}  // namespace lzend::detail
