#include <gtest/gtest.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <lzend/file.hpp>
#include <lzend/text.hpp>

#include <fstream>
#include <random>
#include <set>

#include "base/control_group.hpp"
#include "base/memory_budget.hpp"
#include "base/probe_table.hpp"

namespace lzend::detail {
namespace {

struct number_slot {
  u64 value;
  [[nodiscard]] bool empty() const { return value == 0; }
  [[nodiscard]] u32 hash() const { return static_cast<u32>(value >> 32); }
};

TEST(CopyBytes, CopiesExactlySoManyAcrossItsPieces) {
  std::string source(7000, '\0');
  for (u64 i = 0; i < source.size(); ++i) source[i] = static_cast<char>(1 + i % 251);
  for (u64 count = 0; count <= source.size(); ++count) {
    std::string target(count + 2, '\0');
    copy_bytes(as_bytes(&target[1]), as_bytes(source.data()), count);
    ASSERT_EQ(target, '\0' + source.substr(0, count) + '\0') << count;
  }
}

TEST(ProbeTable, KeepsItsSlotsThroughGrowthAndErasure) {
  memory_account account(64 * mebibyte);
  probe_table<number_slot> table(account, 8);
  const auto find = [&](u64 value) {
    return table.find(number_slot{value}.hash(), [&](auto slot) { return slot.value == value; });
  };
  std::mt19937_64 random(1);
  std::set<u64> kept;
  std::set<u64> erased;
  for (u64 i = 0; i < 60000; ++i) {
    // Some crowd at both ends of the table, where runs wrap around and growth must wait.
    const u64 value = i % 200 == 0 ? i + 1 : i % 200 == 1 ? ~i : random() | 1;
    table.make_room(1);
    table.insert({value});
    (i % 3 == 0 ? erased : kept).insert(value);
  }
  for (const u64 value : erased) table.erase(find(value));
  for (const u64 value : kept) ASSERT_EQ(table[find(value)].value, value);
  for (const u64 value : erased) ASSERT_TRUE(table[find(value)].empty());
}

TEST(PageArray, GrowsWithItsContentAndWithinItsBudget) {
  memory_account account(16 * mebibyte);
  {
    page_array<u64> array(account);
    for (u64 i = 0; i < 1'000'000; ++i) {
      array.make_room(i + 1);
      ASSERT_EQ(array[i], 0U);
      array[i] = i;
    }
    EXPECT_THROW(array.grow(3'000'000), over_budget);
    for (u64 i = 0; i < 1'000'000; ++i) ASSERT_EQ(array[i], i);
    EXPECT_EQ(account.used(), array.capacity() * sizeof(u64));
  }
  EXPECT_EQ(account.used(), 0U);
}

/// The fewest page faults that it takes to write to the second half of a new huge page.
template <class NewPage>
long fewest_faults(NewPage new_page) {
  long fewest = std::numeric_limits<long>::max();
  for (int attempt = 0; attempt < 5; ++attempt) {
    u8* page = new_page();
    rusage before{};
    rusage after{};
    getrusage(RUSAGE_THREAD, &before);
    std::memset(page + mebibyte, 1, mebibyte);
    getrusage(RUSAGE_THREAD, &after);
    fewest = std::min(fewest, after.ru_minflt - before.ru_minflt);
  }
  return fewest;
}

TEST(PageArray, StartsOnAHugePageWhereTheSystemGivesThem) {
  constexpr u64 huge = page_block::huge_page;
  constexpr u64 room = 6 * huge;
  auto* range = static_cast<u8*>(
      mmap(nullptr, room, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  ASSERT_NE(range, MAP_FAILED);
  madvise(range, room, MADV_HUGEPAGE);
  u8* next = range + (0 - reinterpret_cast<std::uintptr_t>(range)) % huge;
  const long plain = fewest_faults([&] { return std::exchange(next, next + huge); });
  munmap(range, room);

  memory_account account(no_budget);
  page_array<u8> array(account);
  for (const u64 first_size : {u64{0}, kibibyte, mebibyte}) {
    const long own = fewest_faults([&] {
      array.reset(first_size);
      array.grow(huge);
      return array.data();
    });
    EXPECT_LT(own, plain + 128) << "after " << first_size << " bytes";
  }
}

TEST(MemoryBudget, TakesTheTightestControlGroupOfEitherVersion) {
  const auto root =
      std::filesystem::path(::testing::TempDir()) / ("groups" + std::to_string(getpid()));
  const auto put = [&](const char* path, const char* text) {
    std::filesystem::create_directories((root / path).parent_path());
    std::ofstream(root / path) << text;
  };
  put("unified", "0::/outer/inner\n");
  put("outer/inner/memory.max", "max\n");
  put("outer/memory.max", "5000\n");
  put("legacy", "3:cpu:/other\n4:blkio,memory:/job\n");
  put("memory/job/memory.limit_in_bytes", "7000\n");
  put("memory/other/memory.limit_in_bytes", "10\n");
  EXPECT_EQ(control_group_limit(root / "unified", root), 5000U);
  put("outer/inner/memory.high", "4000\n");
  EXPECT_EQ(control_group_limit(root / "unified", root), 4000U);
  EXPECT_EQ(control_group_limit(root / "legacy", root), 7000U);
  EXPECT_EQ(control_group_limit(root / "absent", root), ~u64{0});
  put("memory/job/memory.stat", "cache 1\nhierarchical_memory_limit 6000\nrss 2\n");
  EXPECT_EQ(control_group_limit(root / "legacy", root), 6000U);
  put("contained", "3:memory:/docker/abc/job\n");
  EXPECT_EQ(control_group_limit(root / "contained", root), 6000U);
  put("contained", "3:memory:/docker/abc\n");
  put("memory/memory.stat", "hierarchical_memory_limit 9000\n");
  EXPECT_EQ(control_group_limit(root / "contained", root), 9000U);
  put("outer/cpu.max", "250000 100000\n");
  put("outer/inner/cpu.max", "max 100000\n");
  put("cpu/other/cpu.cfs_quota_us", "50000\n");
  put("cpu/other/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(control_group_cores(root / "unified", root), 3U);
  EXPECT_EQ(control_group_cores(root / "legacy", root), 1U);
  std::filesystem::remove_all(root);
}

// A class that an old program derives from it has its own members right behind these.
TEST(PendingFile, TakesNoMoreRoomThanInRelease3) {
  struct with_count : pending_file {
    int count;
  };
  EXPECT_EQ(sizeof(with_count),
            2 * sizeof(std::string) + sizeof(temporary_callback) + 2 * sizeof(int));
}

TEST(Version, IsTheSameInTheHeaderAndTheLibrary) {
  EXPECT_EQ(version(), std::to_string(LZEND_VERSION_NUMBER / 10000) + '.' +
                           std::to_string(LZEND_VERSION_NUMBER / 100 % 100) + '.' +
                           std::to_string(LZEND_VERSION_NUMBER % 100));
}

TEST(Names, AreEscapedWithoutLoss) {
  const std::string name = "a\\b\n\t\x1B\"\xC3\xA9\xFF\xC2\x9B\xC0\x80\xED\xA0\x80";
  EXPECT_EQ(printable(name), "a\\\\b\\n\\t\\x1b\"\xC3\xA9\\xff\\xc2\\x9b\\xc0\\x80\\xed\\xa0\\x80");
  EXPECT_EQ(json_string(name),
            "\"a\\\\b\\n\\t\\u001b\\\"\xC3\xA9\\udcff\\u009b\\udcc0\\udc80\\udced\\udca0\\udc80\"");
}

}  // namespace
}  // namespace lzend::detail
