#pragma once

#include "codec/text_encoder.hpp"

namespace lzend::detail {

/// Gives an encoder `write_original` and `end_original`. Their work comes out of its budget. What
/// they pass on depends neither on the threads nor on how a file is cut into pieces. `tell` may be
/// null.
std::unique_ptr<text_encoder> with_originals(std::unique_ptr<text_encoder> inner,
                                             const parser_options& options, warning_callback tell);

/// A budget that leaves the inner encoder this much.
u64 budget_with_originals(u64 inner);

}  // namespace lzend::detail
