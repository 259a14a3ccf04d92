// The C interface. tests/install compiles it as C99.
#include <lzend/lzend.h>

#include <cstring>
#include <thread>

#include "support/collections.hpp"
#include "support/compressed.hpp"
#include "support/scratch.hpp"

namespace lzend::testing {
namespace {

#define EXPECT_OK(call) EXPECT_EQ(call, LZEND_OK) << lzend_message()
#define EXPECT_FAILS(call, status, words) \
  EXPECT_EQ(call, status);                \
  EXPECT_NE(std::strstr(lzend_message(), words), nullptr) << lzend_message()

int keep_bytes(void* out, const void* bytes, size_t size) {
  static_cast<std::string*>(out)->append(static_cast<const char*>(bytes), size);
  return 0;
}

int read_string(void* all, uint64_t offset, void* buffer, size_t size) {
  const std::string& bytes = *static_cast<std::string*>(all);
  if (bytes.empty()) return 5;
  bytes.copy(static_cast<char*>(buffer), size, offset);
  return 0;
}

using string_list = std::vector<std::string>;

int keep_name(void* names, const lzend_entry* entry) {
  static_cast<string_list*>(names)->push_back(lzend_entry_name(entry, nullptr));
  return 0;
}

int keep_match(void* found, const lzend_entry* entry, uint64_t offset) {
  auto& all = *static_cast<string_list*>(found);
  all.push_back(lzend_entry_name(entry, nullptr) + (':' + std::to_string(offset)));
  return all.size() == 3 ? 1 : 0;
}

class CInterface : public ::testing::Test {
 protected:
  CInterface() { EXPECT_OK(lzend_options_new(&options_)); }
  ~CInterface() override {
    lzend_writer_free(writer_);
    lzend_archive_free(archive_);
    lzend_options_free(options_);
  }

  void add(const char* name, std::string_view bytes) {
    EXPECT_OK(lzend_writer_begin_member(writer_, name));
    for (std::size_t at = 0; at < bytes.size(); at += 1000)
      EXPECT_OK(lzend_writer_write(writer_, &bytes[at], bytes.substr(at, 1000).size()));
    EXPECT_OK(lzend_writer_end_member(writer_));
  }
  void finish() {
    EXPECT_OK(lzend_writer_finish(writer_));
    lzend_writer_free(std::exchange(writer_, nullptr));
  }
  void open_bytes() {
    lzend_archive_free(archive_);
    ASSERT_EQ(lzend_archive_open_memory(&archive_, bytes_.data(), bytes_.size(), options_), 0);
  }
  void store_tar() {
    EXPECT_OK(lzend_writer_open_callback(&writer_, keep_bytes, &bytes_, nullptr));
    add("text", text_);
    add("t.tar", tar_of({{"d/one", "A Needle, a needle"}, {"two", "needle needle"}}));
    finish();
    open_bytes();
  }
  std::string file(const char* name) const {
    lzend_entry* entry = nullptr;
    if (lzend_archive_find(archive_, name, &entry) != LZEND_OK) return lzend_message();
    std::string text(lzend_entry_size(entry), '\0');
    EXPECT_OK(lzend_archive_read_entry(archive_, entry, 0, text.data(), text.size()));
    lzend_entry_free(entry);
    return text;
  }
  string_list listed(const char* pattern, unsigned flags) const {
    string_list names;
    EXPECT_OK(lzend_archive_list(archive_, pattern, flags, keep_name, &names));
    return names;
  }
  /// In small pieces. Returns the last status.
  lzend_status decode_to(std::string& text) const {
    lzend_decoder* decoder = nullptr;
    lzend_status status = lzend_decoder_new(&decoder, options_);
    for (lzend_input input{bytes_.data(), 0, 0}; status == LZEND_OK;) {
      input.size = std::min(input.position + 700, bytes_.size());
      std::array<char, 999> room{};
      lzend_output output{room.data(), room.size(), 1};
      status = lzend_decoder_run(decoder, &input, &output, input.size == bytes_.size() ? 1 : 0);
      text.append(&room[1], output.position - 1);
    }
    lzend_decoder_free(decoder);
    return status;
  }

