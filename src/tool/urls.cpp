#include "tool/urls.hpp"

#include <lzend/text.hpp>

#include <algorithm>

namespace lzend::tool {

std::string shown_name(const std::string& name) { return printable(without_secrets(name)); }

void make_room_for_urls(process_budget& budget, bool reads_url,
                        const std::vector<std::string>& bases) {
  const auto count =
      static_cast<std::uint64_t>(std::ranges::count_if(bases, names_url)) + (reads_url ? 1 : 0);
  if (count == 0) return;
  budget.each_url = url_storage::memory_within(budget.whole, count);
  budget.all_urls = url_storage::shared_memory + count * budget.each_url;
  budget.overhead += budget.all_urls;
  budget.growth = 1 / (1 / budget.growth - 0.1);  // They take a tenth of any budget.
}

std::shared_ptr<const url_storage> open_url(const std::string& url, const process_budget& budget,
                                            bool may_spool, const warning_callback& notice,
                                            url_storage::use planned) {
  const auto tell = [notice, name = shown_name(url)](const std::string& text) {
    notice(name + ": " + text);
  };
  return std::make_shared<url_storage>(url, budget.each_url, may_spool, tell, planned);
}

void end_if_remote(const error& problem) {
  if (dynamic_cast<const url_error*>(&problem) != nullptr) throw;
}

}  // namespace lzend::tool
