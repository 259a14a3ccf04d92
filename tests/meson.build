subdir('bench')

gtest_dep = dependency('gtest', main: true, required: get_option('tests'))
rapidcheck_dep = cpp.find_library(
  'rapidcheck',
  has_headers: ['rapidcheck.h'],
  required: get_option('tests'),
)
python = find_program('python3', required: get_option('tests'))
if not (gtest_dep.found() and rapidcheck_dep.found() and python.found())
  # Otherwise `meson test` would pass, with no test run.
  if not get_option('tests').disabled()
    test('needs_googletest_rapidcheck_and_python3', find_program('false'))
  endif
  subdir_done()
endif

test_dep = declare_dependency(
  link_with: lzend_static,
  include_directories: [public_include, core_include, include_directories('.')],
  dependencies: [boost_dep, threads_dep],
)
boost_include = boost_dep.get_variable(default_value: '/usr/include')

# The tests of the suite "threads" are the ones that CI also runs under ThreadSanitizer.
unit_tests = {
  'parse': [
    [
      'parse/end_prefixes_test.cpp',
      'parse/exactness_test.cpp',
      'parse/filter_test.cpp',
      'parse/kernels_test.cpp',
      'parse/parser_test.cpp',
    ],
    [],
  ],
  'threaded': [
    [
      'access/random_access_test.cpp',
      'access/window_test.cpp',
      'base/stop_test.cpp',
      'codec/increment_test.cpp',
      'codec/outgrown_test.cpp',
      'codec/packed_test.cpp',
      'codec/spool_test.cpp',
      'search/search_test.cpp',
      'sources/threads_test.cpp',
      'storage/failing_storage_test.cpp',
    ],
    ['threads'],
  ],
  'library': [
    [
      'base/base_test.cpp',
      'c/c_interface_test.cpp',
      'codec/noise_test.cpp',
      'codec/writer_test.cpp',
      'collection/collection_test.cpp',
      'expand/phrase_store_test.cpp',
      'expand/sequence_store_test.cpp',
      'filters/chain_test.cpp',
      'filters/misuse_test.cpp',
      'filters/sink_test.cpp',
      'filters/source_test.cpp',
      'format/archive_test.cpp',
      'format/damage_test.cpp',
      'format/packed_damage_test.cpp',
      'format/survey_test.cpp',
      'format/toolkit_test.cpp',
      'inside/contents_test.cpp',
      'originals/originals_test.cpp',
      'remote/ranges_test.cpp',
      'rewrite/append_test.cpp',
      'rewrite/in_place_test.cpp',
      'rewrite/salvage_test.cpp',
      'scan/scan_test.cpp',
      'unwrap/dna_test.cpp',
      'unwrap/unwrap_test.cpp',
    ],
    [],
  ],
}
# ThreadSanitizer makes each case many times slower, and the other builds try them all.
property_cases = get_option('b_sanitize') == 'thread' ? 50 : 150
foreach name, parts : unit_tests
  test(
    name,
    executable(
      name + '_test',
      parts[0],
      dependencies: [test_dep, gtest_dep, rapidcheck_dep],
      cpp_args: '-DLZEND_BOOST_INCLUDE="@0@"'.format(boost_include),
      # The tests' own code needs little speed, and compiles much quicker this way.
      override_options: ['optimization=1', 'unity=on', 'unity_size=100'],
      build_by_default: false,
    ),
    env: {'RC_PARAMS': 'seed=14 max_success=@0@'.format(property_cases)},
    protocol: 'gtest',
    suite: ['unit'] + parts[1],
    priority: 1,
    timeout: 1800,
  )
endforeach

foreach name : ['archive', 'toolkit', 'sources', 'parser', 'packed', 'contents', 'salvage',
  'originals']
  driver = ['fuzz/replay.cpp']
  if get_option('fuzz')
    driver = name in ['archive', 'salvage'] ? ['fuzz/reseal_mutator.cpp'] : []
  endif
  target = executable(
    name + '_fuzz',
    ['fuzz' / name + '_fuzz.cpp'] + driver,
    cpp_args: get_option('fuzz') ? ['-DLZEND_FUZZING'] : [],
    override_options: ['optimization=1', 'unity=on'],
    dependencies: test_dep,
    link_args: get_option('fuzz') ? ['-fsanitize=fuzzer'] : [],
    build_by_default: false,
  )
  if not get_option('fuzz')
    test('fuzz_' + name, find_program('fuzz/replay'), args: [name, target], suite: 'unit')
  endif
endforeach

faults = shared_module('faults', 'support/faults.cpp', build_by_default: false)
# Those of the suite "slow" are left to `./run check`.
command_tests = {
  'cli/access_rights': [],
  'cli/append': [],
  'cli/backups': [],
  'cli/basics': ['threads'],
  'cli/budgets': ['slow'],
  'cli/collections': ['threads'],
  'cli/damage': [],
  'cli/delete': [],
  'cli/extract': [],
  'cli/flags': [],
  'cli/formats': [],
  'cli/genomes': [],
  'cli/in_place': [],
  'cli/increments': [],
  'cli/kept_originals': [],
  'cli/large_increments': ['slow'],
  'cli/levels': [],
  'cli/memory': ['slow'],
  'cli/odd_tars': [],
  'cli/originals': ['threads'],
  'cli/outgrown': ['slow'],
  'cli/safety': [],
  'cli/shards': [],
  'cli/sources': ['threads'],
  'cli/stored_archives': [],
  'grep/changes': [],
  'grep/grep': [],
  'install/install': [],
  'install/pip': ['slow'],
  'install/releases': ['slow'],
  'install/subproject': ['slow'],
  'mount/mount': ['threads'],
  'remote/faults': ['threads'],
  'remote/modes': [],
  'remote/nginx': [],
}
foreach name, suites : command_tests
  test(
    name.replace('/', '_'),
    python,
    args: ['-B', files('support/tap.py', name.replace('/', '/test_') + '.py')],
    env: {
      'LZEND': lzend_command.full_path(),
      'LZEND_BUILD': meson.project_build_root(),
      'LZEND_FAULTS': faults.full_path(),
      'LZEND_PYTHON': python_package.length() != 0 ? interpreter.full_path() : '',
      'LZEND_SANITIZER': get_option('b_sanitize'),
    },
    depends: [lzend_command, faults] + grep_command + mount_command + examples + [lzend_library] +
      python_package,
    protocol: 'tap',
    suite: ['cli'] + suites,
    timeout: 1800,
  )
endforeach

subdir('python')
subdir('soak')