  const std::string text_ = mutated_copies(1, 20'000, 5, 20, 30);
  std::string bytes_;
  lzend_options* options_ = nullptr;
  lzend_writer* writer_ = nullptr;
  lzend_archive* archive_ = nullptr;
};

TEST_F(CInterface, WritesWhatTheBuilderDoes) {
  for (const parser_options wanted : {parser_options{.limit = 100},
                                      at_level(1),
                                      {.level = 7, .extreme = true, .unwrap = false}}) {
    EXPECT_OK(lzend_options_set_level(options_, wanted.level));
    EXPECT_OK(lzend_options_set_limit(options_, wanted.limit));
    EXPECT_OK(lzend_options_set_extreme(options_, wanted.extreme));
    EXPECT_OK(lzend_options_set_unwrap(options_, wanted.unwrap));
    EXPECT_OK(lzend_writer_open_memory(&writer_, options_));
    EXPECT_OK(lzend_writer_write(writer_, text_.data(), text_.size()));
    EXPECT_OK(lzend_writer_write(writer_, nullptr, 0));
    EXPECT_OK(lzend_writer_finish(writer_));
    const void* taken = nullptr;
    size_t size = 0;
    EXPECT_OK(lzend_writer_take(writer_, &taken, &size));
    bytes_.assign(static_cast<const char*>(taken), size);
    EXPECT_EQ(bytes_, encode(text_, wanted));
    EXPECT_OK(lzend_writer_take(writer_, &taken, &size));
    EXPECT_EQ(size, 0);
    lzend_writer_free(std::exchange(writer_, nullptr));
    std::string back;
    EXPECT_EQ(decode_to(back), LZEND_END);
    EXPECT_EQ(back, text_);
  }
}

TEST_F(CInterface, EachMemberIsASourceOfItsOwn) {
  using enum compression;
  EXPECT_OK(lzend_writer_open_callback(&writer_, keep_bytes, &bytes_, options_));
  const std::map<compression, lzend_source> sources = {{none, LZEND_SOURCE_PLAIN},
                                                       {gzip, LZEND_SOURCE_GZIP},
                                                       {bzip2, LZEND_SOURCE_BZIP2},
                                                       {xz, LZEND_SOURCE_XZ},
                                                       {zstd, LZEND_SOURCE_ZSTD}};
  for (const auto& [format, source] : sources) {
    EXPECT_OK(lzend_writer_set_source(writer_, source));
    add(name_of(format), compressed(format, text_));
    EXPECT_OK(lzend_writer_set_source(writer_, LZEND_SOURCE_AUTO));
    add((name_of(format) + std::string(", found")).c_str(), compressed(format, text_));
  }
  finish();
  open_bytes();
  EXPECT_EQ(listed(nullptr, 0).size(), 10);
  for (const std::string& name : listed(nullptr, 0)) EXPECT_EQ(file(name.c_str()), text_) << name;
}

TEST_F(CInterface, KeepsOriginalsAndGivesThemBack) {
  const std::string given = compressed(compression::gzip, text_);
  EXPECT_OK(lzend_options_set_originals(options_, 1));
  EXPECT_OK(lzend_writer_open_callback(&writer_, keep_bytes, &bytes_, options_));
  EXPECT_FAILS(lzend_writer_set_source(writer_, LZEND_SOURCE_XZ), LZEND_ERROR_BAD_ARGUMENT,
               "originals");
  add("a.gz", given);
  finish();
  open_bytes();
  EXPECT_EQ(file("a.gz"), given);
  EXPECT_OK(lzend_options_set_originals(options_, 0));
  open_bytes();
  EXPECT_EQ(file("a"), text_);
}

TEST_F(CInterface, ACutSourceFailsTheArchiveAndLeavesThePath) {
  const scratch_directory here;
  here.put("a", "old");
  EXPECT_OK(lzend_writer_open_path(&writer_, (here / "a").c_str(), LZEND_MODE_REPLACE, nullptr));
  EXPECT_OK(lzend_writer_set_source(writer_, LZEND_SOURCE_GZIP));
  EXPECT_OK(lzend_writer_write(writer_, compressed(compression::gzip, text_).data(), 500));
  EXPECT_FAILS(lzend_writer_set_source(writer_, LZEND_SOURCE_XZ), LZEND_ERROR_BAD_ARGUMENT,
               "midst");
  EXPECT_FAILS(lzend_writer_finish(writer_), LZEND_ERROR_TRUNCATED, "/a: truncated gzip");
  EXPECT_FAILS(lzend_writer_finish(writer_), LZEND_ERROR_TRUNCATED, "/a: truncated gzip");
  EXPECT_EQ(here.get("a"), "old");
  EXPECT_EQ(here.names().size(), 1);
}

TEST_F(CInterface, AppendsAndRefusesWhatIsOutOfOrder) {
  const scratch_directory here;
  const std::string path = here / "a";
  string_list names;
  for (const lzend_mode mode : {LZEND_MODE_CREATE, LZEND_MODE_APPEND, LZEND_MODE_APPEND_IN_PLACE}) {
    const std::string before = here.get("a");
    EXPECT_OK(lzend_writer_open_path(&writer_, path.c_str(), mode, nullptr));
    add(names.emplace_back(std::to_string(mode)).c_str(), text_);
    EXPECT_FAILS(lzend_writer_begin_member(writer_, "1"), LZEND_ERROR_BAD_ARGUMENT, "already");
    EXPECT_FAILS(lzend_writer_end_member(writer_), LZEND_ERROR_BAD_ARGUMENT, "no member");
    finish();
    EXPECT_EQ(here.get("a").starts_with(before), mode != LZEND_MODE_APPEND);
  }
  EXPECT_FAILS(lzend_writer_open_path(&writer_, path.c_str(), LZEND_MODE_CREATE, nullptr),
               LZEND_ERROR_IO, "/a: File exists");
  EXPECT_EQ(writer_, nullptr);
  EXPECT_OK(lzend_archive_open_path(&archive_, path.c_str(), nullptr));
  EXPECT_EQ(listed(nullptr, 0), names);
  EXPECT_EQ(file("3"), text_);
}

TEST_F(CInterface, ListsReadsAndSearches) {
  store_tar();
  EXPECT_EQ(listed(nullptr, 0), (string_list{"text", "t.tar"}));
  EXPECT_EQ(listed(nullptr, LZEND_INSIDE), (string_list{"text", "t.tar/d/one", "t.tar/two"}));
  EXPECT_EQ(listed("*/d", 0), string_list{"t.tar/d/one"});
  EXPECT_EQ(file("t.tar/two"), "needle needle");
  std::string part(10, '\0');
  EXPECT_OK(lzend_archive_read(archive_, 7, part.data(), part.size()));
  EXPECT_EQ(part, text_.substr(7, 10));
  EXPECT_FAILS(lzend_archive_read(archive_, lzend_archive_size(archive_) - 9, part.data(), 10),
               LZEND_ERROR_OUT_OF_RANGE, "passes the end");
  string_list found;
  EXPECT_OK(lzend_archive_search(archive_, "NEEDLE", 6, nullptr, LZEND_INSIDE | LZEND_IGNORE_CASE,
                                 keep_match, &found));
  EXPECT_EQ(found, (string_list{"t.tar/d/one:2", "t.tar/d/one:12", "t.tar/two:0"}));
}

TEST_F(CInterface, AnEntryTellsWhatItIs) {
  store_tar();
  lzend_entry* entry = nullptr;
  const auto keep = [](void* place, const lzend_entry* own) {
    return lzend_entry_copy(own, static_cast<lzend_entry**>(place)) == LZEND_OK ? 1 : 0;
  };
  EXPECT_OK(lzend_archive_list(archive_, "t.tar", LZEND_INSIDE, keep, &entry));
  size_t size = 0;
  EXPECT_STREQ(lzend_entry_name(entry, &size), "t.tar/d/one");
  EXPECT_EQ(size, 11);
  EXPECT_EQ(lzend_entry_offset(entry), text_.size() + 512);
  EXPECT_TRUE(lzend_entry_in_tar(entry));
  const lzend::entry wanted = contents(archive::from_bytes(bytes_)).inside(1)->entries[0];
  EXPECT_EQ(lzend_entry_mode(entry), wanted.mode);
  EXPECT_EQ(lzend_entry_time(entry), wanted.seconds);
  EXPECT_STREQ(lzend_entry_link(entry), "");
  open_bytes();
  EXPECT_FAILS(lzend_archive_read_entry(archive_, entry, 0, &size, 1), LZEND_ERROR_BAD_ARGUMENT,
               "another handle");
  lzend_entry_free(entry);
  EXPECT_OK(lzend_archive_find(archive_, "t.tar/d", &entry));
  EXPECT_EQ(lzend_entry_type(entry), LZEND_TYPE_DIRECTORY);
  EXPECT_FAILS(lzend_archive_read_entry(archive_, entry, 0, nullptr, 0), LZEND_ERROR_BAD_ARGUMENT,
               "is a directory");
  lzend_entry_free(entry);
  EXPECT_FAILS(lzend_archive_find(archive_, "no", &entry), LZEND_ERROR_UNKNOWN_MEMBER, "'no'");
  EXPECT_EQ(entry, nullptr);
}

TEST_F(CInterface, IncrementsNeedTheirBase) {
  std::string base = encode(text_, at_level(2));
  EXPECT_OK(lzend_options_add_base_memory(options_, base.data(), base.size(), "monday"));
  EXPECT_OK(lzend_writer_open_callback(&writer_, keep_bytes, &bytes_, options_));
  add("again", text_);
  finish();
  EXPECT_LT(bytes_.size(), base.size() / 10);
  EXPECT_FAILS(lzend_archive_open_memory(&archive_, bytes_.data(), bytes_.size(), nullptr),
               LZEND_ERROR_MISSING_BASE, "'monday'");
  const scratch_directory here;
  here.put("base", base);
  for (const bool by_path : {false, true}) {
    lzend_archive_free(std::exchange(archive_, nullptr));
    lzend_options_free(options_);
    EXPECT_OK(lzend_options_new(&options_));
    EXPECT_OK(by_path
                  ? lzend_options_add_base_path(options_, (here / "base").c_str())
                  : lzend_options_add_base_callback(options_, read_string, &base, base.size(), ""));
    open_bytes();
    EXPECT_EQ(file("again"), text_);
    std::string back;
    EXPECT_EQ(decode_to(back), LZEND_END);
    EXPECT_EQ(back, text_);
  }
}

TEST_F(CInterface, GivesTheGreedyPhrases) {
  std::vector<phrase> found;
  const auto keep = [](void* all, uint64_t length, uint64_t source, unsigned char byte) {
    static_cast<std::vector<phrase>*>(all)->push_back({length, source, byte});
    return 0;
  };
  lzend_parser* parser = nullptr;
  EXPECT_OK(lzend_options_set_level(options_, 5));
  EXPECT_OK(lzend_parser_new(&parser, keep, &found, options_));
  const std::string text = random_text(1, 2000, 3);
  EXPECT_OK(lzend_parser_write(parser, text.data(), text.size()));
  EXPECT_OK(lzend_parser_finish(parser));
  lzend_parser_free(parser);
  EXPECT_EQ(expand(found), text);
  EXPECT_EQ(found.size(), brute_force(text, no_limit).size());
}

TEST_F(CInterface, BadDataIsAStatus) {
  store_tar();
  std::string text;
  bytes_[bytes_.size() / 4] ^= 1;
  EXPECT_FAILS(decode_to(text), LZEND_ERROR_DAMAGED, "damaged");
  open_bytes();
  text.resize(text_.size());
  EXPECT_FAILS(lzend_archive_read(archive_, 0, text.data(), text.size()), LZEND_ERROR_DAMAGED,
               "byte");
  lzend_archive_free(std::exchange(archive_, nullptr));
  bytes_.resize(100);
  EXPECT_FAILS(decode_to(text), LZEND_ERROR_TRUNCATED, "truncated");
  EXPECT_FAILS(lzend_archive_open_memory(&archive_, text_.data(), text_.size(), nullptr),
               LZEND_ERROR_WRONG_FORMAT, "not an lzend archive");
  EXPECT_EQ(lzend_archive_open_path(&archive_, "/no\nwhere", nullptr), LZEND_ERROR_IO);
  EXPECT_EQ(errno, ENOENT);
  EXPECT_STREQ(lzend_message(), "cannot open '/no\\nwhere': No such file or directory");
  std::thread([] { EXPECT_STREQ(lzend_message(), ""); }).join();
}

TEST_F(CInterface, CallbacksFailStopAndWarn) {
  bytes_ = encode(text_, at_level(3));
  int stop = 0;
  EXPECT_OK(lzend_options_set_stop_callback(
      options_, [](void* flag) { return *static_cast<int*>(flag); }, &stop));
  EXPECT_OK(lzend_archive_open_callback(&archive_, read_string, &bytes_, bytes_.size(), options_));
  std::string back(text_.size(), '\0');
  const auto read = [&] { return lzend_archive_read(archive_, 0, back.data(), back.size()); };
  std::string away = std::exchange(bytes_, {});
  EXPECT_FAILS(read(), LZEND_ERROR_CALLBACK, "the read callback has returned 5");
  bytes_ = away;
  stop = 1;
  EXPECT_FAILS(read(), LZEND_ERROR_STOPPED, "stopped");
  stop = 0;
  EXPECT_OK(read());
  EXPECT_EQ(back, text_);

  std::string said;
  const auto hear = [](void* out, const char* text) { *static_cast<std::string*>(out) += text; };
  EXPECT_OK(lzend_options_set_warning_callback(options_, hear, &said));
  EXPECT_OK(lzend_writer_open_callback(
      &writer_, [](void*, const void*, size_t) -> int { throw 1; }, nullptr, options_));
  EXPECT_OK(lzend_writer_set_source(writer_, LZEND_SOURCE_GZIP));
  add("a", compressed(compression::gzip, "text") + "garbage");
  EXPECT_NE(said.find("trailing garbage"), std::string::npos);
  EXPECT_FAILS(lzend_writer_finish(writer_), LZEND_ERROR_CALLBACK, "thrown");
}

TEST_F(CInterface, AStopConcernsOnlyItsOwnHandle) {
  struct shared {
    int stop;
    lzend_writer* other;
  } both{0, nullptr};
  EXPECT_OK(lzend_options_set_stop_callback(
      options_, [](void* own) { return static_cast<shared*>(own)->stop; }, &both));
  store_tar();
  EXPECT_OK(lzend_writer_open_memory(&writer_, nullptr));
  both.other = writer_;
  const auto write_other = [](void* own, const lzend_entry* /*entry*/) {
    static_cast<shared*>(own)->stop = 1;
    EXPECT_OK(lzend_writer_write(static_cast<shared*>(own)->other, "a", 1));
    return 0;
  };
  EXPECT_EQ(lzend_archive_list(archive_, nullptr, 0, write_other, &both), LZEND_ERROR_STOPPED);
  finish();
}

TEST_F(CInterface, BadArgumentsAreAStatus) {
  EXPECT_STREQ(lzend_status_name(LZEND_OK), "LZEND_OK");
  EXPECT_STREQ(lzend_status_name(LZEND_ERROR_IO), "LZEND_ERROR_IO");
  constexpr lzend_status bad = LZEND_ERROR_BAD_ARGUMENT;
  store_tar();
  EXPECT_FAILS(lzend_options_set_level(options_, -1), bad, "from 1 to 9");
  EXPECT_FAILS(lzend_options_set_limit(options_, 0), bad, "at least 1");
  EXPECT_FAILS(lzend_options_set_threads(nullptr, 1), bad, "NULL");
  EXPECT_FAILS(lzend_options_add_base_path(options_, nullptr), bad, "NULL");
  EXPECT_FAILS(lzend_writer_open_memory(nullptr, nullptr), bad, "NULL");
  EXPECT_FAILS(lzend_writer_open_path(&writer_, nullptr, LZEND_MODE_CREATE, nullptr), bad, "NULL");
  EXPECT_FAILS(lzend_writer_open_callback(&writer_, nullptr, nullptr, nullptr), bad, "NULL");
  EXPECT_FAILS(lzend_writer_write(nullptr, "a", 1), bad, "NULL");
  EXPECT_FAILS(lzend_decoder_run(nullptr, nullptr, nullptr, 0), bad, "NULL");
  EXPECT_FAILS(lzend_archive_read(archive_, 0, nullptr, 1), bad, "NULL");
  EXPECT_FAILS(lzend_archive_list(archive_, nullptr, 8, keep_name, nullptr), bad, "flag");
  EXPECT_FAILS(lzend_archive_search(archive_, "", 0, nullptr, 0, keep_match, nullptr), bad,
               "empty");
  EXPECT_OK(lzend_options_set_memory(options_, 1000));
  EXPECT_OK(lzend_writer_open_memory(&writer_, options_));
  EXPECT_OK(lzend_writer_write(writer_, "a", 1));
  EXPECT_FAILS(lzend_writer_finish(writer_), LZEND_ERROR_OUT_OF_MEMORY, "needs");
}

}  // namespace
}  // namespace lzend::testing
