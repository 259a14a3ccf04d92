executable('generate', 'generate.cpp')
executable('read_latency', 'read_latency.cpp', dependencies: lzend_dep)
executable('lz77_count', 'lz77_count.cpp', dependencies: dependency('libdivsufsort'))
