#pragma once

#include "parse/engine.hpp"

namespace lzend::detail {

std::unique_ptr<parse_engine> make_phased_engine(phrase_handler& handler,
                                                 const parser_options& options,
                                                 const engine_tuning& tuning);

}  // namespace lzend::detail
