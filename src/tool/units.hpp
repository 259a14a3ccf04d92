// Sizes and times, as people type and read them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace lzend::tool {

inline constexpr std::uint64_t mebibyte = std::uint64_t{1} << 20;

/// Digits and an optional suffix in any case: K, M, G or T for powers of 1000, Ki, Mi, Gi or Ti for
/// powers of 1024, with or without a B.
std::optional<std::uint64_t> parse_size(std::string_view text);

std::string with_decimals(double value, int decimals);
/// Such as "512 B" or "1.5 GiB".
std::string readable_size(std::uint64_t bytes);
/// Such as "4:07" or "2:04:07".
std::string readable_time(double seconds);

/// A size, or a percentage of all memory that is allowed. As in xz, 0 and "max" ask for the
/// default, and give 0.
std::optional<std::uint64_t> parse_memory(std::string_view text);

}  // namespace lzend::tool
