// Does one job through the C interface. bindings.py has the jobs and their options.
#include <lzend/lzend.h>

#include <iostream>
#include <memory>
#include <stdexcept>

#include "soak/options.hpp"

namespace {

lzend_status must(lzend_status status) {
  if (status < 0) throw std::runtime_error(lzend_message());
  return status;
}

/// The stop callback says yes once, after so many calls. The first try ends there, if it comes so
/// far, and the second must do all the job.
template <class Job>
void try_twice(Job job) {
  if (const lzend_status status = job(); status != LZEND_ERROR_STOPPED) {
    must(status);
  } else {
    must(job());
  }
}

void add_in_c(const lzend::soak::options& given, const lzend_options* settings) {
  const std::string data(std::istreambuf_iterator<char>(std::cin), {});
  const auto mode = given.has("in-place") ? LZEND_MODE_APPEND_IN_PLACE : LZEND_MODE_APPEND;
  try_twice([&] {
    lzend_writer* writer = nullptr;
    lzend_status status =
        lzend_writer_open_path(&writer, given.text("file").c_str(), mode, settings);
    if (status == LZEND_OK) status = lzend_writer_set_source(writer, LZEND_SOURCE_AUTO);
    if (status == LZEND_OK) status = lzend_writer_begin_member(writer, given.text("name").c_str());
    const std::size_t piece = given.number("piece");
    for (std::size_t at = 0; status == LZEND_OK && at < data.size(); at += piece)
      status = lzend_writer_write(writer, &data[at], std::min(piece, data.size() - at));
    if (status == LZEND_OK) status = lzend_writer_end_member(writer);
    if (status == LZEND_OK) status = lzend_writer_finish(writer);
    lzend_writer_free(writer);
    return status;
  });
}

void read_in_c(const lzend::soak::options& given, const lzend_archive* archive) {
  lzend_entry* entry = nullptr;
  try_twice([&] { return lzend_archive_find(archive, given.text("name").c_str(), &entry); });
  const std::unique_ptr<lzend_entry, void (*)(lzend_entry*)> owner(entry, lzend_entry_free);
  std::string text;
  const std::uint64_t end = given.number("offset") + given.number("length");
  for (std::uint64_t at = given.number("offset"); at < end; at += text.size()) {
    text.resize(std::min(given.number("piece"), end - at));
    try_twice(
        [&] { return lzend_archive_read_entry(archive, entry, at, text.data(), text.size()); });
    std::cout << text;
  }
}

void search_in_c(const lzend::soak::options& given, const lzend_archive* archive) {
  const auto note = [](void* lines, const lzend_entry* entry, std::uint64_t offset) {
    (*static_cast<std::string*>(lines) += lzend_entry_name(entry, nullptr)) +=
        ':' + std::to_string(offset) + '\n';
    return 0;
  };
  const std::string& string = given.text("string");
  std::string lines;
  try_twice([&] {
    lines.clear();
    return lzend_archive_search(archive, string.data(), string.size(), nullptr,
                                given.has("inside") ? LZEND_INSIDE : 0, note, &lines);
  });
  std::cout << lines;
}

}  // namespace

int main(int count, char** words) try {
  std::ios::sync_with_stdio(false);
  const lzend::soak::options given({words + 1, words + count});
  std::uint64_t until_stop = given.number("stop");
  lzend_options* settings = nullptr;
  must(lzend_options_new(&settings));
  const std::unique_ptr<lzend_options, void (*)(lzend_options*)> owner(settings,
                                                                       lzend_options_free);
  must(lzend_options_set_memory(settings, given.number("memory") << 20));
  must(lzend_options_set_threads(settings, static_cast<unsigned>(given.number("threads"))));
  must(lzend_options_set_stop_callback(
      settings, [](void* left) { return (*static_cast<std::uint64_t*>(left))-- == 0 ? 1 : 0; },
      &until_stop));
  if (given.text("job") == "add") return add_in_c(given, settings), 0;
  lzend_archive* archive = nullptr;
  try_twice(
      [&] { return lzend_archive_open_path(&archive, given.text("file").c_str(), settings); });
  const std::unique_ptr<lzend_archive, void (*)(lzend_archive*)> closer(archive,
                                                                        lzend_archive_free);
  given.text("job") == "read" ? read_in_c(given, archive) : search_in_c(given, archive);
  return std::cout.flush() ? 0 : 1;
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
