#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <set>

namespace lzend::testing {

/// A new directory, which goes with all that is in it.
class scratch_directory {
 public:
  scratch_directory() : path_(::testing::TempDir() + "lzend-XXXXXX") { mkdtemp(path_.data()); }
  scratch_directory(const scratch_directory&) = delete;
  scratch_directory& operator=(const scratch_directory&) = delete;
  ~scratch_directory() { std::filesystem::remove_all(path_); }

  std::string operator/(const std::string& name) const { return path_ + '/' + name; }

  void put(const std::string& name, std::string_view bytes) const {
    std::ofstream(*this / name, std::ios::binary) << bytes;
  }
  [[nodiscard]] std::string get(const std::string& name) const {
    std::stringstream bytes;
    bytes << std::ifstream(*this / name, std::ios::binary).rdbuf();
    return bytes.str();
  }
  [[nodiscard]] std::set<std::string> names() const {
    std::set<std::string> all;
    for (const auto& next : std::filesystem::directory_iterator(path_))
      all.insert(next.path().filename());
    return all;
  }

 private:
  std::string path_;
};

}  // namespace lzend::testing
