#include <lzend/error.hpp>

#include "base/bits.hpp"

namespace lzend {

error::error(errc cause, const std::string& message, std::error_code code)
    : std::ios_base::failure(message, code), cause_(cause), message_(message) {}

data_error::data_error(errc cause, const std::string& problem, std::uint64_t offset)
    : error(cause, problem + " at byte " + std::to_string(offset)), offset_(offset) {}

memory_error::memory_error(const std::string& task, std::uint64_t needed, std::uint64_t allowed)
    : error(errc::out_of_memory, task + " needs " +
                                     std::to_string(detail::divide_up(needed, detail::mebibyte)) +
                                     " MiB of memory, but the budget is " +
                                     std::to_string(allowed / detail::mebibyte) + " MiB"),
      task_(task),
      needed_(needed),
      allowed_(allowed) {}

}  // namespace lzend
