#include "base/fork_count.hpp"

#include <pthread.h>

#include <atomic>
#include <new>

namespace lzend::detail {

u64 fork_count() {
  static std::atomic<u64> forks = 0;
  static const int refusal = pthread_atfork(nullptr, nullptr, [] { ++forks; });
  if (refusal != 0) throw std::bad_alloc();
  return forks;
}

}  // namespace lzend::detail
