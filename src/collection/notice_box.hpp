#pragma once

#include <lzend/phrase.hpp>

#include <atomic>
#include <memory>
#include <string>

namespace lzend::detail {

/// Carries a notice from any thread to the program's. Of those that come before it is emptied, it
/// keeps the last. It has no lock, so the child of a `fork` can use it.
class notice_box {
 public:
  notice_box() = default;
  notice_box(const notice_box&) = delete;
  notice_box& operator=(const notice_box&) = delete;
  ~notice_box() { delete text_.load(); }

  void put(const std::string& text) { delete text_.exchange(new std::string(text)); }

  void empty_into(const warning_callback& tell) {
    if (text_ == nullptr) return;
    const std::unique_ptr<const std::string> text(text_.exchange(nullptr));
    if (text && tell) tell(*text);
  }

 private:
  std::atomic<const std::string*> text_ = nullptr;
};

}  // namespace lzend::detail
