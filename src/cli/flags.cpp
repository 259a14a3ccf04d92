#include "flags.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "units.hpp"

namespace lzend::cli {
namespace {

using given = given_options;
using text = std::string_view;

[[noreturn]] void refuse(const char* name, text value, const std::string& expected) {
  throw usage_error(std::string(name) + ": '" + printable(value) + "' is not " + expected);
}

template <class Value>
Value choice(const char* name, text value,
             std::initializer_list<std::pair<const char*, Value>> choices) {
  std::string names;
  for (const auto& [word, meaning] : choices) {
    if (value == word) return meaning;
    names += (names.empty() ? "one of: " : ", ") + std::string(word);
  }
  refuse(name, value, names);
}

std::uint64_t memory_from(text value) {
  const auto size = parse_memory(value);
  if (!size) refuse("--memory", value, "a size such as 512Mi, or a percentage from 1% to 100%");
  return *size;
}

template <auto Field, auto Value>
void set(given& o, text /*value*/) {
  o.*Field = Value;
}

void ignore(given& /*o*/, text /*value*/) {}

template <mode Wanted>
void set_mode(given& o, text /*value*/) {
  const mode old = std::exchange(o.mode, Wanted);
  require(old == Wanted || old == mode::compress || old == mode::decompress,
          "only one of -t, -l, --verify, --convert, --append and --member or --range can be given");
}

// As in gzip, -t and -l win over -d, so that an alias that adds -d can still take them.
void set_decompress(given& o, text /*value*/) {
  if (o.mode == mode::compress) o.mode = mode::decompress;
}

template <compression Wanted>
void set_source(given& o, text /*value*/) {
  const compression old = std::exchange(o.from, Wanted);
  require(old == Wanted || old == compression::none,
          "only one --from-* can be given; --from-auto reads mixed formats");
}

template <bool Keep>
void set_keep(given& o, text /*value*/) {
  o.keep_given = Keep;
  o.remove_input = !Keep;
}

template <char Separator>
void set_list(given& o, text value) {
  require(!o.files_from, "--files-from can be given only once");
  o.files_from = value;
  if (Separator == '\0') o.list_separator = '\0';
}

template <char Separator>
void set_list_or_stdin(given& o, text value) {
  set_list<Separator>(o, value.empty() ? "-" : value);
}

template <bool Mirror>
void set_directory(given& o, text value) {
  require(!value.empty(), "the output directory needs a name");
  o.output_directory = value;
  o.mirror = Mirror;
}

void set_memory(given& o, text value) {
  o.compress_memory = o.decompress_memory = memory_from(value);
}

void set_threads(given& o, text value) {
  constexpr std::uint64_t most_threads = 1024;
  const auto count = parse_size(value.substr(value.starts_with('+') ? 1 : 0));
  if (!count && value != "max") refuse("--threads", value, "a number");
  o.parsing.threads = static_cast<unsigned>(std::min(count.value_or(0), most_threads));
}

void set_limit(given& o, text value) {
  o.parsing.limit = value == "none" ? no_limit : parse_size(value).value_or(0);
  if (o.parsing.limit == 0) refuse("--limit", value, "a size above 0, such as 4096, 100K or 8Mi");
}

void set_engine(given& o, text value) {
  o.parsing.engine =
      choice<engine>("--engine", value, {{"leap", engine::leap}, {"phased", engine::phased}});
  o.engine_given = true;
}

void set_format(given& o, text value) {
  o.format = choice<format>(
      "--format", value,
      {{"lzend", format::lzend}, {"toolkit", format::toolkit}, {"tsv", format::tsv}});
}

void set_int_size(given& o, text value) {
  o.int_size =
      choice<unsigned>("--int-size", value, {{"4", 4}, {"5", 5}, {"6", 6}, {"7", 7}, {"8", 8}});
  o.int_size_given = true;
}

void set_stats(given& o, text value) {
  o.stats = choice<stats_style>("--stats", value.empty() ? "text" : value,
                                {{"text", stats_style::text}, {"json", stats_style::json}});
}

void set_suffix(given& o, text value) {
  if (value.empty() || value.find('/') != text::npos) {
    refuse("--suffix", value, "the end of a file name");
  }
  o.suffix = value;
}

void add_member(given& o, text value) {
  set_mode<mode::extract>(o, value);
  o.members.emplace_back(value);
}

void add_range(given& o, text value) {
  set_mode<mode::extract>(o, value);
  const std::size_t colon = value.find(':');
  const text rest = colon == text::npos ? value : value.substr(colon + 1);
  const auto offset = parse_size(value.substr(0, colon));
  const auto length = parse_size(rest);
  if (!offset || colon == text::npos || (!length && !rest.empty())) {
    refuse("--range", value, "OFFSET:LENGTH, such as 3Gi:4Ki, or OFFSET: for the rest");
  }
  o.ranges.push_back({*offset, length});
}

constexpr auto first = std::to_array<flag>({
    {"compress", 'z', takes::nothing, set<&given::mode, mode::compress>},
    {"decompress", 'd', takes::nothing, set_decompress},
    {"uncompress", 0, takes::nothing, set_decompress},
    {"test", 't', takes::nothing, set_mode<mode::test>},
    {"list", 'l', takes::nothing, set_mode<mode::list>},
    {"verify", 0, takes::nothing, set_mode<mode::verify>},
    {"convert", 0, takes::nothing, set_mode<mode::convert>},
    {"member", 0, takes::value, add_member},
    {"range", 0, takes::value, add_range},
    {"help", 'h', takes::nothing, set<&given::mode, mode::help>},
    {"version", 'V', takes::nothing, set<&given::mode, mode::version>},
    {"from-gzip", 0, takes::nothing, set_source<compression::gzip>},
    {"from-bzip2", 0, takes::nothing, set_source<compression::bzip2>},
    {"from-xz", 0, takes::nothing, set_source<compression::xz>},
    {"from-zstd", 0, takes::nothing, set_source<compression::zstd>},
    {"from-auto", 0, takes::nothing, set_source<compression::automatic>},
    {"files-from", 0, takes::value, set_list<'\n'>},
    {"null", 0, takes::nothing, set<&given::list_separator, '\0'>},
    {"stdout", 'c', takes::nothing, set<&given::to_stdout, true>},
    {"to-stdout", 0, takes::nothing, set<&given::to_stdout, true>},
    {"output", 'o', takes::value, [](given& o, text value) { o.output = value; }},
    {"force", 'f', takes::nothing, set<&given::force, true>},
    {"keep", 'k', takes::nothing, set_keep<true>},
    {"rm", 0, takes::nothing, set_keep<false>},
    {"format", 'F', takes::value, set_format},
    {"int-size", 0, takes::value, set_int_size},
    {"limit", 0, takes::value, set_limit},
    {"engine", 0, takes::value, set_engine},
    {"fast", 0, takes::nothing, [](given& o, text) { o.parsing.fast = true; }},
    {"memory", 'M', takes::value, set_memory},
    {"threads", 'T', takes::value, set_threads},
    {"quiet", 'q', takes::nothing, [](given& o, text) { --o.verbosity; }},
    {"verbose", 'v', takes::nothing, [](given& o, text) { ++o.verbosity; }},
    {"stats", 0, takes::optional_value, set_stats},
    {"json", 0, takes::nothing, set<&given::json, true>},
});

constexpr auto later = std::to_array<flag>({
    {"best", 0, takes::nothing, [](given& o, text) { o.parsing.level = highest_level; }},
    {"extreme", 'e', takes::nothing, [](given& o, text) { o.parsing.extreme = true; }},
    {"greedy", 0, takes::nothing, set<&given::greedy, true>},
    {"no-unwrap", 0, takes::nothing, [](given& o, text) { o.parsing.unwrap = false; }},
    {"append", 0, takes::nothing, set_mode<mode::append>},
    {"recursive", 'r', takes::nothing, set<&given::recursive, true>},
    {"exclude-compressed", 0, takes::nothing, set<&given::exclude_compressed, true>},
    {"files", 0, takes::value_if_any, set_list_or_stdin<'\n'>},
    {"files0", 0, takes::optional_value, set_list_or_stdin<'\0'>},
    {"filelist", 0, takes::value, set_list<'\n'>},
    {"name", 0, takes::value, [](given& o, text value) { o.stdin_name = value; }},
    {"single-stream", 0, takes::nothing, set<&given::single_archive, true>},
    {"pass-through", 0, takes::nothing, set<&given::pass_through, true>},
    {"no-pass-through", 0, takes::nothing, set<&given::pass_through, false>},
    {"suffix", 'S', takes::value, set_suffix},
    {"output-dir-flat", 0, takes::value, set_directory<false>},
    {"output-dir-mirror", 0, takes::value, set_directory<true>},
    {"sparse", 0, takes::nothing, set<&given::sparse, true>},
    {"no-sparse", 0, takes::nothing, set<&given::sparse, false>},
    {"memlimit", 0, takes::value, set_memory},
    {"memlimit-compress", 0, takes::value,
     [](given& o, text value) { o.compress_memory = memory_from(value); }},
    {"memlimit-decompress", 0, takes::value,
     [](given& o, text value) { o.decompress_memory = memory_from(value); }},
    {"info-memory", 0, takes::nothing, set<&given::mode, mode::info_memory>},
    {"single-thread", 0, takes::nothing, [](given& o, text) { o.parsing.threads = 1; }},
    {"silent", 0, takes::nothing, [](given& o, text) { --o.verbosity; }},
    {"no-warn", 'Q', takes::nothing, set<&given::warnings_count, false>},
    {"progress", 0, takes::nothing, set<&given::progress, true>},
    {"no-progress", 0, takes::nothing, set<&given::progress, false>},
    {"long-help", 'H', takes::nothing, set<&given::mode, mode::help>},
    // These ask for what lzend does anyway, or tune what it does not have.
    {"no-name", 'n', takes::nothing, ignore},
    {"", 'N', takes::nothing, ignore},
    {"synchronous", 0, takes::nothing, ignore},
    {"check", 0, takes::optional_value, ignore},
    {"", 'C', takes::value, ignore},
    {"no-check", 0, takes::nothing, ignore},
    {"ignore-check", 0, takes::nothing, ignore},
    {"long", 0, takes::optional_value, ignore},
    {"ultra", 0, takes::nothing, ignore},
    {"adapt", 0, takes::optional_value, ignore},
    {"asyncio", 0, takes::nothing, ignore},
    {"no-asyncio", 0, takes::nothing, ignore},
    {"auto-threads", 0, takes::value, ignore},
    {"size-hint", 0, takes::value, ignore},
    {"stream-size", 0, takes::value, ignore},
    {"memlimit-mt-decompress", 0, takes::value, ignore},
});

}  // namespace

// As in xz, -0 is the fastest. The numbers that only zstd has all ask for the smallest.
void set_level(given_options& options, std::string_view digits) {
  constexpr std::uint64_t highest_of_zstd = 22;
  const std::uint64_t number = parse_size(digits).value_or(no_limit);
  if (number > highest_of_zstd) {
    throw usage_error("there is no level " + std::string(digits) + "; they go from -1 to -9");
  }
  options.parsing.level = std::clamp(static_cast<int>(number), 1, highest_level);
}

std::span<const flag> first_flags() { return first; }
std::span<const flag> later_flags() { return later; }

std::string_view remark_on_foreign_flag(std::string_view word) {
  if (word == "--robot") return "use -l --json, or --stats=json";
  if (word == "-D" || word == "--patch-from" || word == "--train") {
    return "put the files into one archive instead, with -o or --append";
  }
  if (word == "-B" || word == "--block-size" || word == "--block-list") {
    return "any range can be read as it is, with --range";
  }
  return word == "--rsyncable" ? "--append leaves all but the end of a packed archive in place"
                               : "";
}

}  // namespace lzend::cli
