// Appends to the file itself, and what a crash leaves of them.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "support/collections.hpp"

namespace lzend::testing {
namespace {

class InPlace : public ::testing::Test {
 protected:
  // A file in memory makes the many syncs cheap.
  InPlace() {
    std::string name =
        std::filesystem::is_directory("/dev/shm") ? "/dev/shm/" : ::testing::TempDir();
    name += "lzend-XXXXXX";
    close(mkstemp(name.data()));
    path_ = name;
    put(old_);
  }
  ~InPlace() override { std::filesystem::remove(path_); }

  void put(std::string_view bytes) const { std::ofstream(path_, std::ios::binary) << bytes; }
  [[nodiscard]] std::string get() const {
    std::stringstream bytes;
    bytes << std::ifstream(path_, std::ios::binary).rdbuf();
    return bytes.str();
  }
  [[nodiscard]] archive_appender appender(int level = 0) const {
    return {path_, {at_level(level)}, extra_options().set_in_place(true)};
  }
  /// Without a name, it adds no member.
  // NOLINTNEXTLINE(modernize-use-nodiscard)
  torn_end add(const std::string& text, const std::string& name = "") const {
    archive_appender out = appender();
    out.write(text);
    if (!name.empty()) out.add_member(name, text.size());
    out.finish();
    return out.torn();
  }

  /// `zeros` says that the file has its whole size, as it may after a power cut.
  void tear_everywhere(const std::string& text, const std::string& name, bool zeros) const {
    put(old_);
    add(text, name);
    const std::string whole = get();
    for (std::size_t size = old_.size() + 1; size < whole.size(); ++size) {
      SCOPED_TRACE(size - old_.size());
      std::string torn = whole.substr(0, size);
      if (zeros) torn.resize(whole.size());
      if (torn == whole) continue;
      expect_old_text(torn);
      put(torn);
      const torn_end found = add("");
      const bool is_whole =
          torn.starts_with(whole.substr(0, whole.size() - detail::archive_end::size));
      ASSERT_EQ(std::tuple(found.offset, found.size, found.is_completed),
                std::tuple(old_.size(), torn.size() - old_.size(), is_whole));
      ASSERT_TRUE(get() == (is_whole ? whole : old_));
    }
  }

  void expect_old_text(const std::string& torn) const {
    std::uint64_t offset = 0;
    const archive source =
        archive::open_bytes(torn, archive::recovery::if_damaged, {.threads = 1},
                            extra_options().set_on_torn_append(
                                [&](const data_error& tear) { offset = tear.offset(); }));
    ASSERT_EQ(offset, old_.size());
    ASSERT_EQ(source.read(0, source.size()), text_);
    ASSERT_EQ(cause_of([&] { archive::from_bytes(torn); }), errc::truncated);
  }

  void expect_refused(const std::string& bytes) const {
    put(bytes);
    EXPECT_THROW(add("more"), data_error);
    EXPECT_TRUE(get() == bytes);
  }

