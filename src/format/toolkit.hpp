// The file format of Kempa and Kosolobov's LZ-End Toolkit. lzend(5) describes it.
#pragma once

#include "format/file_index.hpp"
#include "format/stream_reader.hpp"

namespace lzend::detail {

/// Its first byte is the number of bits in a symbol, less one. An archive's is 0x89.
inline constexpr char toolkit_first_byte = 7;

std::unique_ptr<stream_reader> make_toolkit_stream_reader();

/// The format has no index, so this reads the file once to make one.
std::unique_ptr<file_index> make_toolkit_index(input_file& file);

}  // namespace lzend::detail
