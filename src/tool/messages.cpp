#include "tool/messages.hpp"

#include <lzend/base.hpp>
#include <lzend/error.hpp>
#include <lzend/url.hpp>

#include <filesystem>

#include "tool/units.hpp"

namespace lzend::tool {

std::string explain(const std::exception& problem, const process_budget& budget, bool in_archive) {
  if (const auto* lack = dynamic_cast<const memory_error*>(&problem)) {
    const std::uint64_t rest =
        std::max(budget.whole - std::min(budget.whole, lack->allowed()), budget.overhead);
    const std::uint64_t sum = lack->needed() + (budget.holds_pipe ? lack->needed() / 5 : 0) + rest;
    const auto more = static_cast<double>(sum - std::min(sum, budget.whole)) * (budget.growth - 1);
    return memory_error(lack->task(), sum + static_cast<std::uint64_t>(more), budget.whole).what() +
           std::string("; raise --memory") +
           (dynamic_cast<const limit_error*>(lack) != nullptr ? ", or lower --limit" : "");
  }
  if (dynamic_cast<const std::bad_alloc*>(&problem) != nullptr) {
    return "the system refused memory within the budget of " + readable_size(budget.whole) +
           "; lower --memory";
  }
  if (dynamic_cast<const base_error*>(&problem) != nullptr)
    return problem.what() + std::string("; give it with --base, after any bases of its own");
  const auto* fault = dynamic_cast<const error*>(&problem);
  const bool is_damage =
      fault != nullptr && dynamic_cast<const foreign_error*>(fault) == nullptr &&
      (dynamic_cast<const data_error*>(fault) != nullptr || fault->cause() == errc::damaged);
  return problem.what() +
         std::string(in_archive && is_damage
                         ? "; 'lzend -t' names what is lost, and 'lzend --salvage' saves the rest"
                         : "");
}

std::string name_of_text(const std::string& archive_path) {
  std::filesystem::path name = file_name_in(archive_path);
  if (name.extension() == ".lzend") name.replace_extension();
  return archive_path == "-" ? "unnamed" : name;
}

std::string explain_torn_append(const data_error& tear) {
  return tear.what() + std::string(
                           "; it is left out; 'lzend --salvage' saves what is left of it, and "
                           "'lzend --append --in-place' completes or drops it");
}

}  // namespace lzend::tool
