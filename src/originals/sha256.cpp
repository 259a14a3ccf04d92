#include "originals/sha256.hpp"

#include <nettle/sha2.h>
#include <nettle/version.h>

namespace lzend::detail {

sha256::sha256() : state_(std::make_shared<sha256_ctx>()) { sha256_init(state_.get()); }

void sha256::add(std::string_view bytes) {
  if (!bytes.empty()) sha256_update(state_.get(), bytes.size(), as_bytes(bytes.data()));
}

std::array<unsigned char, 32> sha256::take() {
  std::array<unsigned char, SHA256_DIGEST_SIZE> hash{};
#if NETTLE_VERSION_MAJOR < 4
  sha256_digest(state_.get(), hash.size(), hash.data());
#else
  sha256_digest(state_.get(), hash.data());
#endif
  return hash;
}

}  // namespace lzend::detail
