// Ending a long call early.
#pragma once

#include <exception>
#include <functional>
#include <memory>

#if __cplusplus >= 202002L
#include <stop_token>
#endif

#include <lzend/export.hpp>

namespace lzend {
namespace detail {
struct stop_request;
}

/// What a call throws when it has been stopped. It is no `lzend::error`, as it says nothing about
/// the data, and code that goes on after errors should not go on after this.
class LZEND_API stopped : public std::exception {
 public:
  [[nodiscard]] const char* what() const noexcept override { return "the call was stopped"; }
};

/// While it lives, every call of the library that this thread makes heeds a request to stop: it
/// throws `stopped` within about 0.2 seconds, unless it ends by itself. An `archive` can be read
/// again afterwards. A builder, a parser or a codec stays failed, as after any exception.
///
/// It must be a local variable, which goes on the thread that made it. Scopes nest, and the outer
/// ones count too.
class LZEND_API stop_scope {
 public:
#if __cplusplus >= 202002L
  explicit stop_scope(const std::stop_token& token);
#endif
  /// `should_stop` is asked very often, on this thread only, until it returns true. It must not
  /// throw, nor use an object that is in the midst of a call.
  explicit stop_scope(std::function<bool()> should_stop);
  stop_scope(const stop_scope&) = delete;
  stop_scope& operator=(const stop_scope&) = delete;
  ~stop_scope();

 private:
  std::unique_ptr<detail::stop_request> request_;
};

}  // namespace lzend
