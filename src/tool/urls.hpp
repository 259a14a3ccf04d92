// How the commands open the URLs among their operands.
#pragma once

#include <lzend/url.hpp>

#include <string>
#include <vector>

#include "tool/messages.hpp"

namespace lzend::tool {

/// A path or a URL as messages show it.
std::string shown_name(const std::string& name);

/// Takes out of `budget` what URLs need: those among the bases, and one more at a time if the
/// command `reads_url`.
void make_room_for_urls(process_budget& budget, bool reads_url,
                        const std::vector<std::string>& bases);

/// `notice` gets whole messages, on any thread, for as long as the storage lasts.
std::shared_ptr<const url_storage> open_url(const std::string& url, const process_budget& budget,
                                            bool may_spool, const warning_callback& notice,
                                            url_storage::use planned = url_storage::use::parts);

/// Must be called in a catch block. Throws the problem again if it is a server's, which would fail
/// every later file of the archive too.
void end_if_remote(const error& problem);

}  // namespace lzend::tool
