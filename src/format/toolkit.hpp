// The file format of Kempa and Kosolobov's LZ-End Toolkit. lzend(5) describes it.
#pragma once

#include "format/phrase_index.hpp"
#include "format/phrase_stream.hpp"
#include "format/phrase_writer.hpp"

namespace lzend::detail {

std::unique_ptr<phrase_writer> make_toolkit_writer(std::string& out, unsigned int_size);

/// `bytes` has just passed the signature.
std::unique_ptr<phrase_stream> make_toolkit_stream(byte_gatherer& bytes,
                                                   std::string_view signature);

/// The format has no index, so this reads the file once to make one.
std::unique_ptr<phrase_index> make_toolkit_index(const storage& file);

}  // namespace lzend::detail