  std::string text_ = random_text(1, 2000);
  std::string old_ = encode(text_, at_level(1));
  std::string path_;
};

TEST_F(InPlace, AddsTheIncrementAndChangesNothingElse) {
  const std::string more = text_ + "more";
  EXPECT_EQ(add(more, "b").size, 0U);
  std::string increment;
  archive_builder out(append_to(increment), {}, format::lzend, 0,
                      extra_options().set_bases(
                          base_list().add(std::make_shared<detail::memory_storage>(old_), path_)));
  out.write(more);
  out.add_member("b", more.size());
  out.finish();
  EXPECT_TRUE(get() == old_ + increment);
  add("", "empty");
  add(more + '!', "c");
  EXPECT_LT(get().size(), old_.size() + 1000);
  EXPECT_EQ(decode(get()), text_ + more + more + '!');
  EXPECT_EQ(cause_of([&] { add("again", "b"); }), errc::bad_argument);
}

TEST_F(InPlace, SurvivesATearAtEveryByte) {
  for (const bool zeros : {false, true}) {
    tear_everywhere(text_ + random_text(2, 100), "name", zeros);
    tear_everywhere("", "empty", zeros);
  }
}

TEST_F(InPlace, SurvivesATearInTextThatHoldsArchives) {
  const std::string inner = encode(random_text(3, 1500), at_level(1));
  const auto tear_held = [&](const std::string& text, const std::string& name, bool zeros) {
    tear_everywhere(text, name, zeros);
    EXPECT_NE(get().find("ends"), std::string::npos);
  };
  const std::string noise = random_text(4, 100);
  tear_held(inner, "inner", false);
  tear_held(noise + inner + encode("greedy") + std::string(9, '\0') + '!', "", true);
  tear_held(noise + inner + noise, "", false);
  // These ends tell of starts that are not there.
  tear_held(inner.substr(100) + noise, "", false);
  tear_everywhere(old_ + noise, "itself", false);
}

TEST_F(InPlace, SurvivesATearInACatalogue) {
  tear_everywhere(">record\n" + wrapped(std::string(1'200'000, 'A'), 60), "g.fa", false);
  EXPECT_NE(get().find(detail::archive_signature(detail::file_format::version_2), old_.size() + 1),
            std::string::npos);
}

TEST_F(InPlace, DropsNoSoundArchiveAndNothingThatIsNoIncrement) {
  add(random_text(2, 3000));
  const std::string whole = get();
  const std::string other = encode("other", at_level(1));
  for (const std::size_t size :
       {old_.size() + 3, old_.size() + 20, old_.size() + 500, whole.size() - 30,
        whole.size() - detail::archive_end::size, whole.size() - 1}) {
    SCOPED_TRACE(size);
    expect_refused(whole.substr(0, size) + other);
    expect_refused(whole.substr(0, size) + other + other.substr(0, 30));
  }
  expect_refused(old_ + old_.substr(0, 500));
  expect_refused(old_ + encode("greedy").substr(0, 20));
  std::string damaged = encode(random_text(3, 9000), at_level(1)).substr(0, 8000);
  expect_refused(old_ + damaged.replace(19, 400, 400, '\0'));
  expect_refused(old_ + damaged.substr(0, 1000));
  expect_refused(old_ + "other data");
  expect_refused(old_.substr(0, old_.size() - 1));
}

TEST_F(InPlace, DropsAnAppendWithAHole) {
  const std::string inner = encode(random_text(3, 5000), at_level(1));
  add(tar_of({{"noise", random_text(2, 9000)}, {"inner", inner}}), "tar");
  std::string torn = get();
  torn.resize(torn.size() - detail::archive_end::size);
  put(torn.replace(4096, 4096, 4096, '\0'));
  expect_old_text(torn);
  EXPECT_FALSE(add("more").is_completed);
  EXPECT_EQ(decode(get()), text_ + "more");
}

TEST_F(InPlace, IsHiddenUntilItIsWholeAndIsCutBackIfAbandoned) {
  const archive before(path_);
  const std::string more = random_text(2, 9 * detail::mebibyte);
  for (const bool finishes : {false, true}) {
    {
      archive_appender out = appender();
      out.write(more);
      ASSERT_GT(std::filesystem::file_size(path_), detail::mebibyte);
      EXPECT_EQ(archive(path_).size(), text_.size());
      if (finishes) out.finish();
    }
    EXPECT_EQ(get() == old_, !finishes);
    EXPECT_EQ(before.read(0, before.size()), text_);
  }
  EXPECT_EQ(archive(path_).size(), text_.size() + more.size());
}

TEST_F(InPlace, LeavesAloneWhatAnotherProgramHasWritten) {
  archive_appender out = appender();
  out.write("more");
  std::ofstream(path_, std::ios::app | std::ios::binary) << old_;
  EXPECT_EQ(cause_of([&] { out.finish(); }), errc::io);
  EXPECT_TRUE(get() == old_ + old_);

  archive_appender late = appender();
  late.write("more");
  std::filesystem::remove(path_);
  put(old_);
  EXPECT_EQ(cause_of([&] { late.finish(); }), errc::io);
}

TEST_F(InPlace, NeedsALevel) {
  for (const std::string& bytes : {encode("greedy"), std::string()}) {
    put(bytes);
    EXPECT_EQ(cause_of([&] { add("more"); }), errc::bad_argument);
  }
  appender(1).finish();
  add("one");
  add("two");
  EXPECT_EQ(decode(get()), "onetwo");
}

}  // namespace
}  // namespace lzend::testing
