#include "remote/opened_url.hpp"

#include <lzend/url.hpp>

namespace lzend::detail {

opened_storage open_url(const std::string& url, u64 budget, bool may_spool,
                        const warning_callback& on_notice) {
  const u64 memory = url_storage::memory_within(budget);
  if (memory >= budget) throw memory_error("reading a URL", 2 * memory, budget);
  return {std::make_shared<url_storage>(url, memory, may_spool, on_notice), memory};
}

}  // namespace lzend::detail
