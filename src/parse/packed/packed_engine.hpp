#pragma once

#include "parse/engine.hpp"

namespace lzend::detail {

/// Hands out the LZ-End phrases that the packed parsing's sequences spell. `options.memory` is set.
std::unique_ptr<parse_engine> make_packed_engine(phrase_handler& handler,
                                                 const parser_options& options);

}  // namespace lzend::detail
