#include "base/page_warmer.hpp"

#include <sys/mman.h>

#include "base/page_array.hpp"

namespace lzend::detail {

// A system that does not know the advice refuses it, and the pages then come as they are used.
void page_warmer::start([[maybe_unused]] std::span<u8> pages) {
  stop();
#ifdef MADV_POPULATE_WRITE
  done_ = start_job(true, [this, pages] {
    clock_.charge(stage::paging, [&] {
      for (u64 end = pages.size(), from = 0; end != 0; end = from) {
        check_stop();
        from = (end - 1) / page_block::huge_page * page_block::huge_page;
        if (madvise(&pages[from], end - from, MADV_POPULATE_WRITE) != 0) return;
      }
    });
  });
#endif
}

}  // namespace lzend::detail
