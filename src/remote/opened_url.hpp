#pragma once

#include <lzend/phrase.hpp>

#include "storage/opened_storage.hpp"

namespace lzend::detail {

/// Opens a URL with its share of `budget`, which it counts as held. The others are as for
/// `url_storage`.
opened_storage open_url(const std::string& url, u64 budget, bool may_spool,
                        const warning_callback& on_notice);

}  // namespace lzend::detail
