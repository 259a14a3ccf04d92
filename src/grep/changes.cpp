#include "grep/changes.hpp"

namespace lzend::grep {

change_sink::change_sink(const options& settings, matcher& patterns, printer& out,
                         std::uint64_t memory)
    : settings_(settings),
      patterns_(patterns),
      out_(out),
      finder_(
          [&out](const std::string& path, const found_line& line, bool appears) {
            out.put_change(path, line, appears);
            return true;
          },
          memory) {}

// With -o, the matches take the place of their lines.
bool change_sink::on_line(const selected_file& file, const found_line& line) {
  if (!settings_.only_matching) return finder_.on_line(file, line);
  if (settings_.search.invert) return true;
  patterns_.visit_matches(line.text, 0, [&](extent found) {
    return found.size == 0 || on_match(file, {line.text.substr(found.offset, found.size),
                                              line.offset + found.offset, line.number});
  });
  return true;
}

bool change_sink::on_file_end(const selected_file& file, const file_result& result) {
  return finder_.on_file_end(file, result) && (!result.binary || out_.on_file_end(file, result));
}

}  // namespace lzend::grep
