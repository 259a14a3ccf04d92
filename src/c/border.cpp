#include "c/border.hpp"

#include <array>
#include <cerrno>
#include <utility>

namespace lzend::c {
namespace {

constexpr const char* no_memory = "the system has no more memory to give";

thread_local const call_scope* innermost_call = nullptr;
thread_local std::string last_message;
thread_local const char* last_text = "";

class callback_failure : public std::runtime_error {
  using runtime_error::runtime_error;
};

lzend_status status_for(errc cause) {
  switch (cause) {
    case errc::truncated:
      return LZEND_ERROR_TRUNCATED;
    case errc::damaged:
      return LZEND_ERROR_DAMAGED;
    case errc::wrong_format:
      return LZEND_ERROR_WRONG_FORMAT;
    case errc::unsupported:
      return LZEND_ERROR_UNSUPPORTED;
    case errc::out_of_memory:
      return LZEND_ERROR_OUT_OF_MEMORY;
    case errc::out_of_range:
      return LZEND_ERROR_OUT_OF_RANGE;
    case errc::unknown_member:
      return LZEND_ERROR_UNKNOWN_MEMBER;
    case errc::does_not_fit:
      return LZEND_ERROR_DOES_NOT_FIT;
    case errc::bad_argument:
    case errc::abandoned:
      return LZEND_ERROR_BAD_ARGUMENT;
    case errc::io:
      return LZEND_ERROR_IO;
    case errc::missing_base:
      return LZEND_ERROR_MISSING_BASE;
  }
  return LZEND_ERROR_INTERNAL;
}

}  // namespace

lzend_status status_of_exception(std::string_view subject) {
  const auto note = [&](lzend_status status, const char* cause) {
    try {
      const std::string name = printable(subject);
      const bool lacks_name =
          !name.empty() && !std::string_view(cause).starts_with("cannot open '" + name + "'");
      last_message = lacks_name ? name + ": " + cause : cause;
      last_text = last_message.c_str();
    } catch (const std::bad_alloc&) {
      last_text = no_memory;
    }
    return status;
  };
  try {
    throw;
  } catch (const error& problem) {
    const lzend_status status = note(status_for(problem.cause()), problem.what());
    if (status == LZEND_ERROR_IO)
      errno = problem.code().category() == std::generic_category() ? problem.code().value() : EIO;
    return status;
  } catch (const stopped& problem) {
    return note(LZEND_ERROR_STOPPED, problem.what());
  } catch (const callback_failure& problem) {
    return note(LZEND_ERROR_CALLBACK, problem.what());
  } catch (const std::bad_alloc&) {
    return note(LZEND_ERROR_OUT_OF_MEMORY, no_memory);
  } catch (const std::exception& problem) {
    return note(LZEND_ERROR_INTERNAL, problem.what());
  } catch (...) {
    if (!std::current_exception()) throw;  // The thread has been cancelled.
    return note(LZEND_ERROR_CALLBACK, "a callback has thrown");
  }
}

call_scope::call_scope(const std::function<bool()>& should_stop)
    : heeded_(!should_stop
                  ? should_stop
                  : [this, &should_stop] { return innermost_call == this && should_stop(); }),
      outer_(std::exchange(innermost_call, this)) {}

call_scope::~call_scope() { innermost_call = outer_; }

void require(bool holds, const char* problem) {
  if (!holds) throw error(errc::bad_argument, problem);
}

std::string_view bytes_at(const void* bytes, std::size_t size) {
  if (size == 0) return "";
  return {&given(static_cast<const char*>(bytes)), size};
}

void expect_success(int result, const char* callback) {
  if (result == 0) return;
  throw callback_failure("the " + std::string(callback) + " callback has returned " +
                         std::to_string(result));
}

}  // namespace lzend::c

const char* lzend_version() { return lzend::version(); }

const char* lzend_status_name(lzend_status status) {
  static constexpr std::array names = {"LZEND_END",
                                       "LZEND_OK",
                                       "LZEND_ERROR_TRUNCATED",
                                       "LZEND_ERROR_DAMAGED",
                                       "LZEND_ERROR_WRONG_FORMAT",
                                       "LZEND_ERROR_UNSUPPORTED",
                                       "LZEND_ERROR_OUT_OF_MEMORY",
                                       "LZEND_ERROR_OUT_OF_RANGE",
                                       "LZEND_ERROR_UNKNOWN_MEMBER",
                                       "LZEND_ERROR_DOES_NOT_FIT",
                                       "LZEND_ERROR_BAD_ARGUMENT",
                                       "LZEND_ERROR_IO",
                                       "LZEND_ERROR_MISSING_BASE",
                                       "LZEND_ERROR_STOPPED",
                                       "LZEND_ERROR_CALLBACK",
                                       "LZEND_ERROR_INTERNAL"};
  static_assert(names.size() == LZEND_END - LZEND_ERROR_INTERNAL + 1);
  const auto index = static_cast<std::size_t>(std::int64_t{LZEND_END} - status);
  return index < names.size() ? names.at(index) : "an unknown status";
}

const char* lzend_message() { return lzend::c::last_text; }
