#pragma once

#include <lzend/version.hpp>

/// Marks what the shared library exports. Everything else in it is hidden.
#define LZEND_API __attribute__((visibility("default")))

// The debug containers have another layout, and the interface passes containers.
#if defined(_GLIBCXX_DEBUG) != defined(LZEND_BUILT_WITH_GLIBCXX_DEBUG)
#error \
    "lzend and its users must agree on _GLIBCXX_DEBUG. -D_GLIBCXX_ASSERTIONS works with any build."
#endif
