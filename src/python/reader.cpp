// `collection_reader` and `entry`.
#include "python/settings.hpp"

namespace lzend::python {
namespace {

using patterns = std::vector<std::string>;

struct tagged_entry : entry {
  std::uint64_t serial;  // Of its reader.
};

class reader_binding {
 public:
  template <class Place>
  reader_binding(Place place, std::string path, const settings& given) : about_{std::move(path)} {
    const extra_options extra = given.extra_for(about_);
    run_unlocked(about_, [&] {
      reader_ = std::make_shared<collection_reader>(
          place, archive_options{given.memory, nullptr, given.threads}, extra);
      text_ = reader_->text();
    });
  }
  reader_binding(const reader_binding&) = delete;
  reader_binding& operator=(const reader_binding&) = delete;
  ~reader_binding() { drop_unlocked(std::move(reader_)); }

  [[nodiscard]] tagged_entry text() const { return tagged(text_); }

  [[nodiscard]] tagged_entry find(const std::string& name) const {
    entry found;
    run_unlocked(about_, [&] { found = reader_->find(name); });
    return tagged(found);
  }

  [[nodiscard]] std::vector<tagged_entry> list(const patterns& wanted, bool inside) const {
    std::vector<tagged_entry> all;
    run_unlocked(about_, [&] {
      reader_->list(wanted, inside,
                    [&](const entry& next) { return all.push_back(tagged(next)), true; });
    });
    return all;
  }

  /// A pair of a name and its offsets for each file that has any.
  [[nodiscard]] py::list search(const std::string& text, bool ignore_case, const patterns& wanted,
                                bool inside, std::uint64_t most) const {
    std::vector<std::pair<std::string, std::vector<std::uint64_t>>> found;
    const auto take = [&](const entry& file, std::uint64_t offset) {
      if (found.empty() || found.back().first != file.name) found.emplace_back().first = file.name;
      found.back().second.push_back(offset);
      return --most != 0;
    };
    run_unlocked(about_,
                 [&] { reader_->search(string_finder(text, ignore_case), wanted, inside, take); });
    py::list pairs;
    for (const auto& [name, offsets] : found)
      pairs.append(py::make_tuple(decoded_name(name), offsets));
    return pairs;
  }

  [[nodiscard]] py::bytes read(const tagged_entry& file, std::uint64_t offset,
                               std::uint64_t most) const {
    const std::uint64_t size = std::min(
        {most, file.size - std::min(file.size, offset), std::uint64_t{PY_SSIZE_T_MAX} / 2});
    auto bytes = py::reinterpret_steal<py::bytes>(
        PyBytes_FromStringAndSize(nullptr, static_cast<Py_ssize_t>(size)));
    if (!bytes) throw py::error_already_set();
    fill(file, offset, {PyBytes_AsString(bytes.ptr()), size});
    return bytes;
  }

  [[nodiscard]] std::size_t read_into(const tagged_entry& file, std::uint64_t offset,
                                      const py::buffer& buffer) const {
    return fill(file, offset, held_buffer(buffer, PyBUF_WRITABLE).room());
  }

  [[nodiscard]] std::optional<tagged_entry> entry_at(const std::string& path, bool inside) const {
    std::optional<entry> found;
    run_unlocked(about_, [&] { found = reader_->entry_at(path, inside); });
    return found ? std::optional(tagged(*found)) : std::nullopt;
  }

  [[nodiscard]] std::vector<tagged_entry> list_directory(const std::string& path,
                                                         bool inside) const {
    std::vector<tagged_entry> all;
    run_unlocked(about_, [&] {
      reader_->list_directory(path, inside,
                              [&](const entry& next) { all.push_back(tagged(next)); });
    });
    return all;
  }

 private:
  [[nodiscard]] tagged_entry tagged(const entry& file) const { return {file, reader_->serial()}; }

  // NOLINTNEXTLINE(modernize-use-nodiscard): one caller knows the count.
  std::size_t fill(const tagged_entry& file, std::uint64_t offset, std::span<char> room) const {
    if (file.serial != reader_->serial())
      throw py::value_error("the entry has come from another Archive");
    std::size_t count = 0;
    run_unlocked(about_, [&] { count = reader_->read(file, offset, room.data(), room.size()); });
    return count;
  }

  subject about_;
  std::shared_ptr<const collection_reader> reader_;
  entry text_;
};

const char* type_name(const tagged_entry& file) {
  static constexpr std::array names = {"file", "directory", "symlink", "hardlink", "special"};
  return names.at(static_cast<std::size_t>(file.type));
}

template <class Value>
std::optional<Value> if_in_tar(const entry& file, Value value) {
  return file.in_tar ? std::optional(value) : std::nullopt;
}

void define_entry(py::module_& module) {
  py::class_<tagged_entry>(module, "Entry", "A member, or a file inside one.")
      .def_property_readonly("name", [](const tagged_entry& own) { return decoded_name(own.name); })
      .def_property_readonly("type", type_name)
      .def_readonly("size", &entry::size)
      .def_readonly("offset", &entry::offset)
      .def_property_readonly("mode",
                             [](const tagged_entry& own) { return if_in_tar(own, own.mode); })
      .def_property_readonly("mtime",
                             [](const tagged_entry& own) {
                               return if_in_tar(
                                   own, static_cast<double>(own.seconds) + own.nanoseconds / 1e9);
                             })
      .def_property_readonly("link", [](const tagged_entry& own) { return decoded_name(own.link); })
      .def("__repr__", [](const tagged_entry& own) {
        return py::str("<lzend.Entry {!r}, {}, {} bytes>")
            .format(decoded_name(own.name), type_name(own), own.size);
      });
}

}  // namespace

void define_reader(py::module_& module) {
  define_entry(module);
  py::class_<reader_binding>(module, "Reader")
      .def(py::init<int, std::string, const settings&>())
      .def(py::init<std::string, std::string, const settings&>())
      .def(py::init<std::shared_ptr<file_object>, std::string, const settings&>())
      .def("text", &reader_binding::text)
      .def("find", &reader_binding::find)
      .def("entries", &reader_binding::list)
      .def("search", &reader_binding::search)
      .def("read", &reader_binding::read)
      .def("read_into", &reader_binding::read_into)
      .def("entry_at", &reader_binding::entry_at)
      .def("list_directory", &reader_binding::list_directory);
}

}  // namespace lzend::python
