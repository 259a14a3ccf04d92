python_wanted = get_option('python').disable_auto_if(meson.is_subproject())
if get_option('wheel')
  python_wanted = true
endif
python_package = []
interpreter = import('python').find_installation(required: python_wanted, pure: false)
if not interpreter.found()
  subdir_done()
endif
python_dep = interpreter.dependency(required: python_wanted, version: '>=3.9')
pybind11_dep = dependency('pybind11', required: python_wanted, version: '>=2.10')
if not (python_dep.found() and pybind11_dep.found() and
        cpp.has_header('Python.h', dependencies: python_dep, required: python_wanted))
  subdir_done()
endif

# Below /usr/local, Meson 1.0 chooses a folder in which Debian's Python does not look.
packages_dir = interpreter.get_install_dir()
package_place = {'subdir': 'lzend'}
if not get_option('wheel') and packages_dir.startswith('/usr/local/lib/python3/dist-packages')
  packages_dir = '/usr/local/lib/python@0@/dist-packages'.format(interpreter.language_version())
  package_place = {'install_dir': packages_dir / 'lzend'}
endif

native_sources = files('interpreter.cpp', 'module.cpp', 'reader.cpp', 'settings.cpp', 'streams.cpp')
subdir('lzend')

# fsspec learns of a file system from a package's metadata, which in a wheel is meson-python's job.
if not get_option('wheel')
  subdir('lzend.dist-info')
endif
