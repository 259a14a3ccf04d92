#pragma once

#include "codec/text_encoder.hpp"

namespace lzend::detail {

/// Tells of the first member that is a tar of mostly compressed files. It sees those that are named
/// just behind their text.
std::unique_ptr<text_encoder> with_tar_notice(std::unique_ptr<text_encoder> inner,
                                              warning_callback tell);

/// The name of the format, if data with this start is compressed. Otherwise null.
const char* compressed_format(std::string_view start);

}  // namespace lzend::detail
