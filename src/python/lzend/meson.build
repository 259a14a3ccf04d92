# It holds its own copy of the library, and so runs wherever it is put.
python_package += interpreter.extension_module(
  '_native',
  native_sources,
  link_with: lzend_static,
  include_directories: [public_include, core_include],
  dependencies: [python_dep.as_system(), pybind11_dep.as_system(), threads_dep],
  link_args: '-Wl,--exclude-libs,ALL',
  # Its own code needs little speed, and compiles much quicker this way.
  override_options: ['cpp_std=c++20', 'optimization=1', 'unity=on', 'unity_size=100'],
  install: true,
  kwargs: package_place,
)

package_files = [
  '__init__.py',
  '_archive.py',
  '_arguments.py',
  '_errors.py',
  '_functions.py',
  '_native.pyi',
  '_output.py',
  '_reading.py',
  '_writer.py',
  '_writing.py',
  'filesystem.py',
  'py.typed',
]
if 'subdir' in package_place
  interpreter.install_sources(package_files, kwargs: package_place)
else
  install_data(package_files, kwargs: package_place)
endif
# So that the package can be imported from the build folder.
foreach name : package_files
  python_package += import('fs').copyfile(name)
endforeach
