// Names and messages that several layers must make alike.
#pragma once

#include <lzend/error.hpp>

#include <string>

#include "base/bits.hpp"

namespace lzend::detail {

/// A fault's message without its offset, from which another `data_error` can be made.
std::string problem_of(const data_error& fault);

/// For text that has to become a member: "unnamed", or else "unnamed.2", "unnamed.3" and so on.
template <class IsTaken>
std::string free_name_for_text(IsTaken is_taken) {
  std::string name = "unnamed";
  for (u64 number = 2; is_taken(name); ++number) name = "unnamed." + std::to_string(number);
  return name;
}

}  // namespace lzend::detail
