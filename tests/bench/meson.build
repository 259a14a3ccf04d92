executable('generate', 'generate.cpp')
executable('read_latency', 'read_latency.cpp', dependencies: lzend_dep)
executable('stopping', 'stopping.cpp', dependencies: lzend_dep, build_by_default: false)
executable('lz77_count', 'lz77_count.cpp', dependencies: dependency('libdivsufsort'))
executable(
  'costs',
  'costs.cpp',
  link_with: lzend_static,
  include_directories: [public_include, core_include, include_directories('..')],
  dependencies: threads_dep,
  build_by_default: false,
)
