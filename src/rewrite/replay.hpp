// What appending, converting and deleting share: an open archive's text, from front to back.
#pragma once

#include <lzend/codec.hpp>

#include "access/behind_archive.hpp"

namespace lzend::detail {

/// Decodes some of a file's archives, and checks all that a decoder does. One that is packed and
/// does not fit `options.memory` is read by windows, unless its phrases are wanted.
void replay(const archive& source, part_span parts, const decoder_options& options,
            const byte_callback& on_text);

/// How much of `budget` decoding these archives takes beside a parser, which gets the rest.
u64 decoding_share(part_span parts, u64 budget);

/// A budget in which these archives are decoded beside a parser with these options.
u64 budget_beside_parser(const archive& source, part_span parts, const parser_options& parsing);

/// Runs work that decodes these archives beside a parser. The two are refused one after the other,
/// each for its own share, so a refusal gets the figure that is enough for both, and `at_least`.
void with_whole_figure(const archive& source, part_span parts, const parser_options& parsing,
                       u64 at_least, const std::function<void()>& work);

}  // namespace lzend::detail
