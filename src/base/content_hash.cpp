#include "base/content_hash.hpp"

#include <xxhash.h>
#ifdef LZEND_XXHASH_DISPATCH
#include <xxh_x86dispatch.h>  // Replaces the functions by ones that use the widest vectors.
#endif

#include <array>
#include <new>

namespace lzend::detail {
namespace {

// xxHash picks its vector code at the first long input, which must not come from two threads at
// once.
[[maybe_unused]] const u64 vector_code_picked = XXH3_64bits(std::array<u8, 512>{}.data(), 512);

}  // namespace

u64 hash_of(std::string_view bytes, u64 seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

void content_hash::release::operator()(XXH3_state_s* state) const { XXH3_freeState(state); }

content_hash::content_hash() : state_(XXH3_createState()) {
  if (!state_) throw std::bad_alloc();
  XXH3_64bits_reset(state_.get());
}

void content_hash::add(std::string_view text) {
  XXH3_64bits_update(state_.get(), text.data(), text.size());
}

u64 content_hash::take() {
  const u64 hash = XXH3_64bits_digest(state_.get());
  XXH3_64bits_reset(state_.get());
  return hash;
}

}  // namespace lzend::detail
