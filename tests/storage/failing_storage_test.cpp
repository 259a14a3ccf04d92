// A storage fails at its first call, then at its second, and so on, under every way of reading.
#include <gtest/gtest.h>
#include <unistd.h>

#include <atomic>
#include <filesystem>
#include <fstream>
#include <set>
#include <thread>

#include "access/behind_archive.hpp"
#include "format/frame_loader.hpp"
#include "support/collections.hpp"
#include "support/searching.hpp"

namespace lzend::testing {
namespace {

enum class mishap { throws_its_own, throws_damage, throws_refusal, reads_short, claims_more };

struct own_failure {};

class failing_storage final : public storage {
 public:
  failing_storage(std::string_view bytes, mishap kind, std::uint64_t failing_call)
      : bytes_(bytes), kind_(kind), failing_call_(failing_call) {}

  [[nodiscard]] std::uint64_t size() const override {
    throw_if_due();
    return bytes_.size();
  }

  std::size_t read(std::uint64_t offset, char* buffer, std::size_t length) const override {
    expect_within(offset, length);
    std::fill_n(buffer, length, '?');  // A read that fails may leave anything.
    throw_if_due();
    if (throws() || !is_due()) return bytes_.copy(buffer, length, offset);
    return kind_ == mishap::reads_short ? bytes_.copy(buffer, length / 2, offset) : length + 1;
  }

  void will_read(std::uint64_t offset, std::uint64_t length) const override {
    expect_within(offset, length);
    throw_if_due();
  }

  [[nodiscard]] bool has_failed() const { return calls_ > failing_call_; }

 private:
  [[nodiscard]] bool throws() const { return kind_ <= mishap::throws_refusal; }
  [[nodiscard]] bool is_due() const { return calls_++ == failing_call_; }

  void throw_if_due() const {
    if (!throws() || !is_due()) return;
    if (kind_ == mishap::throws_its_own) throw own_failure();
    if (kind_ == mishap::throws_refusal) throw memory_error("work elsewhere", 2, 1);
    throw data_error(errc::damaged, "damage elsewhere", 0);
  }
  void expect_within(std::uint64_t offset, std::uint64_t length) const {
    EXPECT_TRUE(length != 0 && offset < bytes_.size() && length <= bytes_.size() - offset);
  }

