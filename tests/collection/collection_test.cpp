// What the tests of the C interface and of the Python package do not reach.
#include <fcntl.h>
#include <sys/stat.h>

#include <thread>

#include "support/collections.hpp"
#include "support/compressed.hpp"
#include "support/scratch.hpp"

namespace lzend::testing {
namespace {

using writing_mode = collection_writer::mode;
constexpr parser_options usual{.level = collection_writer::usual_level};

void add_text(collection_writer& out, const std::string& name, std::string_view text) {
  out.begin_member(name);
  out.write(text);
  out.end_member();
}

void store_at(const std::string& path, writing_mode how, const parser_options& options,
              const std::string& name) {
  collection_writer out(path, how, options);
  add_text(out, name, "the text of " + name);
  out.finish();
}

std::vector<std::string> member_names(const archive& source) {
  std::vector<std::string> names;
  for (const member& next : source.info().members) names.push_back(next.name);
  return names;
}

TEST(CollectionWriter, TextBesideMembersGetsAName) {
  std::string bytes;
  collection_writer out(append_to(bytes), usual);
  out.write("before");
  add_text(out, "unnamed", "own");
  add_text(out, "empty", "");
  out.write("after");
  out.finish();
  const contents files(archive::from_bytes(bytes));
  EXPECT_EQ(member_names(files.source()),
            (std::vector<std::string>{"unnamed.2", "unnamed", "empty", "unnamed.3"}));
  EXPECT_EQ(files.read(files.find("unnamed.2")), "before");
  EXPECT_EQ(files.read(files.find("unnamed.3")), "after");
}

TEST(CollectionWriter, TheUsualLevelIsThatOfWhatItGoesOnFrom) {
  const scratch_directory here;
  store_at(here / "new", writing_mode::append, usual, "a");
  EXPECT_EQ(archive(here / "new").info().level, 3);
  store_at(here / "seven", writing_mode::create, at_level(7), "a");
  std::string increment;
  const auto bases = extra_options().set_bases(base_list().add(here / "seven"));
  collection_writer out(append_to(increment), usual, bases);
  out.write("more");
  out.finish();
  EXPECT_EQ(archive::open_bytes(increment, archive::recovery::never, {}, bases).info().level, 7);
  store_at(here / "greedy", writing_mode::create, {}, "a");
  store_at(here / "greedy", writing_mode::append, usual, "b");
  EXPECT_EQ(archive(here / "greedy").info().parsing, parsing::greedy);
}

TEST(CollectionWriter, ReplacesWhatALinkLeadsToAndKeepsItsMode) {
  namespace fs = std::filesystem;
  const scratch_directory here;
  here.put("real", "old");
  fs::permissions(here / "real", static_cast<fs::perms>(0640));
  fs::create_symlink("real", here / "link");
  store_at(here / "link", writing_mode::replace, usual, "a");
  EXPECT_TRUE(fs::is_symlink(here / "link"));
  EXPECT_EQ(decode(here.get("real")), "the text of a");
  EXPECT_EQ(fs::status(here / "real").permissions(), static_cast<fs::perms>(0640));
}

TEST(CollectionWriter, CreatingKeepsAFileThatHasComeMeanwhile) {
  const scratch_directory here;
  collection_writer out(here / "a", writing_mode::create, usual);
  here.put("a", "theirs");
  EXPECT_EQ(cause_of([&] { out.finish(); }), errc::io);
  EXPECT_EQ(here.get("a"), "theirs");
  EXPECT_EQ(here.names().size(), 1);
}

TEST(CollectionWriter, WritesIntoAFifo) {
  const scratch_directory here;
  ASSERT_EQ(mkfifo((here / "fifo").c_str(), 0600), 0);
  std::thread writing([&] { store_at(here / "fifo", writing_mode::replace, usual, "a"); });
  EXPECT_EQ(decode(here.get("fifo")), "the text of a");
  writing.join();
  EXPECT_TRUE(std::filesystem::is_fifo(here / "fifo"));
}

TEST(CollectionWriter, ACallFromItsOwnCallbackFailsIt) {
  std::optional<collection_writer> out;
  out.emplace([&](std::string_view /*bytes*/) { out->write("more"); }, usual);
  out->write("text");
  EXPECT_EQ(cause_of([&] { out->finish(); }), errc::bad_argument);
}

TEST(CollectionWriter, ASourceSharesTheBudget) {
  // The preset's window of 1 MiB does not fit beside the least parser.
  std::string bytes;
  collection_writer out(append_to(bytes), {.memory = least_memory_for(at_level(1)), .level = 1});
  out.set_source(compression::xz);
  const std::string source = compressed(compression::xz, "text");
  EXPECT_EQ(cause_of([&] { add_text(out, "a", source); }), errc::out_of_memory);
}

TEST(CollectionReader, SearchesEachFileAsAPlainScanDoes) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const std::vector<named_text> inner = random_members(seed, 20'000);
    const std::vector<named_text> members = {
        {"/plain", edited_lines(seed, 9000)}, {"t.tar", tar_of(inner)}, {"end", "ab"}};
    const scratch_directory here;
    here.put("a", pack_members(members, tiny_blocks(seed), at_level(3)));
    std::vector<named_text> files = {members[0]};
    for (const named_text& next : inner) files.push_back({"t.tar/" + next.name, next.text});
    files.push_back(members[2]);
    const std::string string = members[0].text.substr(seed * 100, 1 + seed % 7);

    std::vector<std::pair<std::string, std::uint64_t>> wanted;
    for (const auto& [name, text] : files) {
      for (std::size_t at = 0; (at = text.find(string, at)) != std::string::npos; ++at)
        wanted.emplace_back(name, at);
    }
    decltype(wanted) found;
    collection_reader(here / "a")
        .search(string_finder(string), {}, true, [&](const entry& file, std::uint64_t at) {
          return found.emplace_back(file.name, at), true;
        });
    EXPECT_EQ(found, wanted) << seed;
  }
}

}  // namespace
}  // namespace lzend::testing
