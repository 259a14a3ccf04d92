#include "python/settings.hpp"

namespace lzend::python {
namespace {

template <class Place>
void add_base(settings& own, Place place, const std::string& path) {
  run_unlocked({path}, [&] { own.bases.add(place, path); });
}

void add_base_url(settings& own, const std::string& url, const std::string& shown) {
  const warning_callback warn = warnings_about({shown});
  run_unlocked({shown}, [&] { own.bases.add_path_or_url(url, warn); });
}

}  // namespace

std::size_t file_object::read(std::uint64_t offset, char* buffer, std::size_t length) const {
  std::size_t count = 0;
  read_at_([&] { return py::make_tuple(offset, length); },
           [&](py::handle bytes) { count = held_buffer(bytes).bytes().copy(buffer, length); });
  return count;
}

extra_options settings::extra_for(const subject& about) const {
  extra_options extra;
  if (!bases.empty()) extra.set_bases(bases);
  return extra.set_originals(originals).set_on_warning(warnings_about(about));
}

void define_settings(py::module_& module) {
  module.def("names_url", names_url);
  module.def("without_secrets",
             [](const std::string& name) { return py::bytes(without_secrets(name)); });
  py::class_<file_object, std::shared_ptr<file_object>>(module, "FileObject")
      .def(py::init<py::object, std::uint64_t>());
  py::class_<settings>(module, "Settings")
      .def(py::init([](std::uint64_t memory, unsigned threads, bool originals) {
        return settings{memory, threads, base_list(memory, true), originals};
      }))
      .def("add_base", add_base<int>)
      .def("add_base", add_base_url)
      .def("add_base", add_base<std::shared_ptr<file_object>>);
}

}  // namespace lzend::python
