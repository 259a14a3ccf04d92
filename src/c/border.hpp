// What every function of the C interface goes through: its arguments are checked, and an exception
// becomes a status.
#pragma once

#include <lzend/lzend.h>

#include <lzend/lzend.hpp>

#include <memory>

namespace lzend::c {

/// Must be called in a catch block. It notes the message, behind `subject` if there is one.
lzend_status status_of_exception(std::string_view subject);

/// The work may set the subject.
template <class Subject, class Work>
lzend_status guarded(const Subject& subject, Work work) try {
  work();
  return LZEND_OK;
} catch (...) {
  return status_of_exception(subject);
}

/// Throws `errc::bad_argument` unless it holds.
void require(bool holds, const char* problem);

template <class Value>
Value& given(Value* pointer) {
  require(pointer != nullptr, "a pointer is NULL");
  return *pointer;
}

/// A null pointer goes with a size of 0.
std::string_view bytes_at(const void* bytes, std::size_t size);

/// Throws unless a callback has returned 0.
void expect_success(int result, const char* callback);

/// Heeds a handle's stop callback, but not while another of its callbacks calls some other handle.
class call_scope {
 public:
  explicit call_scope(const std::function<bool()>& should_stop);
  call_scope(const call_scope&) = delete;
  call_scope& operator=(const call_scope&) = delete;
  ~call_scope();

 private:
  stop_scope heeded_;
  const call_scope* outer_;
};

/// What the calls of one handle have in common.
struct call_context {
  /// The path of its file, if it has one.
  std::string subject;
  std::function<bool()> should_stop;
};

/// Calls `work(handle)`, for a handle that has a `context`.
template <class Handle, class Work>
lzend_status call(Handle* handle, Work work) {
  return guarded(handle != nullptr ? std::string_view(handle->context.subject) : "", [&] {
    const call_scope heeded(given(handle).context.should_stop);
    work(*handle);
  });
}

/// Hands a new object to the caller, or else null.
template <class Object, class Make>
lzend_status hand_out(Object** place, const std::string& subject, Make make) {
  return guarded(subject, [&] {
    given(place) = nullptr;
    *place = make().release();
  });
}

}  // namespace lzend::c
