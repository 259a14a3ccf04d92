// Prints a file of an archive that is itself a file inside another, with no copy of either on disk.
//
//   07_storage OUTER.lzend INNER.lzend PATH
#include <iostream>
#include <lzend/lzend.hpp>

namespace {

/// One file of an archive, as the storage of another. A `contents` is safe from many threads.
class file_inside final : public lzend::storage {
 public:
  file_inside(const lzend::contents& outer, std::string_view path)
      : outer_(outer), file_(outer.find(path)) {}

  [[nodiscard]] std::uint64_t size() const override { return file_.size; }

  std::size_t read(std::uint64_t offset, char* buffer, std::size_t length) const override {
    std::size_t done = 0;
    outer_.copy(file_, {offset, length},
                [&](std::string_view part) { done += part.copy(buffer + done, part.size()); });
    return done;
  }

 private:
  lzend::contents outer_;
  lzend::entry file_;
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 4) throw std::invalid_argument("usage: 07_storage OUTER.lzend INNER.lzend PATH");
  const lzend::contents outer{lzend::archive(argv[1])};
  const lzend::contents inner(
      lzend::archive::from_storage(std::make_shared<file_inside>(outer, argv[2])));
  std::cout << inner.read(inner.find(argv[3]));
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
