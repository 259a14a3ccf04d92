// Passes every struct that release 2.1 added or changed to the library and back, with its last
// field set, and derives from its classes, so that a changed layout shows. Frozen.
#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <iostream>
#include <lzend/lzend.hpp>
#include <lzend/sources.hpp>

namespace {

void require(bool condition, const char* claim) {
  if (!condition) throw std::runtime_error(claim);
}

lzend::byte_callback into(std::string& out) {
  return [&out](std::string_view part) { out += part; };
}

/// With one file, "top/file", whose time is 8.
std::string tar_of(const std::string& text) {
  std::string tar = "top/file";
  tar.resize(512, '\0');
  const auto put_octal = [&](std::size_t end, std::size_t digits, std::size_t value) {
    for (std::size_t i = 1; i <= digits; ++i, value /= 8) tar[end - i] = "01234567"[value % 8];
  };
  put_octal(107, 7, 0640);
  put_octal(135, 11, text.size());
  put_octal(147, 11, 8);
  tar.replace(148, 9, "        0");
  std::size_t sum = 0;
  for (const char byte : tar) sum += static_cast<unsigned char>(byte);
  put_octal(154, 6, sum);
  tar[154] = '\0';
  tar += text;
  tar.resize(4096, '\0');
  return tar;
}

std::string archive_of(const std::vector<std::pair<std::string, std::string>>& members) {
  std::string bytes;
  lzend::parser_options options;
  options.level = 3;
  options.memory = 1 << 30;
  lzend::archive_builder builder(into(bytes), options);
  for (const auto& [name, text] : members) {
    builder.write(text);
    builder.add_member(name, text.size());
  }
  require(builder.lendable_memory() > 0 && builder.lendable_memory() < options.memory, "lending");
  builder.finish();
  return bytes;
}

void check_contents(const lzend::contents& all) {
  require(all.size() == 3 && all[2].name == "g.fa" && !all.is_nameless(), "contents");
  const lzend::entry file = all.find("v2.tar/top/file");
  require(file.in_tar && file.mode == 0640 && file.seconds == 8 && file.stored_size() == 11 &&
              all.read(file) == "same\nnew 2\n",
          "entry");
  const auto listing = all.inside(0);
  const lzend::name_tree& tree = listing->tree;
  require(listing->entries.at(0).name == "top/file" && tree.path(tree.node_of(0)) == "top/file" &&
              tree.name(tree[tree.node_of(0)].parent) == "top" &&
              !tree[tree.node_of(0)].is_directory,
          "tar_listing");
  const auto item_at = [](std::size_t /*number*/) { return lzend::name_tree::item{"/a/b", true}; };
  const lzend::name_tree own(1, item_at, lzend::name_tree::repeats::last_wins, 1 << 20);
  require(own.size() == 3 && own[own.node_of(0)].is_directory, "name_tree");

  lzend::selected_file last;
  const auto unmatched = all.select({{"*/top/*", "none"}}, [&](const lzend::selected_file& found) {
    last = found;
    return true;
  });
  require(unmatched.at(0) == "none" && last.member == 1 && last.inner_start == 7 &&
              last.planned_end >= file.offset + file.size,
          "selected_file");

  lzend::extract_options extracting;
  std::string made;
  extracting.directory = "interface.out";
  extracting.overwrite = true;
  extracting.on_entry = [&](const lzend::entry& done, bool /*made*/) { made += done.name + ' '; };
  extracting.on_problem = [&](const std::string& /*path*/, const lzend::error& problem) {
    if (problem.cause() == lzend::errc::unknown_member) made += '!';
  };
  lzend::extract(all, {{"g.fa", "none"}}, extracting);
  require(made == "g.fa !" && std::filesystem::file_size("interface.out/g.fa") == all[2].size,
          "extract_options");

  const lzend::fasta_index index(all.source(), {all[2].offset, all[2].size});
  const lzend::fasta_index::region none;
  const lzend::fasta_index::region region = index.find("one:4-99").value_or(none);
  std::string bases;
  index.copy(region, into(bases));
  require(index.records().at(0).line_bytes == 5 && region.is_truncated && bases == "TGG" &&
              index.fai() == "one\t6\t5\t4\t5\n",
          "fasta_index");
}

struct word_matcher final : lzend::line_matcher {
  std::size_t find(std::string_view lines) override { return word.find(lines); }
  [[nodiscard]] std::unique_ptr<line_matcher> clone() const override {
    return std::make_unique<word_matcher>(*this);
  }
  [[nodiscard]] std::vector<lzend::string_finder> required() const override { return {word}; }
  lzend::string_finder word{"NEW", true};
};

struct line_notes final : lzend::line_sink {
  bool on_line(const lzend::selected_file& /*file*/, const lzend::found_line& line) override {
    notes += std::to_string(line.number) + (line.selected ? ":" : "-") + std::string(line.text);
    return true;
  }
  bool on_file_end(const lzend::selected_file& /*file*/, const lzend::file_result& end) override {
    notes += (end.binary ? "?" : "=") + std::to_string(end.count) + ' ';
    return true;
  }
  std::string notes;
};

void check_search(const lzend::contents& all) {
  word_matcher matcher;
  std::vector<std::uint64_t> offsets;
  lzend::find_string(all.source(), matcher.word, [&](std::uint64_t offset) {
    offsets.push_back(offset);
    return true;
  });
  require(offsets == std::vector<std::uint64_t>{517, 4613}, "find_string");

  line_notes sink;
  lzend::search_options options;
  options.numbers = true;
  options.before = 1;
  lzend::search_lines(all, matcher, sink, options);
  require(sink.notes == "1-same2:new 1=1 1-same2:new 2=1 =0 ", "line_sink");

  std::string changes;
  lzend::change_finder finder(
      [&](const std::string& /*path*/, const lzend::found_line& line, bool appears) {
        changes += (appears ? "+" : "-") + std::string(line.text);
        return true;
      },
      1 << 20);
  lzend::search_lines(all, matcher, finder);
  require(finder.finish() && changes == "+new 1-new 1+new 2", "change_finder");
}

void check_damage(const std::string& sound) {
  std::string text;
  for (unsigned i = 0; i < 3000; ++i) text += std::to_string(i * i * i) + '\n';
  std::string bad = archive_of({{"hit", text}});
  bad[bad.size() / 2] ^= 1;
  const lzend::contents left(lzend::archive::recover_bytes(bad + sound));
  const lzend::damage_report report = lzend::find_damage(left);
  require(!report.is_cut && report.members.size() == 1 && report.members[0].member == 0 &&
              report.members[0].holes.at(0).end() <= text.size() && report.members[0].files.empty(),
          "damage_report");
  std::string saved;
  lzend::salvage(left, report, into(saved));
  require(lzend::archive::from_bytes(saved).find("hit.damaged").size == text.size(), "salvage");
  const lzend::contents torn(lzend::archive::recover_bytes(sound.substr(0, sound.size() - 30)));
  require(lzend::find_damage(torn).is_cut, "a cut");

  std::string lost;
  const auto note = [&](const std::string& path, const lzend::error& /*problem*/) { lost = path; };
  lzend::search_options options;
  options.files.on_damage = note;
  options.on_problem = note;
  word_matcher matcher;
  line_notes sink;
  lzend::search_lines(lzend::contents(lzend::archive::from_bytes(bad)), matcher, sink, options);
  require(lost == "hit", "search_options");
}

void check_files(const std::string& bytes) {
  lzend::pending_file file("interface.lzend");
  require(lzend::sparse_writer::suits(file.descriptor()) && !file.is_in_place(), "pending_file");
  lzend::sparse_writer writer(file.descriptor());
  writer.write(bytes);
  writer.skip(9000);
  writer.finish();
  file.commit(true);
  require(
      file.is_in_place() && std::filesystem::file_size("interface.lzend") == bytes.size() + 9000,
      "sparse_writer");

  lzend::delete_options deleting;
  std::uint64_t read = 0;
  deleting.on_progress = [&](std::uint64_t more, const auto& /*tally*/) { read += more; };
  deleting.on_warning = [](const std::string& warning) { throw std::runtime_error(warning); };
  require(lzend::delete_members("interface.lzend", {"*.tar"}, deleting).size() == 2 && read > 0,
          "delete_options");
  lzend::archive_appender appender("interface.lzend");
  appender.write("more");
  appender.add_member("more", 4);
  appender.finish();
  require(appender.warning().empty(), "archive_appender");

  const int descriptor = open("interface.lzend", O_RDONLY);
  const lzend::archive rest = lzend::archive::recover(descriptor);
  close(descriptor);
  require(rest.info().members.size() == 2 && rest.parsed_with().level == 3 &&
              !rest.keeps_phrases(lzend::format::lzend),
          "archive");
  std::string text;
  lzend::archive("interface.lzend").decode(into(text));
  require(text == ">one\nACGT\nGG\nmore", "decode");
}

void check_sources() {
  bool was_asked = false;
  lzend::source_options reading;
  reading.threads = lzend::default_threads() + 1;
  reading.spare_memory = [&] {
    was_asked = true;
    return std::uint64_t{1} << 28;
  };
  const std::string frame("\x28\xB5\x2F\xFD\x20\x01\x09\0\0x", 10);
  std::string text;
  lzend::make_source_decoder(lzend::compression::zstd, reading)
      ->pump(frame + frame, true, into(text));
  require(was_asked && text == "xx", "source_options");
}

}  // namespace

int main() {
  const std::string bytes = archive_of({{"v1.tar", tar_of("same\nnew 1\n")},
                                        {"v2.tar", tar_of("same\nnew 2\n")},
                                        {"g.fa", ">one\nACGT\nGG\n"}});
  const lzend::contents all(lzend::archive::from_bytes(bytes));
  check_contents(all);
  check_search(all);
  check_damage(bytes);
  check_files(bytes);
  check_sources();
  std::cout << "all hold\n";
}