  std::string_view bytes_;
  mishap kind_;
  std::uint64_t failing_call_;
  mutable std::atomic<std::uint64_t> calls_ = 0;
};

std::string extracted_text(const contents& all) {
  const std::filesystem::path folder =
      ::testing::TempDir() + "lzend-storage-" + std::to_string(getpid());
  const auto remove = [&](void* /*none*/) { std::filesystem::remove_all(folder); };
  const std::shared_ptr<void> remover(nullptr, remove);
  extract(all, {.inside = selection::depth::everywhere}, {.directory = folder});
  std::map<std::string, std::string> files;
  for (const auto& next : std::filesystem::recursive_directory_iterator(folder)) {
    if (next.is_regular_file())
      std::getline(std::ifstream(next.path()), files[next.path()], '\xFF');
  }
  std::string out;
  for (const auto& [path, text] : files) out += path + text;
  return out;
}

using way_of_reading = void (*)(const archive&, std::string& out);

const std::map<std::string, way_of_reading>& ways_of_reading() {
  static const std::map<std::string, way_of_reading> ways = {
      {"short reads",
       [](const archive& source, std::string& out) {
         for (std::uint64_t left = source.size(); left > 700; left -= 700)
           out += source.read(left - 30, 20);
       }},
      {"one copy", [](const archive& source,
                      std::string& out) { source.copy(0, source.size(), append_to(out)); }},
      {"decode", [](const archive& source, std::string& out) { source.decode(append_to(out)); }},
      {"load",
       [](const archive& source, std::string& out) {
         source.load();
         out = source.read(1, source.size() - 1);
       }},
      {"phrases",
       [](const archive& source, std::string& out) {
         out = expand({source.begin(), source.end()});
       }},
      {"hashes",
       [](const archive& source, std::string&) {
         check_hashes(source, {5, 5});
       }},
      {"files",
       [](const archive& source, std::string& out) {
         const contents all(source);
         all.select({.inside = selection::depth::everywhere}, [&](const selected_file& next) {
           out += next.file.name + all.read(next.file);
           return true;
         });
       }},
      {"extract",
       [](const archive& source, std::string& out) { out = extracted_text(contents(source)); }},
      {"regions",
       [](const archive& source, std::string& out) {
         const member& genome = source.find("genome");
         const fasta_index index(source, {genome.offset, genome.size});
         index.print(*index.find("one:70-900"), index.fai(), append_to(out));
       }},
      {"strings",
       [](const archive& source, std::string& out) {
         find_string(source, string_finder("ab"), [&](std::uint64_t offset) {
           out += std::to_string(offset) + ' ';
           return true;
         });
       }},
      {"lines",
       [](const archive& source, std::string& out) {
         simple_matcher matcher("ab", false, true);
         transcript lines;
         search_lines(contents(source), matcher, lines, {.numbers = true});
         out = lines.text;
       }},
      {"rewrite",
       [](const archive& source, std::string& out) {
         source.rewrite(append_to(out), {.parse_again = at_level(1)});
       }},
      {"convert", [](const archive& source,
                     std::string& out) { source.convert(format::lzend, append_to(out)); }},
      {"salvage",
       [](const archive& source, std::string& out) {
         const contents left(source);
         const damage_report report = find_damage(left);
         for (const damaged_member& next : report.members) {
           for (const std::string& path : next.files) out += path;
         }
         salvage(left, report, append_to(out));
       }},
  };
  return ways;
}

constexpr std::string_view refusal = "refused: ";

/// What a way of reading gives, with the error that the archive or the budget causes, if any.
std::string outcome(way_of_reading read, const archive& source) {
  std::string out;
  try {
    read(source, out);
  } catch (const error& problem) {
    if (problem.cause() == errc::io) throw;
    out.insert(0, std::string(refusal) + problem.what());
  }
  return out;
}

struct stored_case {
  std::string bytes;
  archive_options options = {0, nullptr, 2};
  bool is_recovered = false;
};

/// Returns false once the way of reading makes fewer calls than that.
bool survives(const stored_case& stored, way_of_reading read, const std::string& wanted,
              mishap kind, std::uint64_t call) {
  const auto bytes = std::make_shared<failing_storage>(stored.bytes, kind, call);
  std::optional<archive> source;
  const auto attempt = [&] {
    if (!source) {
      source = stored.is_recovered ? archive::recover_storage(bytes, stored.options)
                                   : archive::from_storage(bytes, stored.options);
    }
    EXPECT_TRUE(outcome(read, *source) == wanted);
  };
  try {
    attempt();
    EXPECT_FALSE(bytes->has_failed()) << "a failure went unreported";
    return false;
  } catch (const own_failure&) {
    EXPECT_EQ(kind, mishap::throws_its_own);
  } catch (const error& problem) {
    EXPECT_EQ(problem.cause(), errc::io) << problem.what();
    EXPECT_NE(kind, mishap::throws_its_own);
  }
  EXPECT_TRUE(bytes->has_failed());
  attempt();
  return true;
}

/// The `refused` ways end in an error of their own on this archive, even if no call fails.
void fail_each_call(const stored_case& stored, const std::set<std::string>& refused = {}) {
  for (const auto& [name, read] : ways_of_reading()) {
    const std::string wanted =
        outcome(read, stored.is_recovered ? archive::recover_bytes(stored.bytes, stored.options)
                                          : archive::from_bytes(stored.bytes, stored.options));
    EXPECT_EQ(wanted.starts_with(refusal), refused.contains(name)) << name << wanted.substr(0, 99);
    for (const mishap kind : {mishap::throws_its_own, mishap::throws_damage, mishap::throws_refusal,
                              mishap::reads_short, mishap::claims_more}) {
      std::uint64_t call = 0;
      for (bool goes_on = true; goes_on && !::testing::Test::HasFatalFailure(); ++call) {
        SCOPED_TRACE(name + ", at call " + std::to_string(call));
        goes_on = survives(stored, read, wanted, kind, call);
      }
      ASSERT_GT(call, 2U);
    }
  }
}

std::vector<named_text> members_of_each_kind() {
  std::vector<named_text> files;
  for (std::uint64_t i = 0; i < 3; ++i)
    files.push_back({"top/" + std::to_string(i), edited_lines(i % 2, 700)});
  return {{"tar", tar_of(files)}, {"genome", ">one\n" + wrapped(random_bases(1, 1500), 60)}};
}

std::string packed_in_blocks(std::uint64_t literals, bool unwrap = false) {
  parser_options options = at_level(1);
  options.unwrap = unwrap;
  const auto shrink = [=](auto& /*sizes*/, auto& blocks) { blocks = {literals, 6}; };
  return pack_members(members_of_each_kind(), {.shrink = shrink}, options);
}

std::string parsed_greedily(format to) {
  std::string out;
  archive_builder builder(append_to(out), {}, to);
  for (const named_text& next : members_of_each_kind()) {
    builder.write(next.text);
    builder.add_member(next.name, next.text.size());
  }
  builder.finish();
  return out;
}

TEST(FailingStorage, OfAPackedArchive) { fail_each_call({packed_in_blocks(600)}); }

TEST(FailingStorage, OfAPackedArchiveThatIsReadByWindows) {
  const std::string bytes = packed_in_blocks(900, true);
  const std::uint64_t too_little = archive::from_bytes(bytes).info().decode_memory - 1;
  fail_each_call({bytes, {too_little, nullptr, 1}},
                 {"convert", "load", "phrases", "rewrite", "salvage"});
}

TEST(FailingStorage, OfPhrases) {
  fail_each_call({parsed_greedily(format::lzend)});
  fail_each_call({parsed_greedily(format::toolkit)}, {"regions"});
}

TEST(FailingStorage, OfConcatenatedArchivesWithATornOne) {
  const std::string packed = packed_in_blocks(3000);
  fail_each_call({encode("first") + std::string(40, '\0') + packed + packed.substr(0, 100),
                  {0, [](const std::string& /*warning*/) {}, 2}});
}

TEST(FailingStorage, OfADamagedArchive) {
  std::set<std::string> refused = {"convert", "decode",   "extract", "files",       "lines",
                                   "load",    "one copy", "rewrite", "short reads", "strings"};
  std::string bytes = packed_in_blocks(900);
  const detail::packed_frame blocks = *detail::packed_map(archive::from_bytes(bytes), 0);
  bytes[blocks.literal_blocks[0].offset + 20] ^= 1;
  ASSERT_FALSE(find_damage(contents(archive::recover_bytes(bytes))).members.at(0).files.empty());
  fail_each_call({.bytes = bytes, .is_recovered = true}, refused);

  bytes = parsed_greedily(format::lzend);
  bytes[bytes.size() / 3] ^= 1;
  refused.insert("regions");
  fail_each_call({.bytes = bytes, .is_recovered = true}, refused);
}

TEST(FailingStorage, UnderOneThreadFailsNoOther) {
  const std::string text = random_text(1, 400'000);
  const auto shrink = [](auto& /*sizes*/, auto& blocks) { blocks = {100'000, 300}; };
  const std::string bytes = pack(text + text, at_level(1), {.shrink = shrink});
  int all_failures = 0;
  for (std::uint64_t call = 12; call < 24; ++call) {
    const auto failing = std::make_shared<failing_storage>(bytes, mishap::reads_short, call);
    const archive source = archive::from_storage(failing, {0, nullptr, 2});
    std::atomic<int> failures = 0;
    const auto read = [&] {
      const auto cause =
          cause_of([&] { EXPECT_TRUE(source.read(0, source.size()) == text + text); });
      EXPECT_EQ(cause.value_or(errc::io), errc::io);
      failures += cause ? 1 : 0;
    };
    {
      const std::array<std::jthread, 3> threads{std::jthread(read), std::jthread(read),
                                                std::jthread(read)};
    }
    EXPECT_EQ(failures, failing->has_failed() ? 1 : 0);
    all_failures += failures;
  }
  EXPECT_GT(all_failures, 0);
}

TEST(Storage, ThatIsNullIsRefused) {
  EXPECT_EQ(cause_of([] { return archive::from_storage(nullptr); }), errc::bad_argument);
}

TEST(Storage, HearsOfTheBlocksOfLiteralsBeforeTheyAreRead) {
  struct logging_storage final : storage {
    [[nodiscard]] std::uint64_t size() const override { return bytes.size(); }
    std::size_t read(std::uint64_t offset, char* buffer, std::size_t length) const override {
      (told.contains(offset) ? foretold : untold) += length;
      return bytes.copy(buffer, length, offset);
    }
    void will_read(std::uint64_t offset, std::uint64_t /*length*/) const override {
      told.insert(offset);
    }
    std::string bytes;
    mutable std::set<std::uint64_t> told;
    mutable std::uint64_t foretold = 0;
    mutable std::uint64_t untold = 0;
  };
  const auto logged = std::make_shared<logging_storage>();
  const auto shrink = [](auto& /*sizes*/, auto& blocks) { blocks = {20'000, 300}; };
  logged->bytes = pack(random_text(1, 400'000), at_level(1), {.shrink = shrink});
  std::ignore = archive::from_storage(logged, {0, nullptr, 1}).read(100'000, 30'000);
  EXPECT_GT(logged->foretold, 30'000U);
  EXPECT_LT(logged->foretold, 70'000U);
  EXPECT_LT(logged->untold, 2000U);
}

TEST(OwnStorage, IsAskedForItsSizeOnce) {
  struct counting final : storage {
    [[nodiscard]] std::uint64_t size() const override {
      ++asked;
      return bytes.size();
    }
    std::size_t read(std::uint64_t offset, char* buffer, std::size_t length) const override {
      return bytes.copy(buffer, length, offset);
    }
    std::string bytes;
    mutable int asked = 0;
  };
  const std::string text = "an archive, or a plain file";
  std::string packed;
  make_encoder({.level = 1})->pump(text, true, append_to(packed));
  for (const std::string& bytes : {packed, text}) {
    const auto own = std::make_shared<counting>();
    own->bytes = bytes;
    EXPECT_EQ(open_any_storage(own, {}, {}).source.read(0, text.size()), text);
    EXPECT_EQ(own->asked, 1);
  }
}

}  // namespace
}  // namespace lzend::testing
