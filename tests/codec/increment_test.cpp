// Archives that go on from a base.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <lzend/iostreams.hpp>

#include <boost/iostreams/copy.hpp>
#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/filtering_stream.hpp>

#include "support/collections.hpp"
#include "support/searching.hpp"

namespace lzend::testing {
namespace {

/// Any text counts as short that its past has more literals than.
detail::packed_tuning sifting(detail::packed_tuning tuning) {
  tuning.least_sifted = 0;
  tuning.short_ratio = 1;
  return tuning;
}

/// Texts that share much with each other.
class relatives {
 public:
  explicit relatives(std::uint64_t seed)
      : random_(seed),
        stock_(mixed_text(seed, 5000) + related_genomes(seed, 9000) + edited_lines(seed, 3000)) {}

  std::string next() {
    stock_.replace(random_() % stock_.size(), random_() % 9, random_text(random_(), random_() % 9));
    const std::size_t from = random_() % 2 * (random_() % stock_.size());
    return stock_.substr(from, 1 + draw_below(random_, 3, 3000, 20'000));
  }
  /// Some frames outgrow memory at once, and some while they are written.
  detail::packed_tuning tuning() {
    detail::packed_tuning result = tiny_blocks(random_());
    if (random_() % 2 == 0) result.most_held = random_() % 12'000;
    if (random_() % 2 == 0) result = sifting(result);
    return result;
  }
  std::uint64_t below(std::uint64_t bound) { return random_() % bound; }

 private:
  std::mt19937_64 random_;
  std::string stock_;
};

/// It holds the directory of a frame whose blocks have a literal each.
parser_options ample() {
  parser_options options = at_level(1);
  options.memory = 128 * detail::mebibyte;
  return options;
}

extra_options with_bases(const std::vector<std::string>& files) {
  return extra_options().set_bases(bases_of(files));
}

archive open_with(std::string bytes, const extra_options& extra,
                  archive::recovery when = archive::recovery::never) {
  return archive::open_bytes(std::move(bytes), when, {.threads = 2}, extra);
}

std::string decode_with(std::string_view bytes, const extra_options& extra) {
  return run_codec(*make_decoder_with({.threads = 2}, extra), bytes, 1000);
}

std::string lines_found(const archive& source, const std::string& wanted, bool tells) {
  simple_matcher matcher(wanted, !tells, tells);
  transcript out;
  search_lines(contents(source, "text"), matcher, out, {});
  return out.text;
}

/// Every way of reading gives `text`.
void assert_reads_as(const std::string& bytes, const extra_options& extra, const std::string& text,
                     relatives& draw) {
  RC_ASSERT(decode_with(bytes, extra) == text);
  const archive source = open_with(bytes, extra);
  RC_ASSERT(source.size() == text.size());
  for (int i = 0; i < 4; ++i) {
    const std::size_t from = draw.below(text.size());
    const std::string part = text.substr(from, 1 + draw.below(300));
    RC_ASSERT(source.read(from, part.size()) == part);
  }
  std::string whole;
  source.decode(append_to(whole));
  RC_ASSERT(whole == text);
  RC_ASSERT(source.read(0, text.size()) == text);
  RC_ASSERT(find_damage(contents(open_with(bytes, extra, archive::recovery::always), "text"))
                .members.empty());

  std::string wanted = text.substr(draw.below(2) * draw.below(text.size()), 1 + draw.below(5));
  std::ranges::replace(wanted, '\n', 'a');
  const archive plain = archive::from_bytes(encode(text, at_level(1)));
  if (detail::map_of(source).parts().size() == 1) {
    const bool tells = draw.below(2) == 0;
    RC_ASSERT(lines_found(source, wanted, tells) == lines_found(plain, wanted, tells));
  }
  std::size_t expected = text.find(wanted);
  find_string(source, string_finder(wanted), [&](std::uint64_t at) {
    RC_ASSERT(at == expected);
    expected = text.find(wanted, at + 1);
    return true;
  });
  RC_ASSERT(expected == std::string::npos);
}

RC_GTEST_PROP(Increments, MakeChainsAndStars, (std::uint64_t seed)) {
  relatives draw(seed);
  std::string text = draw.next();
  std::vector<std::string> line = {pack(text, ample(), draw.tuning())};
  std::string file = line[0];
  std::string last;
  for (auto count = 1 + draw.below(4); count > 0; --count) {
    if (draw.below(2) == 0) line.resize(1 + draw.below(line.size()));
    last = draw.next();
    line.push_back(pack_on(line, last, ample(), draw.tuning()));
    file += line.back() + std::string(draw.below(2), '\0');
    text += last;
  }
  assert_reads_as(file, {}, text, draw);
  const std::string alone = line.back();
  line.pop_back();
  assert_reads_as(alone, with_bases(line), last, draw);
}

RC_GTEST_PROP(Increments, KeepTheirBaseThroughAppends, (std::uint64_t seed)) {
  relatives draw(seed);
  std::string text = draw.next();
  std::string base = pack(text, ample(), draw.tuning());
  // The base may be an increment itself.
  if (draw.below(2) == 0) {
    const std::string more = draw.next();
    base += pack_on({base}, more, ample(), draw.tuning());
    text += more;
  }
  std::vector<named_text> increments;
  for (auto count = 1 + draw.below(3); count > 0; --count) {
    const std::string own = draw.next();
    increments.push_back({pack_on({base}, own, ample(), draw.tuning()), own});
    const std::string more = draw.next();
    base = pack_more(base, more, ample(), draw.tuning());
    text += more;
  }
  assert_reads_as(increments[0].name, with_bases({base}), increments[0].text, draw);
  const std::string again = draw.next();
  const std::string child = pack_on({base, increments[0].name}, again, ample(), draw.tuning());
  assert_reads_as(child, with_bases({base, increments[0].name}), again, draw);

  std::ranges::shuffle(increments, std::mt19937_64(seed));
  for (const auto& [bytes, own] : increments) {
    base += bytes;
    text += own;
  }
  const std::string more = draw.next();
  assert_reads_as(pack_more(base, more, ample(), draw.tuning()), {}, text + more, draw);
}

RC_GTEST_PROP(Increments, GiveNoWrongByteAfterDamage, (std::uint64_t seed)) {
  relatives draw(seed);
  const std::vector<named_text> members = {
      {"a", draw.next()}, {"b", draw.next()}, {"c", draw.next()}};
  std::vector<std::string> line = {pack_members({members[0]}, tiny_blocks(seed))};
  line.push_back(pack_on(line, members[1].text, ample(), tiny_blocks(seed + 1), "b"));
  const bool is_chain = draw.below(2) == 0;
  line.push_back(pack_on({line.begin(), line.begin() + (is_chain ? 2 : 1)}, members[2].text,
                         ample(), tiny_blocks(seed + 2), "c"));
  const std::size_t hit = draw.below(3);
  const std::size_t at =
      draw.below(std::min<std::size_t>(line[hit].size(), draw.below(2) == 0 ? 150 : no_limit));
  line[hit][at] ^= 1;
  const contents left(open_with(line[0] + line[1] + line[2], {}, archive::recovery::always), "");
  const damage_report damage = find_damage(left);
  std::string saved;
  salvage(left, damage, append_to(saved));
  const archive sound = archive::from_bytes(saved);
  RC_ASSERT(left.size() == 3U);
  for (std::size_t number = 0; number < 3; ++number) {
    std::string expected = members[number].text;
    const auto lost = std::ranges::find(damage.members, number, &damaged_member::member);
    if (lost != damage.members.end()) {
      // Only what descends from the damaged archive may lose anything, and nothing for its header.
      RC_ASSERT(number == hit || (number > hit && (hit == 0 || is_chain)));
      RC_ASSERT(at >= 20U);
      for (const extent& hole : lost->holes)
        expected.replace(hole.offset, hole.size, hole.size, '\0');
    }
    RC_ASSERT(sound.read(left[number].offset, left[number].size) == expected);
  }
}

TEST(Increments, FindScatteredScrapsOfALargeBaseBySifting) {
  const std::string old = random_text(1, 9 * detail::mebibyte);
  const std::string base = encode(old, at_level(1));
  std::mt19937_64 random(1);
  std::string text;
  for (int i = 0; i < 500; ++i) text += old.substr(random() % (old.size() - 400), 400);
  const std::string sifted = pack_on({base}, text, at_level(1), sifting({}));
  EXPECT_LT(sifted.size(), text.size() / 25);
  EXPECT_EQ(decode_with(sifted, with_bases({base})), text);
  EXPECT_TRUE(pack_on({base}, text, at_level(1, 3), sifting({})) == sifted);
}

void expect_refused(const std::string& base, const std::string& wrong, const std::string& text) {
  const std::string increment = pack_on({base}, text, at_level(1), {});
  ASSERT_EQ(open_with(increment, with_bases({base})).read(0, text.size()), text);
  EXPECT_THROW(open_with(increment, with_bases({wrong})), base_error);
  EXPECT_THROW(open_with(increment, with_bases({wrong}), archive::recovery::always), base_error);
  EXPECT_THROW(archive::from_bytes(wrong + increment), base_error);
  EXPECT_THROW(decode_with(increment, with_bases({wrong})), base_error);
  EXPECT_THROW(decode(wrong + increment), base_error);
}

TEST(Increments, RefuseABaseThatDiffersInOneByte) {
  const std::string text = random_text(1, 20'000);
  std::string other = text;
  other[5] ^= 1;
  const detail::packed_tuning tuning = tiny_blocks(3);
  const std::string base = pack(text, ample(), tuning);
  const std::string wrong = pack(other, ample(), tuning);
  expect_refused(base, wrong, text);
  // Then the last check is the same in both.
  const std::string more = random_text(2, 20'000);
  expect_refused(pack_more(base, more, ample(), tuning), pack_more(wrong, more, ample(), tuning),
                 text);
  expect_refused(base + pack_on({base}, more, ample(), tuning),
                 wrong + pack_on({wrong}, more, ample(), tuning), text);
}

TEST(Increments, RefuseTheSameTextInAnotherForm) {
  std::string dna = random_bases(1, 20'000);
  for (char& byte : std::span(dna).first(9000)) byte |= 0x20;
  parser_options as_it_is = at_level(1);
  as_it_is.unwrap = false;
  const std::string capitals = encode(dna, at_level(1));
  ASSERT_TRUE(archive::from_bytes(capitals).info().unwrapped);
  expect_refused(capitals, encode(dna, as_it_is), dna);
  expect_refused(encode(dna, as_it_is), capitals, dna);

  const std::string text = mutated_copies(1, 1000, 20, 256);
  as_it_is.limit = 100;
  expect_refused(encode(text, at_level(1)), encode(text, as_it_is), text);
}

TEST(Increments, AreListedWithNoBaseButNotRead) {
  const std::string text = random_text(1, 5000);
  const std::string base = encode(text, at_level(2));
  const std::string increment = pack_on({base}, text + "more", {}, {}, "name");
  EXPECT_LT(increment.size(), 400U);
  EXPECT_EQ(cause_of([&] { archive::from_bytes(increment); }), errc::missing_base);
  const archive listed = open_with(increment, extra_options().set_may_lack_base(true));
  EXPECT_EQ(listed.info().level, 2);
  EXPECT_EQ(listed.find("name").size, 5004U);
  ASSERT_EQ(listed.wanted_bases().size(), 1U);
  EXPECT_EQ(listed.wanted_bases()[0].name, "base");
  EXPECT_THROW(static_cast<void>(listed.read(5003, 1)), base_error);
  EXPECT_THROW(listed.load(), base_error);
  EXPECT_TRUE(archive::from_bytes(base + increment).wanted_bases().empty());
}

TEST(Increments, GiveTheirPhrasesOnlyInAChain) {
  const std::string text = random_text(1, 5000);
  const std::string base = encode(text, at_level(1));
  const std::string increment = pack_on({base}, text, {}, {});
  const archive chain = archive::from_bytes(base + increment);
  EXPECT_EQ(chain.info().frames, 1U);
  EXPECT_EQ(expand({chain.begin(), chain.end()}), text + text);
  const archive star = archive::from_bytes(base + increment + increment);
  EXPECT_EQ(cause_of([&] { static_cast<void>(star.begin()); }), errc::does_not_fit);
  std::string converted;
  star.convert(format::toolkit, append_to(converted));
  EXPECT_EQ(decode(converted), text + text + text);
}

TEST(Increments, WithNoTextStandInNobodysWay) {
  const std::string base = encode("some text", at_level(1));
  const std::string empty = pack_on({base}, "", {}, {});
  EXPECT_EQ(decode(empty), "");
  const std::string next = pack_on({base, empty}, "more", {}, {});
  EXPECT_EQ(decode(base + empty + next), "some textmore");
  EXPECT_EQ(archive::from_bytes(base + empty + next).read(9, 4), "more");
  EXPECT_EQ(decode(pack_on({empty}, "alone", {}, {})), "alone");
  const std::string mixed = base + encode("!") + empty;
  EXPECT_EQ(decode(mixed + pack_on({mixed}, "more", {}, {})), "some text!more");
}

TEST(Increments, OnTwoStatesOfABaseNeedASpoolOnlyFromOldToNew) {
  const std::string first = encode("one", at_level(1));
  const std::string second = pack_more(first, "two", at_level(1), {});
  const std::string older = pack_on({first}, "a", {}, {});
  const std::string newer = pack_on({second}, "b", {}, {});
  const extra_options no_spool = extra_options().set_may_spool(false);
  EXPECT_EQ(decode_with(second + newer + older + older, no_spool), "onetwobaa");
  EXPECT_EQ(cause_of([&] { decode_with(second + older + newer, no_spool); }), errc::does_not_fit);
  EXPECT_EQ(decode(second + older + newer), "onetwoab");
}

TEST(Increments, PassThroughTheFilters) {
  namespace io = boost::iostreams;
  const std::string text = random_text(1, 50'000);
  const extra_options extra = with_bases({encode(text, at_level(1))});
  const auto through = [](const codec_filter& filter, const std::string& bytes) {
    std::string out;
    io::filtering_istream chain;
    chain.push(filter);
    chain.push(io::array_source(bytes.data(), bytes.size()));
    io::copy(chain, io::back_inserter(out));
    return out;
  };
  const std::string increment = through(compressor({}, extra), text);
  EXPECT_LT(increment.size(), 400U);
  EXPECT_EQ(through(decompressor({}, extra), increment), text);
}

TEST(Increments, NeedAListThatIsPackedAndTheirOwn) {
  EXPECT_EQ(cause_of([] { bases_of({encode("greedy")}); }), errc::bad_argument);
  base_list list = bases_of({encode("packed", at_level(1))});
  const extra_options extra = extra_options().set_bases(list);
  EXPECT_EQ(cause_of([&] {
              list.add(std::make_shared<detail::memory_storage>(encode("", at_level(1))), "");
            }),
            errc::bad_argument);
  EXPECT_EQ(cause_of([&] { archive_encoder({.fast = true}, extra); }), errc::bad_argument);
}

}  // namespace
}  // namespace lzend::testing
