#include "base/heap.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <cstdlib>

#include "base/page_array.hpp"

namespace lzend::detail {

void* huge_malloc(u64 bytes) noexcept {
  constexpr u64 huge = page_block::huge_page;
  if (bytes < huge) return std::malloc(bytes);
  // Aligning takes addresses that no budget has counted.
  void* block = nullptr;
  if (!has_spare_addresses() || posix_memalign(&block, huge, bytes) != 0)
    block = std::malloc(bytes);
  if (block == nullptr) return nullptr;
  const u64 skipped = (0 - reinterpret_cast<std::uintptr_t>(block)) % huge;
  madvise(static_cast<char*>(block) + skipped, (bytes - skipped) / huge * huge, MADV_HUGEPAGE);
  return block;
}

void trim_heap() noexcept {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace lzend::detail
