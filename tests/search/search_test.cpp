#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "access/behind_archive.hpp"
#include "search/border_sieve.hpp"
#include "search/hit_index.hpp"
#include "search/line_counter.hpp"
#include "support/collections.hpp"
#include "support/searching.hpp"

namespace lzend::testing {
namespace {

std::string search_by_definition(const std::vector<named_text>& files,
                                 const simple_matcher& matcher, const search_options& options) {
  transcript out;
  for (const named_text& next : files) {
    std::vector<found_line> lines;
    for (std::size_t start = 0, end = 0; start < next.text.size(); start = end + 1) {
      end = std::min(next.text.find('\n', start), next.text.size());
      const std::string_view line = std::string_view(next.text).substr(start, end - start);
      lines.push_back({line, start, lines.size() + 1, matcher.matches(line) != options.invert});
    }
    const selected_file file{{next.name}};
    for (std::size_t i = 0; i < lines.size() && !options.count_only; ++i) {
      const auto from = lines.begin() + static_cast<std::ptrdiff_t>(i - std::min(i, options.after));
      const auto until = lines.begin() + static_cast<std::ptrdiff_t>(
                                             std::min(i + options.before + 1, lines.size()));
      if (std::any_of(from, until, std::mem_fn(&found_line::selected))) out.on_line(file, lines[i]);
    }
    out.on_file_end(
        file, {static_cast<std::uint64_t>(std::ranges::count_if(lines, &found_line::selected))});
  }
  return out.text;
}

std::string some_part(const std::string& text, std::mt19937_64& random) {
  const std::size_t from = random() % (text.size() + 1);
  const std::string part = text.substr(from, 1 + draw_below(random, 2, 6, 90));
  return part.empty() ? "a" : part;
}

/// Versions of some bases, each made from an earlier one, in one line.
std::string mutated_bases(std::mt19937_64& random, std::size_t size) {
  const std::size_t length = size / 12;
  std::string text;
  while (text.size() < length) text += "ACGT"[random() % 4];
  while (text.size() < size) {
    std::string version = text.substr(random() % (text.size() / length) * length, length);
    for (std::size_t i = 0, at = 0; i < 6; ++i) {
      at = (at + draw_below(random, 2, 5, length)) % length;
      version[at] = "ACGT"[random() % 4];
    }
    text += version;
  }
  return text;
}

TEST(Search, GoesOnPastTheDamagedFileOfARecoveredArchive) {
  const std::vector<named_text> members = {{"part0", edited_lines(1, 30'000)},
                                           {"part1", edited_lines(2, 30'000)}};
  simple_matcher matcher("abc", false, true);
  for (const int level : {0, 1}) {
    std::string bytes;
    for (const named_text& next : members) {
      archive_builder out(append_to(bytes), {.level = level});
      out.add_member(next.name, next.text.size());
      out.write(next.text);
      out.finish();
    }
    bytes[bytes.size() / 4] ^= 1;
    std::vector<std::string> problems;
    search_options options{.numbers = true};
    options.on_problem = [&](const std::string& path, const error&) { problems.push_back(path); };
    transcript found;
    search_lines(contents(archive::recover_bytes(bytes)), matcher, found, options);
    EXPECT_EQ(problems, std::vector<std::string>{"part0"});
    EXPECT_TRUE(found.text.ends_with(search_by_definition({members[1]}, matcher, options)));
  }
}

TEST(Search, GivesUpItsIndexAtTheDeadline) {
  const std::string text = edited_lines(1, 200'000);
  const archive source = archive::from_bytes(pack(text, at_level(1), {}));
  const auto frame = detail::load_packed(source, 0);
  const simple_matcher matcher("abc", false, false);
  const string_finder wanted("abc");
  const auto now = std::chrono::steady_clock::now();
  const detail::search_limits patient{1 << 24, 1 << 20, 2, now + std::chrono::hours(9)};
  const detail::search_limits late{1 << 24, 1 << 20, 2, now - std::chrono::hours(9)};
  for (const detail::search_limits* limits : {&patient, &late}) {
    const bool in_time = limits == &patient;
    EXPECT_EQ(detail::find_fresh(*frame, wanted, *limits).has_value(), in_time);
    EXPECT_EQ(detail::find_fresh(*frame, matcher, true, *limits).has_value(), in_time);
    EXPECT_EQ(detail::hit_index::make(*frame, detail::find_fresh(*frame, wanted, patient),
                                      *limits) != nullptr,
              in_time);
    EXPECT_EQ(detail::line_counter::make(frame->store, *limits) != nullptr, in_time);
  }
}

RC_GTEST_PROP(Search, FindsEveryOccurrenceAcrossAllBorders, (std::uint64_t seed)) {
  std::mt19937_64 random(seed);
  const std::vector<named_text> members = random_members(seed, 12'000);
  const std::string once = pack_members(members, tiny_blocks(seed));
  const std::string text = text_of(members) + (seed % 3 == 0 ? text_of(members) : "");
  const archive source = archive::from_bytes(seed % 3 == 0 ? once + once : once, {.threads = 2});
  for (int i = 0; i < 4; ++i) {
    const std::string wanted = some_part(text, random);
    std::vector<std::uint64_t> expected;
    for (std::size_t at = 0; (at = text.find(wanted, at)) != std::string::npos; ++at)
      expected.push_back(at);
    std::vector<std::uint64_t> found;
    find_string(source, string_finder(wanted), [&](std::uint64_t offset) {
      found.push_back(offset);
      return true;
    });
    RC_ASSERT(found == expected);
  }
}

/// A text that is packed with no layout, and loaded.
struct loaded_text {
  loaded_text(const std::string& text, std::uint64_t seed)
      : file(pack(text, without_layout(), tiny_blocks(seed))),
        map(detail::packed_directory::read(
                detail::read_ending(file, detail::survey(file).archives[0]), 0)
                .frames.at(0),
            0, no_limit),
        frame(file, map, 2) {}

  static parser_options without_layout() {
    parser_options options = at_level(1);
    options.unwrap = false;
    return options;
  }

  detail::memory_storage file;
  detail::packed_frame map;
  detail::loaded_frame frame;
};

constexpr detail::search_limits unlimited{no_limit, no_limit, 2,
                                          std::chrono::steady_clock::time_point::max()};

RC_GTEST_PROP(Search, CountsTheNewlinesBeforeEachPosition, (std::uint64_t seed)) {
  const std::string text =
      edited_lines(seed, 9000) + mixed_text(seed, seed % 8 == 0 ? 300'000 : 900);
  const loaded_text loaded(text, seed);
  const auto counter = detail::line_counter::make(loaded.frame.store, unlimited);
  std::uint64_t wrong = 0;
  for (std::size_t at = 0, count = 0; at <= text.size(); count += text[at++] == '\n' ? 1 : 0)
    wrong += counter->count_before(at) != count ? 1 : 0;
  RC_ASSERT(wrong == 0U);
}

// A search reads on around each hit, which could hide that the index lacks one.
RC_GTEST_PROP(Search, IndexHasExactlyTheHits, (std::uint64_t seed)) {
  std::mt19937_64 random(seed);
  const std::string text =
      edited_lines(seed, 9000) + mixed_text(seed, 9000) + mutated_bases(random, 9000) + '\n';
  const loaded_text loaded(text, seed);
  const detail::loaded_frame& frame = loaded.frame;

  std::string wanted = some_part(text, random).substr(0, detail::longest_sifted);
  const bool by_lines = seed % 2 == 0;
  if (by_lines) wanted = wanted.substr(0, wanted.find('\n'));
  const simple_matcher matcher(wanted, seed % 4 == 0, false);
  const auto index =
      detail::hit_index::make(frame,
                              by_lines ? find_fresh(frame, matcher, false, unlimited)
                                       : find_fresh(frame, string_finder(wanted), unlimited),
                              unlimited);
  std::uint64_t count = 0;
  for (std::size_t at = 0, line = 0, after_hit = 0; at < text.size(); ++at) {
    const std::string_view before = std::string_view(text).substr(0, at + 1);
    const bool is_hit = by_lines
                            ? text[at] == '\n' && matcher.matches(before.substr(line, at - line))
                            : before.ends_with(wanted);
    if (text[at] == '\n') line = at + 1;
    if (!is_hit) continue;
    RC_ASSERT(index->next(std::exchange(after_hit, at + 1)) == at &&
              index->count_before(at) == count++);
  }
  RC_ASSERT(index->total() == count);
}

RC_GTEST_PROP(Search, BlockByBlockFindsExactlyTheHits, (std::uint64_t seed)) {
  std::mt19937_64 random(seed);
  const std::string text =
      edited_lines(seed, 9000) + mixed_text(seed, 9000) + mutated_bases(random, 9000);
  const archive source =
      archive::from_bytes(pack(text, loaded_text::without_layout(), tiny_blocks(seed)));
  const auto outline = detail::load_outline(source, 0, 0);
  for (int i = 0; i < 4; ++i) {
    const std::string wanted = some_part(text, random).substr(0, detail::longest_sifted);
    const auto index = detail::hit_index::make(
        *outline, find_fresh_by_blocks(source, *outline, string_finder(wanted), unlimited),
        unlimited);
    std::uint64_t count = 0;
    for (std::size_t at = 0, after_hit = 0; (at = text.find(wanted, at)) != std::string::npos;
         ++at, ++count) {
      const std::size_t end = at + wanted.size();
      RC_ASSERT(index->next(std::exchange(after_hit, end)) == end - 1);
    }
    RC_ASSERT(index->total() == count);
  }
}

RC_GTEST_PROP(Search, GivesTheLinesOfEachFile, (std::uint64_t seed)) {
  std::mt19937_64 random(seed);
  std::vector<named_text> files = random_members(seed, 30'000);
  const std::vector<named_text> members =
      seed % 2 == 0 ? files : std::vector<named_text>{{"t", tar_of(files)}};
  for (named_text& next : files) next.name.insert(0, seed % 2 == 0 ? "" : "t/");
  const contents source(
      archive::from_bytes(pack_members(members, tiny_blocks(seed)), {.threads = 2}));
  for (int i = 0; i < 4; ++i) {
    const std::string part = some_part(text_of(files), random);
    const std::uint64_t flags = random();
    simple_matcher matcher(part.substr(0, part.find('\n')), (flags & 1) != 0, (flags & 2) != 0);
    search_options options;
    options.binary = search_options::binary_files::text;
    options.numbers = true;
    options.invert = random() % 6 == 0;
    options.count_only = random() % 3 == 0;
    options.before = options.count_only ? 0 : random() % 2 * 3;
    options.after = options.count_only ? 0 : random() % 2 * 2;
    transcript out;
    search_lines(source, matcher, out, options);
    RC_ASSERT(out.text == search_by_definition(files, matcher, options));
  }
}

/// Notes each match, whether it comes by itself or with its line.
struct match_list final : line_sink {
  explicit match_list(line_matcher& finder) : matcher(finder) {}

  bool on_line(const selected_file& file, const found_line& line) override {
    matcher.visit_matches(line.text, 0, [&](extent found) {
      return on_match(file, {{}, line.offset + found.offset, line.number});
    });
    return true;
  }
  bool on_match(const selected_file& /*file*/, const found_line& match) override {
    all.emplace_back(match.number, match.offset);
    return true;
  }
  bool on_file_end(const selected_file& /*file*/, const file_result& result) override {
    count += result.count;
    return true;
  }

  line_matcher& matcher;
  std::vector<std::pair<std::uint64_t, std::uint64_t>> all;
  std::uint64_t count = 0;
};

TEST(Search, FindsTheMatchesOfLongLinesInParts) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    std::mt19937_64 random(seed);
    std::string text = mutated_bases(random, 8 * line_matcher::long_line);
    for (std::uint64_t left = seed % 6; left != 0; --left) text[random() % text.size()] = '\n';
    const std::size_t cut = seed % 2 == 0 ? 0 : random() % text.size();
    const contents source(archive::from_bytes(encode(text.substr(0, cut), at_level(1)) +
                                              encode(text.substr(cut), at_level(1))));
    for (const std::size_t size : {3, 9, 20, 200}) {
      const std::string part = text.substr((cut + text.size() - size / 2) % text.size(), size);
      simple_matcher matcher(part.substr(0, std::max<std::size_t>(part.find('\n'), 1)), false,
                             true);
      match_list expected(matcher);
      for (std::size_t start = 0, end = 0, number = 1; start < text.size(); start = end + 1) {
        end = std::min(text.find('\n', start), text.size());
        const std::string_view line = std::string_view(text).substr(start, end - start);
        expected.on_line({}, {line, start, number++});
        expected.count += matcher.matches(line) ? 1 : 0;
      }
      for (const bool only_counts : {false, true}) {
        match_list found(matcher);
        search_lines(source, matcher, found,
                     {.numbers = true,
                      .count_only = only_counts,
                      .long_line = search_options::long_lines::matches});
        EXPECT_EQ(found.count, expected.count) << seed;
        EXPECT_TRUE(only_counts || found.all == expected.all) << seed;
      }
    }
  }
}

TEST(Search, StopsWhenItIsToldTo) {
  int calls = 0;
  find_string(archive::from_bytes(encode(std::string(100'000, 'a'), at_level(1))),
              string_finder("A", true), [&](std::uint64_t /*offset*/) { return ++calls < 3; });
  EXPECT_EQ(calls, 3);
}

}  // namespace
}  // namespace lzend::testing
