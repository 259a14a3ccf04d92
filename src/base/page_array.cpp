#include "base/page_array.hpp"

#include <sys/mman.h>
#include <sys/resource.h>

#include <cstdlib>
#include <new>
#include <utility>

#include "base/page_warmer.hpp"

namespace lzend::detail {
namespace {

/// Smaller blocks come from the heap, which is quicker and lets sanitizers see their bounds.
constexpr u64 smallest_mapping = 128 * kibibyte;

void* map(u64 bytes, int protection) {
  void* pages = mmap(nullptr, bytes, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return pages == MAP_FAILED ? nullptr : pages;
}

/// Finds a free range that starts on a huge page, as moving huge pages elsewhere would split them.
void* reserve_aligned(u64 bytes) {
  if (!has_spare_addresses()) return nullptr;
  auto* range = static_cast<u8*>(map(bytes + page_block::huge_page, PROT_NONE));
  if (range == nullptr) return nullptr;
  const auto address = reinterpret_cast<std::uintptr_t>(range);
  const u64 before = round_up(address, page_block::huge_page) - address;
  if (before != 0) munmap(range, before);
  munmap(range + before + bytes, page_block::huge_page - before);
  return range + before;
}

/// Moves a mapping to an aligned place with `new_size` free bytes, if there is one. It does not
/// grow in the same call: the system may refuse that after it has unmapped the reserved range, or
/// before, and then nobody knows whose the range is.
void move_to_aligned(void*& pages, u64 size, u64 new_size) {
  auto* target = static_cast<u8*>(reserve_aligned(new_size));
  if (target == nullptr) return;
  const bool moved = mremap(pages, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, target) != MAP_FAILED;
  if (moved) pages = target;
  const u64 taken = moved ? size : 0;
  munmap(target + taken, new_size - taken);
}

/// `pages` may move even if it cannot grow.
bool remap(void*& pages, u64 old_size, u64 new_size) {
#ifdef __SANITIZE_THREAD__
  // ThreadSanitizer does not follow mremap, and would report races with a range's last owner.
  if (void* copy = map(new_size, PROT_READ | PROT_WRITE)) {
    std::memcpy(copy, pages, old_size);
    munmap(std::exchange(pages, copy), old_size);
    return true;
  }
#endif
  if (new_size >= page_block::huge_page) move_to_aligned(pages, old_size, new_size);
  void* grown = mremap(pages, old_size, new_size, MREMAP_MAYMOVE);
  if (grown == MAP_FAILED) return false;
  pages = grown;
  if (new_size >= page_block::huge_page) madvise(pages, new_size, MADV_HUGEPAGE);
  return true;
}

/// It aligns by itself, and notes the shift in the byte before the block. glibc's `aligned_alloc`
/// cannot use a freed block for one of the same size, so a busy cache would grow the heap for ever.
void* take_from_heap(u64 bytes) {
  auto* start = static_cast<u8*>(std::calloc(bytes + cache_line, 1));
  if (start == nullptr) return nullptr;
  const u64 shift = cache_line - reinterpret_cast<std::uintptr_t>(start) % cache_line;
  start[shift - 1] = static_cast<u8>(shift);
  return start + shift;
}

void give_to_heap(u8* block) {
  if (block != nullptr) std::free(block - block[-1]);
}

void* allocate(u64 bytes) {
  if (bytes < smallest_mapping) return take_from_heap(bytes);
  if (bytes < page_block::huge_page) return map(bytes, PROT_READ | PROT_WRITE);
  void* pages = reserve_aligned(bytes);
  if (pages == nullptr) {
    pages = map(bytes, PROT_READ | PROT_WRITE);
  } else if (mprotect(pages, bytes, PROT_READ | PROT_WRITE) != 0) {
    munmap(std::exchange(pages, nullptr), bytes);
  }
  if (pages != nullptr) madvise(pages, bytes, MADV_HUGEPAGE);
  return pages;
}

void deallocate(void* block, u64 bytes) {
  if (bytes >= smallest_mapping) {
    munmap(block, bytes);
  } else {
    give_to_heap(static_cast<u8*>(block));
  }
}

/// A small mapping takes its table of small pages along when it moves, even an empty one, and that
/// rules out a huge page there. So a block is copied once, when it first fills a huge page.
bool grows_by_copy(u64 old_size, u64 new_size) {
  return old_size < smallest_mapping ||
         (old_size < page_block::huge_page && new_size >= page_block::huge_page &&
          has_spare_addresses());
}

}  // namespace

bool has_spare_addresses() {
  rlimit space{};
  return getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur == RLIM_INFINITY;
}

u64 page_block::size_for(u64 bytes) {
  if (bytes < smallest_mapping) return round_up(bytes, cache_line);
  return round_up(bytes, bytes < huge_page ? 64 * kibibyte : huge_page);
}

page_block::page_block(memory_account& account) : account_(account) {}
page_block::~page_block() { release(); }

// Under a limit on the address space, no budget has counted the thread's stack.
void page_block::warm_pages(stage_clock& clock) {
  if (has_spare_addresses()) warmer_ = std::make_unique<page_warmer>(clock);
}

void page_block::stop_warming() {
  if (warmer_) warmer_->stop();
}

void page_block::warm_from(u64 offset) {
  if (warmer_ && offset >= huge_page && size_ >= offset + huge_page)
    warmer_->start({static_cast<u8*>(data_) + offset, size_ - offset});
}

void page_block::grow(u64 bytes) {
  const u64 before = size_;
  enlarge(bytes);
  warm_from(before);
}

void page_block::enlarge(u64 bytes) {
  if (bytes <= size_) return;
  stop_warming();
  bytes = size_for(bytes);
  account_.take(bytes - size_);
  const bool copies = grows_by_copy(size_, bytes);
  void* grown = copies ? allocate(bytes) : remap(data_, size_, bytes) ? data_ : nullptr;
  if (grown == nullptr) {
    account_.give_back(bytes - size_);
    throw std::bad_alloc();
  }
  if (copies && data_ != nullptr) {
    std::memcpy(grown, data_, size_);
    deallocate(data_, size_);
  }
  data_ = grown;
  size_ = bytes;
}

u64 page_block::fitted_size(u64 bytes) {
  return std::max(round_up(bytes, 64 * kibibyte), smallest_mapping);
}

void page_block::fit(u64 bytes) {
  const u64 before = size_;
  enlarge(bytes);
  bytes = fitted_size(bytes);
  if (bytes < size_) {
    stop_warming();
    munmap(static_cast<u8*>(data_) + bytes, size_ - bytes);
    account_.give_back(std::exchange(size_, bytes) - bytes);
  }
  warm_from(before);
}

void page_block::release() {
  stop_warming();
  deallocate(data_, size_);
  account_.give_back(size_);
  data_ = nullptr;
  size_ = 0;
}

}  // namespace lzend::detail
