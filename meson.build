project(
  'lzend',
  'cpp',
  version: '2.1.0',
  meson_version: '>=1.0.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=3'],
)

cpp = meson.get_compiler('cpp')
add_project_arguments(
  cpp.get_supported_arguments('-Wshadow', '-Wnon-virtual-dtor', '-Wold-style-cast'),
  language: 'cpp',
)
if cpp.get_id() == 'gcc' and cpp.version().version_compare('<13')
  # It sees an overlap in every `"text" + std::string`: GCC's bug 105651.
  add_project_arguments('-Wno-restrict', language: 'cpp')
endif
# A subproject does not get its own default_options for these.
build_options = ['cpp_std=c++20']
if meson.is_subproject()
  build_options += 'optimization=3'
endif

# What a program needs on its command line to agree with this build.
client_args = []
if cpp.get_define('_GLIBCXX_DEBUG') != ''
  client_args += ['-D_GLIBCXX_DEBUG', '-DLZEND_BUILT_WITH_GLIBCXX_DEBUG']
  add_project_arguments(client_args, language: 'cpp')
endif

threads_dep = dependency('threads')
public_include = include_directories('src/include', 'filters/include')

subdir('src')
library_sources = core_sources
library_deps = core_deps + threads_dep
# The Python package has no use for the filters, so pip needs no Boost.
if not get_option('wheel')
  boost_found = dependency('boost', modules: ['iostreams'], version: '>=1.74')
  boost_dep = boost_found.as_system()
  subdir('filters')
  library_sources += filter_sources
  library_deps += boost_dep
endif

# The commands and the tests link this; the shared library is made of the same objects.
lzend_static = static_library(
  'lzend-objects',
  library_sources,
  include_directories: [public_include, core_include],
  dependencies: library_deps,
  cpp_args: core_args,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: build_options,
  pic: true,
)

subdir('src/python')
if get_option('wheel')
  subdir_done()
endif

lzend_library = shared_library(
  'lzend',
  link_whole: lzend_static,
  dependencies: core_deps + [threads_dep],
  version: meson.project_version(),
  # It stays, as no public type changes its layout. docs/source.md says how the interface grows.
  soversion: '2',
  install: true,
)

lzend_dep = declare_dependency(
  link_with: lzend_library,
  compile_args: client_args,
  include_directories: public_include,
  dependencies: [boost_dep, threads_dep],
)
meson.override_dependency('lzend', lzend_dep)

# tests/layers.py checks that the commands include only the library's public headers.
command_include = [public_include, core_include]
tool_dep = declare_dependency(
  link_with: [
    static_library(
      'lzend-tool',
      tool_sources,
      include_directories: command_include,
      override_options: build_options,
    ),
    lzend_static,
  ],
  include_directories: command_include,
  dependencies: threads_dep,
)

lzend_command = executable(
  'lzend',
  command_sources,
  dependencies: tool_dep,
  override_options: build_options,
  install: true,
)
meson.override_find_program('lzend', lzend_command)

grep_deps = [
  dependency('re2', required: get_option('grep')),
  # Earlier ones cannot search text that is not all UTF-8.
  dependency('libpcre2-8', version: '>=10.34', required: get_option('grep')),
]
grep_command = []
if grep_deps[0].found() and grep_deps[1].found()
  grep_command += executable(
    'lzendgrep',
    grep_sources,
    dependencies: [tool_dep, grep_deps[0].as_system(), grep_deps[1].as_system()],
    override_options: build_options,
    install: true,
  )
  install_man('man/lzendgrep.1')
  install_data(
    'src/grep/completion.bash',
    rename: 'lzendgrep',
    install_dir: get_option('datadir') / 'bash-completion/completions',
  )
endif

fuse_dep = dependency('fuse3', version: '>=3.12', required: get_option('mount'))
mount_command = []
if fuse_dep.found()
  mount_command += executable(
    'lzend-mount',
    mount_sources,
    dependencies: [tool_dep, fuse_dep.as_system()],
    cpp_args: '-DFUSE_USE_VERSION=312',
    override_options: build_options,
    install: true,
  )
  install_man('man/lzend-mount.1')
endif

install_subdir('src/include/lzend', install_dir: get_option('includedir'))
install_subdir('filters/include/lzend', install_dir: get_option('includedir'))
install_man('man/lzend.1', 'man/lzend.3', 'man/lzend-c.3', 'man/lzend.5')
install_data(
  'src/cli/completion.bash',
  rename: 'lzend',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
install_data('data/lzend.magic', install_dir: get_option('datadir') / 'lzend')
install_data('data/lzend.xml', install_dir: get_option('datadir') / 'mime/packages')
import('pkgconfig').generate(
  name: 'lzend',
  description: 'LZ-End parsing, archives with random access, and Boost.Iostreams filters',
  # Our headers include Boost's, and chains mix its filters with ours. It has no file of its own
  # for pkg-config, so its include path and its library go into this one.
  libraries: [
    '-L${libdir}',
    '-llzend',
    '-lboost_iostreams',
    '-pthread',
    boost_found.partial_dependency(compile_args: true, includes: true),
  ],
  extra_cflags: client_args,
  version: meson.project_version(),
)

subdir('data/cmake')

if not meson.is_subproject()
  subdir('filters/examples')
  subdir('tests')
endif
