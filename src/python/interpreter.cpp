#include "python/interpreter.hpp"

#include <unistd.h>

#include <chrono>
#include <utility>

namespace lzend::python {
namespace {

/// Signal handlers get a turn this often. Each may have to wait some milliseconds for the GIL.
constexpr std::chrono::milliseconds signal_interval{50};

// They are never let go, as they may be wanted while the interpreter ends.
py::handle error_maker;
py::handle warner;

// An interpreter that is ending unwinds the stack of any other thread that asks for the GIL. That
// would run destructors without the GIL, and abort the process. So such a thread sleeps instead.
template <class Call>
auto or_sleep(Call call) noexcept try {
  return call();
} catch (...) {
  for (;;) pause();
}

class gil_taken {
 public:
  gil_taken() : before_(or_sleep([] { return PyGILState_Ensure(); })) {}
  gil_taken(const gil_taken&) = delete;
  gil_taken& operator=(const gil_taken&) = delete;
  ~gil_taken() { PyGILState_Release(before_); }

 private:
  PyGILState_STATE before_;
};

class gil_released {
 public:
  gil_released() = default;
  gil_released(const gil_released&) = delete;
  gil_released& operator=(const gil_released&) = delete;
  ~gil_released() {
    or_sleep([this] { PyEval_RestoreThread(thread_); });
  }

 private:
  PyThreadState* thread_ = PyEval_SaveThread();
};

std::shared_ptr<PyObject> held_by_any_thread(py::object object) {
  return {object.release().ptr(), [](PyObject* last) {
            const gil_taken taken;
            or_sleep([&] { Py_XDECREF(last); });
          }};
}

py::object call_python(py::handle function, const py::tuple& arguments) {
  PyObject* result = or_sleep([&] { return PyObject_CallObject(function.ptr(), arguments.ptr()); });
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

/// An exception of Python's, on its way through the library. A writer keeps it, and throws it again
/// and again. But it gives up its content the first time, whose traceback leads back to that writer
/// in a cycle that the collector could not see.
class python_failure : public std::exception {
 public:
  explicit python_failure(const py::error_already_set& raised)
      : held_(std::make_shared<std::shared_ptr<PyObject>>(held_by_any_thread(raised.value()))) {
    if (raised.trace()) PyException_SetTraceback(held_->get(), raised.trace().ptr());
  }

  /// Null from the second time on.
  [[nodiscard]] py::object take() const {
    return py::reinterpret_borrow<py::object>(std::exchange(*held_, nullptr).get());
  }

 private:
  std::shared_ptr<std::shared_ptr<PyObject>> held_;
};

const char* name_of_cause(errc cause) {
  static constexpr std::array names = {
      "truncated",    "damaged",        "wrong_format", "unsupported",  "out_of_memory",
      "out_of_range", "unknown_member", "does_not_fit", "bad_argument", "abandoned",
      "io",           "missing_base"};
  static_assert(names.size() == static_cast<std::size_t>(errc::missing_base) + 1);
  return names.at(static_cast<std::size_t>(cause));
}

std::string naming(const subject& about, const std::string& text) {
  return about.path.empty() ? text : printable(about.path) + ": " + text;
}

py::object exception_for(const std::exception_ptr& failure, const subject& about) {
  const auto make = [&](const char* cause, const std::string& text, int number = 0) {
    return call_python(error_maker, py::make_tuple(cause, decoded_name(naming(about, text)), number,
                                                   decoded_name(text), py::bytes(about.path)));
  };
  constexpr const char* earlier = "an earlier call has failed or was interrupted";
  try {
    std::rethrow_exception(failure);
  } catch (const python_failure& raised) {
    py::object own = raised.take();
    return own ? own : make("abandoned", earlier);
  } catch (const stopped&) {
    return make("abandoned", earlier);
  } catch (const error& problem) {
    const bool has_number = problem.code().category() == std::generic_category();
    return make(name_of_cause(problem.cause()), problem.what(),
                has_number ? problem.code().value() : EIO);
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& problem) {
    return make("internal", problem.what());
  }
}

/// Notes the calls that are under way on this thread. One that came from within another on the same
/// object, by a signal handler or a file object, would wait for a lock for ever.
class call_under_way {
 public:
  explicit call_under_way(const subject& about) : about_(about), outer_(innermost) {
    for (const call_under_way* next = outer_; next != nullptr; next = next->outer_) {
      if (&next->about_ == &about) throw std::runtime_error(naming(about, "a reentrant call"));
    }
    innermost = this;
  }
  call_under_way(const call_under_way&) = delete;
  call_under_way& operator=(const call_under_way&) = delete;
  ~call_under_way() { innermost = outer_; }

 private:
  static inline thread_local const call_under_way* innermost = nullptr;

  const subject& about_;
  const call_under_way* outer_;
};

/// Runs Python's signal handlers now and then, which only the main thread can.
class signal_watch {
 public:
  bool has_raised() {
    const auto now = std::chrono::steady_clock::now();
    if (now < due_) return false;
    due_ = now + signal_interval;
    if (gettid() != getpid()) return false;
    const gil_taken taken;
    if (PyErr_CheckSignals() != 0)
      raised = std::make_exception_ptr(python_failure(py::error_already_set()));
    return raised != nullptr;
  }

  std::exception_ptr raised;

 private:
  std::chrono::steady_clock::time_point due_ = std::chrono::steady_clock::now() + signal_interval;
};

}  // namespace

void find_reporters() {
  const py::module_ errors = py::module_::import("lzend._errors");
  error_maker = py::object(errors.attr("make_error")).release();
  warner = py::object(errors.attr("warn")).release();
}

void run_unlocked(const subject& about, const std::function<void()>& work) {
  const call_under_way noted(about);
  signal_watch signals;
  std::exception_ptr failure;
  try {
    const gil_released released;
    const stop_scope heeded([&signals] { return signals.has_raised(); });
    work();
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  if (signals.raised) failure = signals.raised;
  if (!failure) return;
  const py::object raised = exception_for(failure, about);
  PyErr_SetObject(py::type::handle_of(raised).ptr(), raised.ptr());
  throw py::error_already_set();
}

warning_callback warnings_about(const subject& about) {
  return [about,
          warn = callable(py::reinterpret_borrow<py::object>(warner))](const std::string& text) {
    warn([&] { return py::make_tuple(decoded_name(naming(about, text))); });
  };
}

void drop_unlocked(std::shared_ptr<const void> held) noexcept {
  const gil_released released;
  held.reset();
}

callable::callable(py::object function) : function_(held_by_any_thread(std::move(function))) {}

void callable::operator()(const std::function<py::tuple()>& arguments,
                          const std::function<void(py::handle)>& use_result) const {
  const gil_taken taken;
  try {
    const py::object result = call_python(function_.get(), arguments());
    if (use_result) use_result(result);
  } catch (const py::error_already_set& raised) {
    throw python_failure(raised);
  }
}

held_buffer::held_buffer(py::handle object, int flags) {
  if (PyObject_GetBuffer(object.ptr(), &view_, flags) != 0) throw py::error_already_set();
}

py::str decoded_name(std::string_view name) {
  PyObject* text =
      PyUnicode_DecodeUTF8(name.data(), static_cast<Py_ssize_t>(name.size()), "surrogateescape");
  if (text == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::str>(text);
}

}  // namespace lzend::python
