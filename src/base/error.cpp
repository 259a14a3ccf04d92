#include <lzend/base.hpp>
#include <lzend/error.hpp>
#include <lzend/text.hpp>

#include "base/wording.hpp"

namespace lzend {

error::error(errc cause, const std::string& message, std::error_code code)
    : std::ios_base::failure(message, code), cause_(cause), message_(message) {}

data_error::data_error(errc cause, const std::string& problem, std::uint64_t offset)
    : error(cause, problem + " at byte " + std::to_string(offset)), offset_(offset) {}

std::string detail::problem_of(const data_error& fault) {
  const std::string message = fault.what();
  return message.substr(0, message.rfind(" at byte "));
}

memory_error::memory_error(const std::string& task, std::uint64_t needed, std::uint64_t allowed)
    : error(errc::out_of_memory, task + " needs " +
                                     std::to_string(detail::divide_up(needed, detail::mebibyte)) +
                                     " MiB of memory, but the budget is " +
                                     std::to_string(allowed / detail::mebibyte) + " MiB"),
      task_(task),
      needed_(needed),
      allowed_(allowed) {}

std::string id_text(const wanted_base& base) {
  std::string digits;
  for (unsigned shift = 64; shift != 0;) digits += "0123456789abcdef"[base.id >> (shift -= 4) & 15];
  return digits;
}

std::string describe(const wanted_base& base) {
  return (base.name.empty() ? "an archive" : "'" + printable(base.name) + "'") + " with the id " +
         id_text(base);
}

base_error::base_error(const wanted_base& wanted, bool had_others)
    : error(errc::missing_base,
            (had_others ? "wrong base" : "missing base") +
                (": an increment goes on from " + describe(wanted)) +
                (had_others ? ", which is not given, and cannot be had from what comes before it"
                            : "")),
      wanted_(std::make_shared<const wanted_base>(wanted)) {}

}  // namespace lzend
