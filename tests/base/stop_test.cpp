// Stopping. These count checks and never read a clock; tests/bench/stopping.cpp has the times.
#include <unistd.h>

#include <thread>

#include "base/jobs.hpp"
#include "support/collections.hpp"
#include "support/compressed.hpp"
#include "support/scratch.hpp"

namespace lzend::testing {
namespace {

/// Runs `work`, and stops it at the check with this number. Returns whether it came to that.
template <class Work>
bool stops_at(std::uint64_t check, Work work) {
  std::uint64_t checks = 0;
  try {
    const stop_scope scope([&] { return checks++ == check; });
    work();
  } catch (const stopped&) {
    EXPECT_EQ(checks, check + 1);
    return true;
  }
  EXPECT_LE(checks, check) << "a stop was swallowed";
  return false;
}

template <class Work>
std::uint64_t checks_in(Work work) {
  std::uint64_t checks = 0;
  const stop_scope scope([&] { return ++checks == 0; });
  work();
  return checks;
}

/// Every one at first, and then ever fewer.
std::uint64_t later_check(std::uint64_t check) { return check + 1 + check / 6; }

extra_options already_stopped() {
  std::stop_source source;  // NOLINT(misc-const-correctness)
  source.request_stop();
  return extra_options().set_stop_token(source.get_token());
}

TEST(Stop, ScopesNestAndEnd) {
  std::stop_source outer;
  {
    const stop_scope first(outer.get_token());
    const stop_scope second([] { return false; });
    EXPECT_EQ(decode(encode("text")), "text");
    outer.request_stop();
    EXPECT_THROW(encode("text"), stopped);
    std::thread([] { EXPECT_EQ(decode(encode("text")), "text"); }).join();
  }
  EXPECT_EQ(decode(encode("text")), "text");
}

TEST(Stop, TheCallbackMayUseTheLibrary) {
  const stop_scope scope([] { return decode(encode("text")) != "text"; });
  EXPECT_EQ(decode(encode("other")), "other");
}

TEST(Stop, AllThatTakesExtraOptionsHeedsTheirToken) {
  const scratch_directory here;
  const std::string bytes = pack_members(random_members(1, 5000), {}, at_level(3));
  here.put("a", bytes);
  const extra_options extra = already_stopped();
  const archive sound = archive::from_bytes(bytes);
  std::string out;
  EXPECT_THROW(archive_builder(append_to(out), {}, format::lzend, 5, extra).write("a"), stopped);
  EXPECT_THROW(archive_encoder(at_level(1), extra).pump("a", true, append_to(out)), stopped);
  EXPECT_THROW(run_codec(*make_decoder_with({}, extra), bytes), stopped);
  EXPECT_THROW(parser([](const phrase&) {}, {}, extra).feed(random_text(1, 1 << 20)), stopped);
  EXPECT_THROW(archive(here / "a", {}, extra), stopped);
  EXPECT_THROW(archive_appender(here / "a", {}, extra), stopped);
  EXPECT_THROW(archive_appender(here / "new", {}, extra).finish(), stopped);
  EXPECT_THROW(collection_writer(append_to(out), {}, extra).write("a"), stopped);
  EXPECT_THROW(delete_members_with(here / "a", {"member 1"}, {}, {}, extra), stopped);
  EXPECT_THROW(sound.rewrite_with(append_to(out), {}, extra), stopped);
  EXPECT_THROW(salvage_with(contents(sound), {}, append_to(out), {}, extra), stopped);
  EXPECT_EQ(here.get("a"), bytes);
  EXPECT_EQ(here.names(), std::set<std::string>{"a"});
}

TEST(Stop, AStoppedBuilderStaysFailedAndCompletesNothing) {
  const std::string text = mutated_copies(1, 40'000, 4, 20, 30);
  for (const parser_options& options : {at_level(3, 2), at_level(8, 1), at_level(8, 2),
                                        parser_options{}, options_for(engine::phased)}) {
    for (std::uint64_t check = 0;; check = 2 * check + 1) {
      std::string out;
      archive_builder builder(append_to(out), options);
      if (!stops_at(check, [&] { builder.write(text), builder.finish(); })) {
        EXPECT_EQ(decode(out), text);
        break;
      }
      EXPECT_THROW(builder.finish(), stopped);
      EXPECT_EQ(cause_of([&] { decode(out); }), errc::truncated);
    }
  }
}

TEST(Stop, TheSlowCodersAreCheckedWithinABlock) {
  const std::string text = random_text(1, 1 << 20, 40);
  for (const int level : {7, 8})
    EXPECT_GE(checks_in([&] { encode(text, at_level(level)); }), 64) << level;
}

TEST(Stop, OneCallWithAHugeBufferIsCheckedAsItGoes) {
  const std::string text(40 << 20, 'a');
  const std::string bytes = compressed(compression::zstd, text);
  std::string out(text.size() + 1, '\0');
  char* end = out.data();
  std::string_view input = bytes;
  const auto decoder = make_source_decoder(compression::zstd);
  EXPECT_GE(checks_in([&] { EXPECT_TRUE(decoder->process(input, end, &out.back() + 1, true)); }),
            20);
  EXPECT_EQ(std::string_view(out.data(), end), text);
}

TEST(Stop, AnArchiveIsAsGoodAfterAStopAtAnyCheck) {
  std::vector<named_text> members = random_members(2, 30'000);
  members.push_back({"t.tar", tar_of({{"one", "needle"}, {"two", edited_lines(3, 9000)}})});
  const std::string text = text_of(members);
  const auto use = [&](const contents& files) {
    EXPECT_EQ(files.source().read(100, 500), text.substr(100, 500));
    EXPECT_EQ(files.inside(files.size() - 1)->entries.size(), 2);
    std::vector<std::uint64_t> found;
    find_string(files.source(), string_finder("needle"),
                [&](std::uint64_t at) { return found.push_back(at), true; });
    EXPECT_EQ(found, std::vector{text.find("needle")});
    EXPECT_EQ(files.source().read(0, text.size()), text);
  };
  std::string greedy;
  archive_builder builder(append_to(greedy));
  for (const named_text& next : members) builder.add_member(next.name, next.text.size());
  builder.write(text);
  builder.finish();
  for (const std::string& bytes : {pack_members(members, tiny_blocks(2), at_level(3)), greedy}) {
    for (const unsigned threads : {1U, 3U}) {
      for (std::uint64_t check = 0;; check = later_check(check)) {
        const contents files(archive::from_bytes(bytes, {.threads = threads}));
        if (!stops_at(check, [&] { use(files); })) break;
        use(files);
      }
    }
  }
}

TEST(Stop, AStoppedAppendLeavesTheFileAsItWas) {
  const scratch_directory here;
  const std::string tar = tar_of({{"one", edited_lines(1, 20'000)}});
  const std::string old = pack_members({{"old.tar", tar}}, {}, at_level(3));
  for (const bool in_place : {false, true}) {
    const auto append = [&] {
      archive_appender more(here / "a", {at_level(3)}, extra_options().set_in_place(in_place));
      more.add_member("new.tar", tar.size());
      more.write(tar);
      more.finish();
    };
    here.put("a", old);
    append();
    const std::string wanted = here.get("a");
    here.put("a", old);
    for (std::uint64_t check = 0; stops_at(check, append); ++check) {
      ASSERT_EQ(here.get("a"), old);
      ASSERT_EQ(here.names().size(), 1);
    }
    EXPECT_EQ(here.get("a"), wanted);
  }
}

// Each of these would wait for ever.
TEST(Stop, WaitsEnd) {
  const scratch_directory here;
  here.put("a", encode("text", at_level(1)));
  const archive_appender first(here / "a");
  EXPECT_TRUE(stops_at(2, [&] { archive_appender{here / "a"}; }));

  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  const owned_descriptor reading(ends[0]);
  const owned_descriptor writing(ends[1]);
  EXPECT_TRUE(stops_at(2, [&] { archive::from_descriptor(reading.get()); }));

  detail::patient_mutex held;
  const std::scoped_lock lock(held);
  std::thread([&] { EXPECT_TRUE(stops_at(2, [&] { held.lock(); })); }).join();
}

TEST(Stop, JobsEndWithTheirOwnerOrTheirCaller) {
  const auto endless = [](auto&&...) {
    for (;;) detail::pause_or_stop();
  };
  detail::start_job(true, endless);
  EXPECT_TRUE(stops_at(2, [&] { detail::start_job(true, endless).get(); }));
  EXPECT_TRUE(stops_at(2, [&] { detail::share_out(10, 3, endless); }));
  detail::job_pool<int> pool(3);
  for (int i = 0; i < 3; ++i) pool.start(1 << 20, endless);
  pool.stop();
  EXPECT_THROW(pool.finish(), stopped);
}

}  // namespace
}  // namespace lzend::testing
