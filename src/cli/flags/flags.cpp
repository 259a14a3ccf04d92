#include "cli/flags/flags.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "tool/flag_table.hpp"

namespace lzend::cli {
namespace {

using flag_value = std::string_view;

struct row {
  std::string_view name;
  char letter;
  takes argument;
  void (*apply)(given_options&, flag_value);
};

template <class Value>
Value choice(const char* name, flag_value value,
             std::initializer_list<std::pair<const char*, Value>> choices) {
  std::string names;
  for (const auto& [word, meaning] : choices) {
    if (value == word) return meaning;
    names += (names.empty() ? "one of: " : ", ") + std::string(word);
  }
  refuse_value(name, value, names);
}

template <auto Field, auto Value>
void set(given_options& o, flag_value /*value*/) {
  o.*Field = Value;
}

void ignore(given_options& /*o*/, flag_value /*value*/) {}

// As in gzip, other modes win over -d, so that an alias that adds -d can still take them.
void choose_mode(given_options& o, const mode& wanted) {
  const auto is_basic = [](const mode* any) {
    return any == nullptr || any->name == "compress" || any->name == "decompress";
  };
  if (wanted.name == "decompress" && !is_basic(o.chosen)) return;
  if (wanted.name != "compress" && o.chosen != &wanted && !is_basic(o.chosen)) {
    throw usage_error("only one of --" + std::string(o.chosen->name) + " and --" +
                      std::string(wanted.name) + " can be given");
  }
  o.chosen = &wanted;
}

template <auto Field>
void set_text(given_options& o, flag_value value) {
  o.*Field = value;
}

template <auto Field>
void add_text(given_options& o, flag_value value) {
  (o.*Field).emplace_back(value);
}

template <compression Wanted>
void set_source(given_options& o, flag_value /*value*/) {
  const compression old = std::exchange(o.from, Wanted);
  require(old == Wanted || old == compression::none,
          "only one --from-* can be given; --from-auto reads mixed formats");
}

template <bool Keep>
void set_keep(given_options& o, flag_value /*value*/) {
  o.keep_given = Keep;
  o.remove_input = !Keep;
}

template <char Separator>
void set_list(given_options& o, flag_value value) {
  require(!o.files_from, "--files-from can be given only once");
  o.files_from = value;
  if (Separator == '\0') o.list_separator = '\0';
}

template <char Separator>
void set_list_or_stdin(given_options& o, flag_value value) {
  set_list<Separator>(o, value.empty() ? "-" : value);
}

template <bool Mirror>
void set_directory(given_options& o, flag_value value) {
  require(!value.empty(), "the output directory needs a name");
  o.output_directory = value;
  o.mirror = Mirror;
}

void set_memory(given_options& o, flag_value value) {
  o.compress_memory = o.decompress_memory = memory_from(value);
}

void set_limit(given_options& o, flag_value value) {
  o.limit_given = true;
  o.parsing.limit = value == "none" ? no_limit : parse_size(value).value_or(0);
  if (o.parsing.limit == 0)
    refuse_value("--limit", value, "a size above 0, such as 4096, 100K or 8Mi");
}

void set_engine(given_options& o, flag_value value) {
  o.parsing.engine =
      choice<engine>("--engine", value, {{"leap", engine::leap}, {"phased", engine::phased}});
  o.engine_given = true;
}

void set_format(given_options& o, flag_value value) {
  o.format = choice<format>(
      "--format", value,
      {{"lzend", format::lzend}, {"toolkit", format::toolkit}, {"tsv", format::tsv}});
}

void set_int_size(given_options& o, flag_value value) {
  o.int_size =
      choice<unsigned>("--int-size", value, {{"4", 4}, {"5", 5}, {"6", 6}, {"7", 7}, {"8", 8}});
  o.int_size_given = true;
}

void set_stats(given_options& o, flag_value value) {
  o.stats = choice<stats_style>("--stats", value.empty() ? "text" : value,
                                {{"text", stats_style::text}, {"json", stats_style::json}});
}

void set_suffix(given_options& o, flag_value value) {
  if (value.empty() || value.find('/') != flag_value::npos) {
    refuse_value("--suffix", value, "the end of a file name");
  }
  o.suffix = value;
}

void add_range(given_options& o, flag_value value) {
  const std::size_t colon = value.find(':');
  const flag_value rest = colon == flag_value::npos ? value : value.substr(colon + 1);
  const auto offset = parse_size(value.substr(0, colon));
  const auto length = parse_size(rest);
  if (!offset || colon == flag_value::npos || (!length && !rest.empty())) {
    refuse_value("--range", value, "OFFSET:LENGTH, such as 3Gi:4Ki, or OFFSET: for the rest");
  }
  o.ranges.push_back({*offset, length});
}

// A table for each release. The flags of the modes are in modes/table.cpp.
constexpr auto first_table = std::to_array<row>({
    {"uncompress", 0, takes::nothing,
     [](given_options& o, flag_value) { choose_mode(o, mode_named("decompress")); }},
    {"member", 0, takes::value, add_text<&given_options::members>},
    {"range", 0, takes::value, add_range},
    {"help", 'h', takes::nothing, set<&given_options::asked, question::help>},
    {"version", 'V', takes::nothing, set<&given_options::asked, question::version>},
    {"from-gzip", 0, takes::nothing, set_source<compression::gzip>},
    {"from-bzip2", 0, takes::nothing, set_source<compression::bzip2>},
    {"from-xz", 0, takes::nothing, set_source<compression::xz>},
    {"from-zstd", 0, takes::nothing, set_source<compression::zstd>},
    {"from-auto", 0, takes::nothing, set_source<compression::automatic>},
    {"files-from", 0, takes::value, set_list<'\n'>},
    {"null", 0, takes::nothing, set<&given_options::list_separator, '\0'>},
    {"stdout", 'c', takes::nothing, set<&given_options::to_stdout, true>},
    {"to-stdout", 0, takes::nothing, set<&given_options::to_stdout, true>},
    {"output", 'o', takes::value, set_text<&given_options::output>},
    {"force", 'f', takes::nothing, set<&given_options::force, true>},
    {"keep", 'k', takes::nothing, set_keep<true>},
    {"rm", 0, takes::nothing, set_keep<false>},
    {"format", 'F', takes::value, set_format},
    {"int-size", 0, takes::value, set_int_size},
    {"limit", 0, takes::value, set_limit},
    {"engine", 0, takes::value, set_engine},
    {"fast", 0, takes::nothing, [](given_options& o, flag_value) { o.parsing.fast = true; }},
    {"memory", 'M', takes::value, set_memory},
    {"threads", 'T', takes::value,
     [](given_options& o, flag_value value) { o.parsing.threads = threads_from(value); }},
    {"quiet", 'q', takes::nothing, [](given_options& o, flag_value) { --o.verbosity; }},
    {"verbose", 'v', takes::nothing, [](given_options& o, flag_value) { ++o.verbosity; }},
    {"stats", 0, takes::optional_value, set_stats},
    {"json", 0, takes::nothing, set<&given_options::json, true>},
});

constexpr auto second_table = std::to_array<row>({
    {"best", 0, takes::nothing,
     [](given_options& o, flag_value) { o.parsing.level = highest_level; }},
    {"extreme", 'e', takes::nothing,
     [](given_options& o, flag_value) { o.parsing.extreme = true; }},
    {"greedy", 0, takes::nothing, set<&given_options::greedy, true>},
    {"no-unwrap", 0, takes::nothing,
     [](given_options& o, flag_value) { o.parsing.unwrap = false; }},
    {"recursive", 'r', takes::nothing, set<&given_options::recursive, true>},
    {"exclude-compressed", 0, takes::nothing, set<&given_options::exclude_compressed, true>},
    {"files", 0, takes::value_if_any, set_list_or_stdin<'\n'>},
    {"files0", 0, takes::optional_value, set_list_or_stdin<'\0'>},
    {"filelist", 0, takes::value, set_list<'\n'>},
    {"name", 0, takes::value, set_text<&given_options::stdin_name>},
    {"single-stream", 0, takes::nothing, set<&given_options::single_archive, true>},
    {"pass-through", 0, takes::nothing, set<&given_options::pass_through, true>},
    {"no-pass-through", 0, takes::nothing, set<&given_options::pass_through, false>},
    {"suffix", 'S', takes::value, set_suffix},
    {"output-dir-flat", 0, takes::value, set_directory<false>},
    {"output-dir-mirror", 0, takes::value, set_directory<true>},
    {"sparse", 0, takes::nothing, set<&given_options::sparse, true>},
    {"no-sparse", 0, takes::nothing, set<&given_options::sparse, false>},
    {"memlimit", 0, takes::value, set_memory},
    {"memlimit-compress", 0, takes::value,
     [](given_options& o, flag_value value) { o.compress_memory = memory_from(value); }},
    {"memlimit-decompress", 0, takes::value,
     [](given_options& o, flag_value value) { o.decompress_memory = memory_from(value); }},
    {"info-memory", 0, takes::nothing, set<&given_options::asked, question::memory>},
    {"single-thread", 0, takes::nothing,
     [](given_options& o, flag_value) { o.parsing.threads = 1; }},
    {"silent", 0, takes::nothing, [](given_options& o, flag_value) { --o.verbosity; }},
    {"no-warn", 'Q', takes::nothing, set<&given_options::warnings_count, false>},
    {"progress", 0, takes::nothing, set<&given_options::progress, true>},
    {"no-progress", 0, takes::nothing, set<&given_options::progress, false>},
    {"long-help", 'H', takes::nothing, set<&given_options::asked, question::help>},
    // These ask for what lzend does anyway, or tune what it does not have.
    {"no-name", 'n', takes::nothing, ignore},
    {"", 'N', takes::nothing, ignore},
    {"synchronous", 0, takes::nothing, ignore},
    {"check", 0, takes::optional_value, ignore},
    {"", 'C', takes::value, add_text<&given_options::letter_c>},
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

constexpr auto third_table = std::to_array<row>({
    {"directory", 0, takes::value, set_text<&given_options::directory>},
    {"inside", 0, takes::nothing, set<&given_options::inside, true>},
    {"dry-run", 0, takes::nothing, set<&given_options::dry_run, true>},
    {"prefix", 0, takes::value, set_text<&given_options::prefix>},
    {"region", 0, takes::value, add_text<&given_options::regions>},
    {"region-file", 0, takes::value, add_text<&given_options::region_files>},
});

constexpr auto fourth_table = std::to_array<row>({
    {"exclude", 0, takes::value,
     [](given_options& o, flag_value value) { o.excluded.add(std::string(value)); }},
    {"exclude-from", 'X', takes::value, add_text<&given_options::exclude_files>},
    {"ignore-failed-read", 0, takes::nothing, set<&given_options::ignore_failed_read, true>},
    {"base", 0, takes::value, add_text<&given_options::bases>},
    {"in-place", 0, takes::nothing, set<&given_options::in_place, true>},
    {"no-spool", 0, takes::nothing, set<&given_options::may_spool, false>},
    {"originals", 0, takes::nothing, set<&given_options::originals, true>},
});

// As in xz, -0 is the fastest. The numbers that only zstd has all ask for the smallest.
void set_level(given_options& options, std::string_view digits) {
  constexpr std::uint64_t highest_of_zstd = 22;
  const std::uint64_t number = parse_size(digits).value_or(no_limit);
  if (number > highest_of_zstd) {
    throw usage_error("there is no level " + std::string(digits) + "; they go from -1 to -9");
  }
  options.parsing.level = std::clamp(static_cast<int>(number), 1, highest_level);
}

/// Why a flag of gzip, xz or zstd has no meaning here, if it is one.
std::string_view remark_on_foreign_flag(std::string_view word) {
  if (word == "--robot") return "use -l --json, or --stats=json";
  if (word == "--patch-from") return "make an archive of that file, and give it as --base";
  if (word == "-D" || word == "--train") {
    return "put the files into one archive instead, with -o or --append";
  }
  if (word == "-B" || word == "--block-size" || word == "--block-list") {
    return "any range can be read as it is, with --range";
  }
  return word == "--rsyncable" ? "--append leaves all but the end of a packed archive in place"
                               : "";
}

}  // namespace

given_options read_arguments(int argc, char** argv) {
  given_options given;
  flag_table table{
      {},
      [&](flag_value digits) { set_level(given, digits); },
      remark_on_foreign_flag,
      [&] { return given.asked == question::help || given.asked == question::version; }};
  for (const mode& next : all_modes()) {
    if (next.release == 0) continue;
    table.flags.push_back({next.name, next.letter, takes::nothing,
                           [&](flag_value) { choose_mode(given, next); }, next.release});
  }
  int release = 0;
  for (const auto rows :
       std::array<std::span<const row>, 4>{first_table, second_table, third_table, fourth_table}) {
    ++release;
    for (const row& next : rows) {
      table.flags.push_back({next.name, next.letter, next.argument,
                             [&](flag_value value) { next.apply(given, value); }, release});
    }
  }
  table.on_operand = [&, count = 0]() mutable {
    if (++count == 2) given.early_letter_c = given.letter_c.size();
  };
  given.inputs = table.read(argc, argv);
  return given;
}

}  // namespace lzend::cli
