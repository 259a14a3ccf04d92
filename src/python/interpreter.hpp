// How the library and Python's interpreter take turns. The library never runs with the GIL held, as
// its threads may need that to call a file object.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <lzend/lzend.hpp>

#include <functional>
#include <memory>
#include <span>

namespace lzend::python {

namespace py = pybind11;

/// Finds the functions of the package that make its errors and warnings.
void find_reporters();

/// The file that an object stands for, as errors name it. Its address stands for that object.
struct subject {
  /// A path, or empty.
  std::string path;
};

/// Runs `work` without the GIL, and lets Python's signal handlers stop it. What it throws becomes
/// an exception of Python's.
void run_unlocked(const subject& about, const std::function<void()>& work);

/// Passes warnings on to Python's.
warning_callback warnings_about(const subject& about);

/// Destroys what may wait for a thread.
void drop_unlocked(std::shared_ptr<const void> held) noexcept;

/// A callable of Python's. Any thread may call it and let go of it, without the GIL. What it raises
/// passes through the library, and comes out of `run_unlocked` as it was.
class callable {
 public:
  explicit callable(py::object function);

  /// Both arguments run with the GIL.
  void operator()(const std::function<py::tuple()>& arguments,
                  const std::function<void(py::handle)>& use_result = nullptr) const;

 private:
  std::shared_ptr<PyObject> function_;
};

/// The memory of a bytes-like object, which stays in place while this lives.
class held_buffer {
 public:
  explicit held_buffer(py::handle object, int flags = PyBUF_SIMPLE);
  held_buffer(const held_buffer&) = delete;
  held_buffer& operator=(const held_buffer&) = delete;
  ~held_buffer() { PyBuffer_Release(&view_); }

  [[nodiscard]] std::span<char> room() const {
    return {static_cast<char*>(view_.buf), static_cast<std::size_t>(view_.len)};
  }
  [[nodiscard]] std::string_view bytes() const { return {room().data(), room().size()}; }

 private:
  Py_buffer view_{};
};

/// A name is UTF-8, and any other byte is a lone surrogate, as in `os.fsdecode`.
py::str decoded_name(std::string_view name);

}  // namespace lzend::python
