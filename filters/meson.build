filter_sources = files(
  'bzip2.cpp',
  'codec_filter.cpp',
  'devices.cpp',
  'gzip.cpp',
  'sink_writes.cpp',
  'source_decoder.cpp',
  'xz.cpp',
  'zstd.cpp',
)

filter_deps = [
  dependency('zlib'),
  cpp.find_library('bz2', has_headers: ['bzlib.h']),
]
