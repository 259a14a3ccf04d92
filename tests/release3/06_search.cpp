// Prints each line of an archive's files that has a string, with its path and its number.
//
//   06_search STRING ARCHIVE
#include <iostream>
#include <lzend/lzend.hpp>

namespace {

class string_matcher final : public lzend::line_matcher {
 public:
  explicit string_matcher(const char* text) : finder_(text) {}

  std::size_t find(std::string_view lines) override { return finder_.find(lines); }
  [[nodiscard]] std::vector<lzend::string_finder> required() const override { return {finder_}; }
  [[nodiscard]] std::unique_ptr<line_matcher> clone() const override {
    return std::make_unique<string_matcher>(*this);
  }

 private:
  lzend::string_finder finder_;
};

struct line_printer final : lzend::line_sink {
  bool on_line(const lzend::selected_file& found, const lzend::found_line& line) override {
    std::cout << lzend::printable(found.file.name) << ':' << line.number << ':' << line.text
              << '\n';
    return std::cout.good();
  }
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  string_matcher matcher(argv[1]);
  line_printer printer;
  lzend::search_options options;
  options.numbers = true;
  lzend::search_lines(lzend::contents(lzend::archive(argv[2])), matcher, printer, options);
}
