#pragma once

#include "grep/matcher.hpp"

namespace lzend::grep {

/// Writes what a search finds to standard output, as GNU grep does, or as JSON.
class printer final : public line_sink {
 public:
  printer(const options& settings, matcher& patterns);

  /// The name goes before those of its files, if there are several archives. A file that is no
  /// archive goes by that name alone, and it goes before those of the files inside, if it is a tar.
  void begin_archive(std::string name, const contents& source, bool is_archive);
  bool on_line(const selected_file& file, const found_line& line) override;
  bool on_match(const selected_file& file, const found_line& match) override;
  bool on_long_line(const selected_file& file, const found_line& line, std::uint64_t size) override;
  bool on_file_end(const selected_file& file, const file_result& result) override;
  void put_change(const std::string& path, const found_line& line, bool appears);

  /// Writes a line to standard error, after all that has been printed.
  void complain(const std::string& message);
  void flush();
  [[nodiscard]] bool has_selected() const { return has_selected_; }

 private:
  void put_line(const std::string& path, const found_line& line, std::string_view mark);
  /// False if it is no text.
  bool put_match(const std::string& path, const found_line& match, std::string_view mark = "");
  void put_json(const std::string& path, const found_line& line, std::string_view mark);
  void begin_json(const std::string& path, const char* type);
  void put_head(const std::string& path, const found_line& line);
  void put_name(const std::string& path, std::string_view after);
  void put_coloured(std::string_view colour, std::string_view text) {
    if (settings_.colour) return put_escapes(colour, text);
    text.size() == 1 ? out_ += text[0] : out_ += text;
  }
  void put_escapes(std::string_view colour, std::string_view text);
  /// Calls `take` for each match in a line that is not empty.
  void visit_matches(const found_line& line, const std::function<void(extent)>& take);
  [[nodiscard]] bool checks_encoding() const;
  /// False, and noted, for what is no text in the locale.
  bool is_text(std::string_view bytes);
  [[nodiscard]] std::string whole_name(const std::string& path) const;
  void end_record();

  const options& settings_;
  matcher& patterns_;
  bool on_terminal_;
  std::string archive_;
  enum class naming { path, archive, both } naming_ = naming::path;
  const contents* source_ = nullptr;
  std::string out_;
  std::string last_binary_;
  bool has_selected_ = false;
  bool has_printed_ = false;
  bool has_bad_encoding_ = false;
  std::uint64_t next_offset_ = no_limit;  // Of the line that would follow the last with no gap.
};

}  // namespace lzend::grep
