// Format version 1: phrases under Huffman codes.
#pragma once

#include "format/phrase_index.hpp"
#include "format/phrase_stream.hpp"
#include "format/phrase_writer.hpp"

namespace lzend::detail::v1 {

std::unique_ptr<phrase_writer> make_writer(std::string& out);

/// `bytes` has just passed the archive's signature.
std::unique_ptr<phrase_stream> make_stream(byte_gatherer& bytes);

std::unique_ptr<phrase_index> make_index(const storage& file);

}  // namespace lzend::detail::v1
