core_include = include_directories('.')

core_sources = files(
  'base/error.cpp',
  'base/memory_budget.cpp',
  'base/page_array.cpp',
  'base/text.cpp',
  'expand/phrase_store.cpp',
  'format/archive_index.cpp',
  'format/archive_stream_reader.cpp',
  'format/archive_writer.cpp',
  'format/directory.cpp',
  'format/input_file.cpp',
  'format/prefix_code.cpp',
  'format/segment.cpp',
  'format/toolkit.cpp',
  'format/wire.cpp',
  'format/writer.cpp',
  'parse/fingerprint.cpp',
  'parse/leap/end_filter.cpp',
  'parse/leap/gram_filter.cpp',
  'parse/leap/kernels_portable.cpp',
  'parse/leap/kernels_vector.cpp',
  'parse/leap/leap_engine.cpp',
  'parse/leap/leap_index.cpp',
  'parse/leap/long_phrases.cpp',
  'parse/leap/phrase_table.cpp',
  'parse/leap/start_filter.cpp',
  'parse/leap/start_tree.cpp',
  'parse/leap/suffix_table.cpp',
  'parse/parser.cpp',
  'parse/phased/phase.cpp',
  'parse/phased/phased_engine.cpp',
  'parse/phased/prefix_order.cpp',
  'parse/phased/prefix_trie.cpp',
  'parse/text_window.cpp',
  'stream/archive.cpp',
  'stream/codec.cpp',
  'stream/decoder.cpp',
  'stream/encoder.cpp',
  'stream/group_cache.cpp',
  'stream/text_reader.cpp',
)

command_sources = files(
  'cli/command.cpp',
  'cli/compress.cpp',
  'cli/decompress.cpp',
  'cli/extract.cpp',
  'cli/help.cpp',
  'cli/input.cpp',
  'cli/list.cpp',
  'cli/main.cpp',
  'cli/options.cpp',
  'cli/output.cpp',
  'cli/process.cpp',
  'cli/relay.cpp',
  'cli/reporter.cpp',
  'cli/suffix.cpp',
  'cli/units.cpp',
)

xxhash_dep = dependency('libxxhash', version: '>=0.8.0')
core_deps = [xxhash_dep, dependency('libdivsufsort')]

core_args = ['-DLZEND_VERSION="@0@"'.format(meson.project_version())]
if cpp.has_function(
  'XXH3_64bits_update_dispatch',
  prefix: '#include <xxh_x86dispatch.h>',
  dependencies: xxhash_dep,
)
  core_args += '-DLZEND_XXHASH_DISPATCH'
endif
