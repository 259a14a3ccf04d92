// The package's native part. Only the package calls it; lzend/_native.pyi has its signatures.
#include "python/settings.hpp"

PYBIND11_MODULE(_native, module) {
  lzend::python::find_reporters();
  lzend::python::define_settings(module);
  lzend::python::define_reader(module);
  lzend::python::define_streams(module);
  module.attr("version") = lzend::version();
}
