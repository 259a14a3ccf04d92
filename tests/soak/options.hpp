// The soak gives its programs each option as --key=value.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>

namespace lzend::soak {

class options {
 public:
  explicit options(std::span<char*> words) {
    for (const std::string_view word : words) {
      const std::size_t sign = word.find('=');
      values_[std::string(word.substr(2, sign - 2))] = word.substr(sign + 1);
    }
  }

  [[nodiscard]] bool has(const std::string& key) const { return values_.contains(key); }
  [[nodiscard]] const std::string& text(const std::string& key) const { return values_.at(key); }
  /// It is 0 if the option is missing.
  [[nodiscard]] std::uint64_t number(const std::string& key) const {
    return has(key) ? std::stoull(text(key)) : 0;
  }

 private:
  std::map<std::string, std::string> values_;
};

}  // namespace lzend::soak
