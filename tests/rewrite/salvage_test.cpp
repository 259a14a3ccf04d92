#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <set>

#include "access/window_speller.hpp"
#include "expand/sequence_walk.hpp"
#include "support/collections.hpp"

namespace lzend::testing {
namespace {

using name_set = std::set<std::string>;

/// Salvages a file, and checks that every byte under an old name is the original's, but for zeros
/// in the holes. Returns the names of the whole members.
name_set whole_after_salvage(const std::string& bad, const std::vector<named_text>& members) {
  std::optional<contents> left;
  if (cause_of([&] { left.emplace(archive::recover_bytes(bad, {.threads = 1})); })) return {};
  const damage_report damage = find_damage(*left);
  std::string bytes;
  salvage(*left, damage, append_to(bytes));
  const archive saved = archive::from_bytes(bytes);
  const std::string text = decode(bytes);

  name_set whole;
  auto hit = damage.members.begin();
  for (std::size_t i = 0; i < saved.info().members.size(); ++i) {
    const member& next = saved.info().members[i];
    const bool is_hit = hit != damage.members.end() && hit->member == i;
    const auto original = std::ranges::find(members, (*left)[i].name, &named_text::name);
    const bool is_named = original != members.end();
    std::string expected =
        is_named ? original->text : text_of(members).substr(next.offset, next.size);
    if (is_hit) {
      for (const extent& hole : (hit++)->holes)
        expected.replace(hole.offset, hole.size, hole.size, '\0');
    }
    EXPECT_TRUE(text.substr(next.offset, next.size) == expected) << next.name;
    EXPECT_EQ(next.name.ends_with(damaged_suffix), is_hit) << next.name;
    if (is_named && !is_hit) whole.insert(next.name);
  }
  return whole;
}

/// An archive, and for each member the blocks that it needs, found from the sound file.
class packed_case {
 public:
  packed_case(std::vector<named_text> given, const detail::packed_tuning& tuning)
      : members(std::move(given)), bytes(pack_members(members, tuning)) {
    const detail::memory_storage file(bytes);
    const detail::archive_place place = detail::survey(file).archives[0];
    const auto directory = detail::packed_directory::read(detail::read_ending(file, place), 0);
    directory_start = place.directory_position;
    const detail::packed_frame frame(directory.frames.at(0), 0, no_limit);
    const detail::loaded_frame loaded(file, frame, 1);
    std::uint64_t offset = 0;
    for (const named_text& next : members) {
      for (const std::uint64_t end = offset + next.text.size(); offset < end; ++offset) {
        const detail::frame_block& group = frame.groups[frame.group_at_outer(offset)];
        needs_[next.name].insert({group.offset, group.entry.size});
        loaded.layouts[frame.group_at_outer(offset)].visit_sources(
            offset - group.outer_start, 1, [&](std::uint64_t source, auto...) {
              follow(loaded, group.inner_start + source, next.name);
            });
      }
    }
  }

  [[nodiscard]] name_set untouched_by(const std::string& bad) const {
    name_set names;
    for (const named_text& next : members) {
      const auto is_same = [&](const auto& block) {
        return block.first < bad.size() &&
               bad.compare(block.first, block.second, bytes, block.first, block.second) == 0;
      };
      if (!needs_.contains(next.name) || std::ranges::all_of(needs_.at(next.name), is_same))
        names.insert(next.name);
    }
    return names;
  }

  std::vector<named_text> members;
  std::string bytes;
  std::uint64_t directory_start;

 private:
  void follow(const detail::loaded_frame& loaded, std::uint64_t at, const std::string& name) {
    for (;; at -= loaded.store[loaded.store.locate(at)].distance) {
      const detail::frame_block& group = loaded.map.groups[loaded.map.group_at_inner(at)];
      needs_[name].insert({group.offset, group.entry.size});
      const detail::placed_sequence& here = loaded.store[loaded.store.locate(at)];
      if (!here.is_literal(at)) continue;
      const detail::frame_block& block =
          loaded.map.literal_blocks[loaded.map.block_of_literal(here.literal_at(at))];
      needs_[name].insert({block.offset, block.entry.size});
      return;
    }
  }

