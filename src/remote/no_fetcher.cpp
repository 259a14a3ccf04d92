// Takes the place of the files that need libcurl, in a build without it.
#include <lzend/error.hpp>

#include "remote/fetcher.hpp"

namespace lzend::detail {

std::shared_ptr<fetcher> fetcher::shared() {
  throw error(errc::unsupported, "this lzend was built without libcurl, and cannot read a URL");
}

}  // namespace lzend::detail
