#include "grep/printer.hpp"

#include <unistd.h>

#include <lzend/text.hpp>

#include <array>
#include <charconv>
#include <climits>
#include <utility>

#include "grep/gnu_regex.hpp"
#include "tool/process.hpp"

namespace lzend::grep {
namespace {

// GNU grep's own.
constexpr std::string_view match_colour = "01;31";
constexpr std::string_view name_colour = "35";
constexpr std::string_view number_colour = "32";
constexpr std::string_view separator_colour = "36";

constexpr std::size_t output_piece = std::size_t{64} << 10;

/// How many bytes at the start are whole characters of UTF-8.
std::size_t text_size(std::string_view bytes) {
  if (is_ascii(bytes)) return bytes.size();
  std::size_t at = 0;
  for (std::size_t size = 1; at < bytes.size() && size != 0; at += size)
    size = static_cast<unsigned char>(bytes[at]) < 0x80 ? 1 : character_size(bytes.substr(at));
  return at;
}

}  // namespace

printer::printer(const options& settings, matcher& patterns)
    : settings_(settings), patterns_(patterns), on_terminal_(isatty(STDOUT_FILENO) == 1) {
  tool::widen_pipe(STDOUT_FILENO);
}

void printer::flush() {
  tool::print_answer(out_);
  out_.clear();
}

// The first result is not held back, so that a reader that wants only that can close the pipe.
void printer::end_record() {
  if (out_.size() >= output_piece || on_terminal_ || settings_.line_buffered || !has_printed_)
    flush();
  has_printed_ = true;
}

void printer::complain(const std::string& message) {
  flush();
  tool::print_to_stderr("lzendgrep: " + message + '\n');
}

void printer::begin_archive(std::string name, const contents& source, bool is_archive) {
  archive_ = std::move(name);
  source_ = &source;
  if (is_archive) {
    naming_ = settings_.archives.size() > 1 ? naming::both : naming::path;
  } else {
    const bool enters = settings_.search.files.inside != selection::depth::members;
    naming_ = enters && source.inside(0) ? naming::both : naming::archive;
  }
}

std::string printer::whole_name(const std::string& path) const {
  return naming_ == naming::both      ? archive_ + '/' + path
         : naming_ == naming::archive ? archive_
                                      : path;
}

void printer::put_escapes(std::string_view colour, std::string_view text) {
  out_.append("\33[").append(colour).append("m\33[K").append(text).append("\33[m\33[K");
}

void printer::put_name(const std::string& path, std::string_view after) {
  if (on_terminal_ || naming_ != naming::path) {
    put_coloured(name_colour, on_terminal_ ? printable(whole_name(path)) : whole_name(path));
  } else {
    put_coloured(name_colour, path);
  }
  if (settings_.nul_after_names) {
    out_ += '\0';
  } else {
    after == "\n" ? static_cast<void>(out_ += after) : put_coloured(separator_colour, after);
  }
}

void printer::put_head(const std::string& path, const found_line& line) {
  const std::string_view separator = line.selected ? ":" : "-";
  if (settings_.names) put_name(path, separator);
  const auto put_number = [&](std::uint64_t number) {
    std::array<char, 20> digits{};
    put_coloured(number_colour,
                 {digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr});
    put_coloured(separator_colour, separator);
  };
  if (settings_.search.numbers) put_number(line.number);
  if (settings_.offsets) put_number(line.offset);
}

bool printer::checks_encoding() const {
  return settings_.match.utf8 && settings_.search.binary != search_options::binary_files::text;
}

bool printer::is_text(std::string_view bytes) {
  if (!checks_encoding() || text_size(bytes) == bytes.size()) return true;
  has_bad_encoding_ = true;
  return false;
}

void printer::visit_matches(const found_line& line, const std::function<void(extent)>& take) {
  if (line.selected == settings_.search.invert) return;
  patterns_.visit_matches(line.text, 0, [&](extent found) {
    if (found.size != 0) take(found);
    return true;
  });
}

bool printer::put_match(const std::string& path, const found_line& match, std::string_view mark) {
  if (!is_text(match.text)) return false;
  out_ += mark;
  put_head(path, match);
  put_coloured(match_colour, match.text);
  out_ += '\n';
  end_record();
  return true;
}

void printer::begin_json(const std::string& path, const char* type) {
  out_ += std::string(R"({"type": ")") + type + R"(", "archive": )" + json_string(archive_) +
          ", \"file\": " + json_string(path);
}

void printer::put_json(const std::string& path, const found_line& line, std::string_view mark) {
  begin_json(path, mark == "+"     ? "added"
                   : mark == "-"   ? "removed"
                   : line.selected ? "match"
                                   : "context");
  out_ += ", \"line\": " + std::to_string(line.number) +
          ", \"offset\": " + std::to_string(line.offset) + ", \"text\": " + json_string(line.text) +
          ", \"matches\": [";
  visit_matches(line, [&](extent found) {
    out_ += (out_.back() == '[' ? "[" : ", [") + std::to_string(found.offset) + ", " +
            std::to_string(found.end()) + ']';
  });
  out_ += "]}\n";
}

void printer::put_line(const std::string& path, const found_line& line, std::string_view mark) {
  if (settings_.json) return put_json(path, line, mark);
  if (settings_.only_matching) {
    bool goes_on = true;
    return visit_matches(line, [&](extent found) {
      goes_on =
          goes_on && put_match(path, {line.text.substr(found.offset, found.size),
                                      line.offset + found.offset, line.number, line.selected});
    });
  }
  if (!is_text(line.text)) return;
  out_ += mark;
  put_head(path, line);
  std::size_t done = 0;
  if (settings_.colour) {
    visit_matches(line, [&](extent found) {
      out_ += line.text.substr(done, found.offset - done);
      put_coloured(match_colour, line.text.substr(found.offset, found.size));
      done = found.end();
      end_record();
    });
  }
  if (line.text.size() - done >= output_piece) {
    flush();
    tool::print_answer(line.text.substr(std::exchange(done, line.text.size())));
  }
  (out_ += line.text.substr(done)) += '\n';
}

bool printer::on_line(const selected_file& file, const found_line& line) {
  if (settings_.has_context && settings_.separator && !settings_.json && has_selected_ &&
      line.offset != next_offset_) {
    put_coloured(separator_colour, *settings_.separator);
    out_ += '\n';
  }
  has_selected_ = true;  // Context comes only with a selected line.
  next_offset_ = line.offset + line.text.size() + 1;
  put_line(file.file.name, line, "");
  end_record();
  return true;
}

bool printer::on_match(const selected_file& file, const found_line& match) {
  put_match(file.file.name, match);
  return true;
}

bool printer::on_long_line(const selected_file& file, const found_line& line, std::uint64_t size) {
  if (checks_encoding()) {
    std::string rest;  // A character may be cut between two parts.
    source_->copy(file.file, {line.offset, size}, [&](std::string_view part) {
      if (rest.size() < MB_LEN_MAX) rest.erase(0, text_size(rest += part));
    });
    if (!is_text(rest)) return true;
  }
  put_head(file.file.name, line);
  flush();
  source_->copy(file.file, {line.offset, size}, tool::print_answer);
  out_ += '\n';
  end_record();
  return true;
}

void printer::put_change(const std::string& path, const found_line& line, bool appears) {
  has_selected_ = true;
  const std::string_view mark = appears ? "+" : "-";
  if (settings_.only_matching && !settings_.json) {
    put_match(path, line, mark);
  } else {
    put_line(path, line, mark);
    end_record();
  }
  // No file's end will come for this line.
  if (std::exchange(has_bad_encoding_, false) && path != last_binary_)
    complain(printable(whole_name(last_binary_ = path)) + ": binary file matches");
}

bool printer::on_file_end(const selected_file& file, const file_result& result) {
  const std::string& path = file.file.name;
  has_selected_ = has_selected_ || result.count != 0;
  next_offset_ = no_limit;
  const bool is_binary = (std::exchange(has_bad_encoding_, false) || result.binary) &&
                         settings_.search.binary == search_options::binary_files::stop;
  const report wanted = settings_.report;
  const bool is_listed =
      wanted == (result.count != 0 ? report::matching_files : report::other_files);
  if (!is_binary && !is_listed && wanted != report::count)
    return wanted != report::nothing || !has_selected_;

  if (settings_.json) {
    begin_json(path, is_binary ? "binary" : is_listed ? "file" : "count");
    out_ +=
        wanted == report::count ? ", \"count\": " + std::to_string(result.count) + "}\n" : "}\n";
  } else if (is_binary) {
    complain(printable(whole_name(path)) + ": binary file matches");
  } else if (is_listed) {
    put_name(path, "\n");
  } else {
    if (settings_.names) put_name(path, ":");
    (out_ += std::to_string(result.count)) += '\n';
  }
  end_record();
  return true;
}

}  // namespace lzend::grep
