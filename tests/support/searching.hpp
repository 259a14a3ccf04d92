// A matcher and a sink that are plain enough to be trusted.
#pragma once

#include <lzend/search.hpp>

namespace lzend::testing {

/// Lines that have a string, or with `anchored` those that start with it.
class simple_matcher final : public line_matcher {
 public:
  simple_matcher(std::string wanted, bool anchored, bool tells)
      : wanted_(std::move(wanted)), anchored_(anchored), tells_(tells) {}

  [[nodiscard]] bool matches(std::string_view line) const {
    return anchored_ ? line.starts_with(wanted_) : line.find(wanted_) != std::string_view::npos;
  }
  std::size_t find(std::string_view lines) override {
    for (std::size_t start = 0, end = 0; start < lines.size(); start = end + 1) {
      end = lines.find('\n', start);
      if (matches(lines.substr(start, end - start))) return start;
    }
    return std::string_view::npos;
  }
  [[nodiscard]] std::unique_ptr<line_matcher> clone() const override {
    return std::make_unique<simple_matcher>(*this);
  }
  [[nodiscard]] std::vector<string_finder> required() const override {
    return tells_ ? std::vector{string_finder(wanted_)} : std::vector<string_finder>{};
  }
  [[nodiscard]] std::uint64_t longest_match() const override {
    return anchored_ ? no_limit : wanted_.size();
  }
  void visit_matches(std::string_view line, std::size_t from,
                     const std::function<bool(extent)>& take) override {
    for (; (from = line.find(wanted_, from)) != std::string_view::npos &&
           take({from, wanted_.size()});
         from += std::max<std::size_t>(wanted_.size(), 1)) {
    }
  }

 private:
  std::string wanted_;
  bool anchored_;
  bool tells_;
};

struct transcript final : line_sink {
  bool on_line(const selected_file& file, const found_line& line) override {
    text += file.file.name + (line.selected ? ':' : '-') + std::to_string(line.number) + ' ' +
            std::to_string(line.offset) + ' ';
    (text += line.text) += '\n';
    return true;
  }
  bool on_file_end(const selected_file& file, const file_result& result) override {
    text += file.file.name + " has " + std::to_string(result.count) + '\n';
    return true;
  }
  std::string text;
};

}  // namespace lzend::testing
