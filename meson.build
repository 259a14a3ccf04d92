project(
  'lzend',
  'cpp',
  version: '1.0.0',
  meson_version: '>=1.0.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=3'],
)

cpp = meson.get_compiler('cpp')
add_project_arguments(
  cpp.get_supported_arguments('-Wshadow', '-Wnon-virtual-dtor', '-Wold-style-cast'),
  language: 'cpp',
)
# A subproject does not get its own default_options for these.
build_options = ['cpp_std=c++20']
if meson.is_subproject()
  build_options += 'optimization=3'
endif

boost_dep = dependency('boost', modules: ['iostreams'], version: '>=1.74', include_type: 'system')
threads_dep = dependency('threads')
public_include = include_directories('src/include', 'filters/include')

subdir('src')
subdir('filters')

# The command and the tests link this; the shared library is made of the same objects.
lzend_static = static_library(
  'lzend-objects',
  core_sources + filter_sources,
  include_directories: [public_include, core_include],
  dependencies: core_deps + filter_deps + [boost_dep, threads_dep],
  cpp_args: core_args,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: build_options,
  pic: true,
)

lzend_library = shared_library(
  'lzend',
  link_whole: lzend_static,
  dependencies: core_deps + filter_deps + [threads_dep],
  version: meson.project_version(),
  soversion: '1',
  install: true,
)

lzend_dep = declare_dependency(
  link_with: lzend_library,
  include_directories: public_include,
  dependencies: [boost_dep, threads_dep],
)
meson.override_dependency('lzend', lzend_dep)

# It sees the public headers only.
lzend_command = executable(
  'lzend',
  command_sources,
  include_directories: public_include,
  link_with: lzend_static,
  dependencies: [boost_dep, threads_dep],
  override_options: build_options,
  install: true,
)
meson.override_find_program('lzend', lzend_command)

install_subdir('src/include/lzend', install_dir: get_option('includedir'))
install_subdir('filters/include/lzend', install_dir: get_option('includedir'))
install_man('man/lzend.1', 'man/lzend.3', 'man/lzend.5')
install_data(
  'src/cli/completion.bash',
  rename: 'lzend',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
import('pkgconfig').generate(
  name: 'lzend',
  description: 'LZ-End parsing, archives with random access, and Boost.Iostreams filters',
  # Boost's own filters, which chains mix with ours, need its library.
  libraries: ['-L${libdir}', '-llzend', '-lboost_iostreams', '-pthread'],
  version: meson.project_version(),
)

if not meson.is_subproject()
  subdir('filters/examples')
  subdir('tests')
endif
