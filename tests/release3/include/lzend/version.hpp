#pragma once

#define LZEND_VERSION_MAJOR 2
#define LZEND_VERSION_MINOR 1
#define LZEND_VERSION_PATCH 0

/// For comparisons in the preprocessor: 2.1.3 is 20103. Version 1.0.0 leaves it undefined.
#define LZEND_VERSION_NUMBER \
  (LZEND_VERSION_MAJOR * 10000 + LZEND_VERSION_MINOR * 100 + LZEND_VERSION_PATCH)