  std::map<std::string, std::set<std::pair<std::uint64_t, std::uint64_t>>> needs_;
};

detail::packed_tuning blocks_of(std::uint64_t literals, std::uint64_t sequences) {
  return {.shrink = [=](auto& sizes, auto& blocks) {
    sizes.near = 32;
    sizes.most_literals = literals / 2;
    blocks = {.literals = literals, .group = sequences};
  }};
}

packed_case small_case() {
  const std::string first = random_text(1, 300, 26);
  return {{{"a", first},
           {"b", random_text(2, 250)},
           {"c", first.substr(0, 140) + "!"},
           {"d", random_text(3, 200, 26)}},
          blocks_of(200, 2)};
}

TEST(Salvage, AfterAnyFlipAMemberIsWholeExactlyIfItsBlocksAre) {
  const packed_case sound = small_case();
  std::set<name_set> outcomes;
  for (std::size_t at = 0; at < sound.bytes.size(); ++at) {
    std::string bad = sound.bytes;
    bad[at] = static_cast<char>(bad[at] ^ 1 << at % 8);
    EXPECT_EQ(whole_after_salvage(bad, sound.members),
              *outcomes.insert(sound.untouched_by(bad)).first)
        << at;
  }
  EXPECT_GT(outcomes.size(), 3U);
}

TEST(Salvage, AfterAnyCutTheMembersBeforeItAreWhole) {
  const packed_case sound = small_case();
  for (std::size_t size = 0; size <= sound.bytes.size(); ++size) {
    std::string bad = sound.bytes.substr(0, size);
    if (size != 0) bad[0] = 0;  // As in the .part of a killed run.
    EXPECT_EQ(whole_after_salvage(bad, sound.members), sound.untouched_by(bad)) << size;
  }
}

TEST(Salvage, FindsItsWayBackAfterZeroedSectorsAndMissingBytes) {
  std::vector<named_text> members;
  for (std::uint64_t i = 0; i < 40; ++i) {
    members.push_back({std::to_string(i),
                       i % 5 == 4 ? related_genomes(i, 12'000) : random_text(i % 30, 8000, 100)});
  }
  const packed_case sound(members, blocks_of(6000, 3));
  for (std::uint64_t seed = 0; seed < 24; ++seed) {
    std::mt19937_64 random(seed);
    std::string bad = sound.bytes;
    const std::size_t from = 4096 * (random() % (sound.directory_start / 4096 - 3));
    const std::size_t size = 4096 * (1 + random() % 3);
    bad.replace(from, size, size, '\0');
    const name_set expected = sound.untouched_by(bad);
    EXPECT_LT(expected.size(), members.size());
    EXPECT_EQ(whole_after_salvage(bad, members), expected) << seed;
    if (from != 0) {
      EXPECT_EQ(whole_after_salvage(std::string(bad).erase(from, size), members), expected) << seed;
    }
    // With no directory either, the names in the marks that were hit are gone too.
    const name_set named = whole_after_salvage(bad.substr(0, sound.directory_start), members);
    EXPECT_TRUE(std::ranges::includes(expected, named) && named.size() + 4 >= expected.size())
        << seed;
  }
}

// Much in noise passes for the start of a block, and the search goes through all of it.
TEST(Salvage, FindsItsWayBackBehindALongBlockOfNoise) {
  const std::vector<named_text> members = {{"noise", random_text(1, 2'000'000)},
                                           {"later", random_text(2, 50'000)},
                                           {"apart", random_text(3, 9000)}};
  const std::string noisy = pack_members({members[0], members[1]}, blocks_of(1'500'000, 1));
  const std::string bytes = noisy + pack_members({members[2]});
  const name_set expected = {"later", "apart"};
  EXPECT_EQ(whole_after_salvage(std::string(bytes).erase(5000, 1), members), expected);
  EXPECT_EQ(whole_after_salvage(std::string(bytes).insert(5000, "!"), members), expected);
}

TEST(Salvage, IsNotConfusedByArchivesThatAreMembers) {
  const std::string inner = pack_members({{"inner", random_text(1, 400)}}, blocks_of(200, 2));
  const std::vector<named_text> members = {
      {"one", inner}, {"two", random_text(2, 3000)}, {"three", random_text(3, 900)}};
  const packed_case sound(members, blocks_of(4000, 1));
  ASSERT_NE(sound.bytes.find(inner), std::string::npos);
  for (std::size_t at = 0; at < sound.bytes.find(inner) + inner.size() + 30; ++at) {
    std::string bad = sound.bytes;
    bad[at] = static_cast<char>(~bad[at]);
    EXPECT_EQ(whole_after_salvage(bad, members), sound.untouched_by(bad)) << at;
    EXPECT_EQ(whole_after_salvage(sound.bytes.substr(0, at), members), name_set{}) << at;
  }
}

std::set<std::string> names_in(const archive& source) {
  name_set names;
  for (const member& next : source.info().members) names.insert(next.name);
  return names;
}

TEST(Salvage, AfterAnyMissingBytesStoredArchivesAndTheCatalogueStayText) {
  const std::string inner = pack_members({{"inner", random_text(1, 500)}}, blocks_of(200, 2));
  const std::vector<named_text> members = {{"one", inner},
                                           {"two", pack_members({{"inner", random_text(4, 300)}})},
                                           {"tar", tar_of({{"f", random_text(2, 900)}})},
                                           {"last", random_text(3, 900)}};
  for (const std::uint64_t block : {4000U, 1000U}) {
    const packed_case sound(members, blocks_of(block, 1));
    for (const std::size_t count : {1U, 40U, 300U}) {
      for (std::size_t at = 0; at + count < sound.directory_start; ++at) {
        const std::string bad = std::string(sound.bytes).erase(at, count);
        const archive left = archive::recover_bytes(bad);
        ASSERT_EQ(names_in(left), (name_set{"one", "two", "tar", "last"})) << at << ' ' << count;
        ASSERT_EQ(left.size(), text_of(members).size()) << at << ' ' << count;
      }
    }
  }
}

TEST(Salvage, ACutBehindAStoredArchiveDoesNotSetItFree) {
  const std::string inner = pack_members({{"inner", random_text(1, 3000)}});
  const std::string whole = pack_members({{"whole", "text"}});
  const std::string noise = random_text(2, 40'000);
  const std::string catalogued = pack_members({{"tar", tar_of({{"f", noise}})}});
  for (const std::string& outer :
       {pack_members({{"one", inner}, {"two", noise}}), pack(inner + noise, at_level(1), {}),
        pack(noise + inner, at_level(1), {}),
        pack_members({{"tar", tar_of({{"old", inner}, {"new", noise}})}}), catalogued}) {
    const std::size_t start = outer.find("\x89LZEND", 1);
    ASSERT_NE(start, std::string::npos);
    const std::size_t size =
        outer == catalogued ? detail::get_fixed(outer.substr(start - 4, 4)) : inner.size();
    const std::string bad = whole + outer.substr(0, start + size);
    EXPECT_EQ(names_in(archive::from_bytes(bad, {0, [](const std::string&) {}})),
              name_set{"whole"});
    EXPECT_TRUE(std::ranges::includes(name_set{"whole", "one", "two", "tar"},
                                      names_in(archive::recover_bytes(bad))));
  }
}

TEST(Salvage, ARepeatedEndAddsNothing) {
  const packed_case sound = small_case();
  for (std::size_t from = 100; from < sound.bytes.size(); ++from) {
    const archive left = archive::recover_bytes(sound.bytes + sound.bytes.substr(from));
    ASSERT_EQ(left.read(0, left.size()), text_of(sound.members)) << from;
  }
}

TEST(Salvage, GoesOnBehindALongStretchOfOneLetter) {
  const std::vector<named_text> members = {{"a", random_text(1, 900'000)},
                                           {"b", random_text(2, 50'000)}};
  for (const char letter : {'D', 'S', 'X'}) {
    const std::string bad = pack_members({members[0]}).replace(9, 800'000, 800'000, letter);
    EXPECT_EQ(whole_after_salvage(bad + pack_members({members[1]}), members), name_set{"b"});
  }
}

TEST(Salvage, GoesOnBehindATornArchive) {
  const std::vector<named_text> members = {{"a", random_text(1, 900)}, {"b", random_text(2, 500)}};
  const std::string torn = pack_members({members[0]}).substr(0, 300);
  EXPECT_EQ(whole_after_salvage(torn + pack_members({members[1]}), members), name_set{"b"});
}

// The buffer that held the damaged text is used again for the sound one.
TEST(Salvage, DamageDoesNotStickToTheNextLargeFrame) {
  const std::vector<named_text> members = {{"a", random_text(1, 900'000, 26)},
                                           {"b", random_text(2, 900'000, 26)}};
  std::string bad = pack_members({members[0]}, blocks_of(100'000, 1000));
  bad[bad.size() / 2] ^= 1;
  EXPECT_EQ(whole_after_salvage(bad + pack_members({members[1]}), members), name_set{"b"});
}

TEST(Salvage, ReadsGreedyArchivesAfterAnyFlipOrCut) {
  const std::vector<named_text> members = {{"part0", random_text(1, 900, 26)},
                                           {"part1", mutated_copies(2, 100, 5, 26)}};
  const std::string bytes = archive_of_frames({members[0].text, members[1].text});
  std::set<name_set> outcomes;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    std::string bad = bytes;
    bad[at] = static_cast<char>(bad[at] ^ 0x10);
    outcomes.insert(whole_after_salvage(bad, members));
    whole_after_salvage(bytes.substr(0, at), members);
  }
  EXPECT_EQ(outcomes, (std::set<name_set>{{}, {"part0"}, {"part1"}, {"part0", "part1"}}));
  EXPECT_EQ(archive::recover_bytes(bytes.substr(0, bytes.size() - 30)).read(0, 900),
            members[0].text);
}

TEST(Salvage, FindsNothingInRandomBytes) {
  EXPECT_EQ(cause_of([] { archive::recover_bytes(random_text(1, 3'000'000)); }),
            errc::wrong_format);
}

}  // namespace
}  // namespace lzend::testing
