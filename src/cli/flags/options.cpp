// Checks that the flags go together, and fills in what follows from them.
#include "cli/flags/options.hpp"

#include <algorithm>
#include <filesystem>

#include "cli/files/input_list.hpp"
#include "cli/flags/flags.hpp"

namespace lzend::cli {
namespace {

void settle_letter_c(given_options& o) {
  // Tar would give each name the directory before it.
  require(!o.is("extract") || o.early_letter_c == 0 || o.early_letter_c == o.letter_c.size(),
          "-C cannot change between the names to extract; use one command for each directory");
  for (const std::string& value : o.letter_c) {
    if (o.is("extract")) {
      o.directory = std::filesystem::path(o.directory.value_or("")) / value;
    } else if (value != "none" && value != "crc32" && value != "crc64" && value != "sha256") {
      throw usage_error("-C '" + printable(value) +
                        "': it names a directory only with -x, and otherwise a check of xz");
    }
  }
}

void settle_mode(given_options& o) {
  const bool has_regions = !o.regions.empty() || !o.region_files.empty();
  if (o.chosen != nullptr) o.mode = o.chosen;
  if (o.is("compress") || o.is("decompress")) {
    if (!o.members.empty() || !o.ranges.empty()) o.mode = &mode_named("member");
    if (has_regions) o.mode = &mode_named("region");
  }
  settle_letter_c(o);
  const auto check = [&](bool given, unsigned use, const std::string& name) {
    if (!given || (o.mode->options & use) != 0) return;
    std::string modes;
    for (const mode& next : all_modes()) {
      if ((next.options & use) != 0)
        modes += (modes.empty() ? "--" : ", --") + std::string(next.name);
    }
    throw usage_error(name + " does not go with --" + std::string(o.mode->name) + ", only with " +
                      modes);
  };
  require(!o.json || (o.mode->options & uses::json) != 0,
          "--json goes with -l; for a summary use --stats=json");
  require(!o.remove_input || ((o.mode->options & uses::removal) != 0 &&
                              (o.mode->makes == product::text || o.format != format::tsv)),
          "--rm needs an output from which lzend can restore the input");
  check(!o.members.empty(), uses::members, "--member");
  check(!o.ranges.empty(), uses::ranges, "--range");
  check(has_regions, uses::regions, "--region");
  check(!o.excluded.empty() || !o.exclude_files.empty(), uses::exclusions, "--exclude");
  // tar adds -d to the command line that it is given, and reading an archive must never fail
  // softly.
  check(o.ignore_failed_read, uses::sources, "--ignore-failed-read");
  o.ignore_failed_read = o.ignore_failed_read && o.takes_text();
  check(o.inside, uses::inside, "--inside");
  check(o.output_directory.has_value(), uses::output_dirs, "--output-dir-*");
  check(o.directory.has_value(), uses::directory, "--directory");
  check(o.dry_run, uses::dry_run, "--dry-run");
  check(o.single_archive, uses::first_only, "--single-stream");
  check(o.from != compression::none, uses::sources, "--from-*");
  check(o.stdin_name.has_value(), uses::sources, "--name");
  check(!o.prefix.empty(), uses::sources, "--prefix");
  check(o.originals, uses::originals, "--originals");
}

void settle_originals(given_options& o) {
  if (!o.originals) return;
  require(o.from == compression::none || o.from == compression::gzip,
          "--originals keeps every file as it came, so it goes with no --from-* but --from-gzip");
  o.from = compression::none;
  require(!o.inside, "--inside sees the text, and does not go with --originals");
  require(!o.single_archive || o.takes_text(), "--single-stream does not go with --originals");
  require(o.ranges.empty() || !o.members.empty(), "a --range of an original needs its --member");
  if (!o.takes_text()) return;
  require(!o.engine_given && !o.parsing.fast && !o.greedy && o.format == format::lzend,
          "only an archive with a level holds originals, so --originals does not go with --engine, "
          "--fast, --greedy or another --format");
  // An old archive or a base has a level of its own.
  constexpr int usual_level = 3;
  std::error_code missing;
  const bool goes_on =
      !o.bases.empty() ||
      (o.is("append") && !std::filesystem::is_empty(*o.output, missing) && !missing);
  if (o.parsing.level == 0 && !goes_on) o.parsing.level = usual_level;
}

void settle_output(given_options& o) {
  if (o.output.value_or("") == "-") {
    o.output.reset();
    o.to_stdout = true;
  }
  require(!o.output || !o.output->empty(), "-o needs a file name");
  require(!o.output || !lies_at_url(*o.output), "-o cannot write to a URL");
  require(!o.output || !o.to_stdout, "-c and -o cannot both be given");
  if (o.output && o.mode->makes != product::archive && o.mode->makes != product::text) {
    throw usage_error("-o does not go with --" + std::string(o.mode->name));
  }
  require(!o.directory || (!o.to_stdout && !o.directory->empty()),
          "--directory needs a name, and does not go with -c");
  require(!o.is("delete") || !o.to_stdout,
          "--delete replaces the archive, and does not go with -c");
  require(!o.is("salvage") || o.has_one_output(), "--salvage needs the new archive as -o FILE");
  require(!o.output_directory || !o.has_one_output(), "--output-dir-* does not go with -c or -o");
  require(!o.in_place || o.is("append"), "--in-place goes with --append");
  require(!o.is("append") || o.output, "--append needs the archive as -o FILE");
  require(!o.is("append") || o.format == format::lzend, "--append goes with --format lzend");
  require(!o.int_size_given || o.format == format::toolkit,
          "--int-size goes with --format toolkit");
}

// Options for compression are ignored elsewhere, because tar adds -d to the same command line.
void settle_parsing(given_options& o) {
  require(!o.parsing.fast || o.parsing.engine == engine::leap, "--fast goes with the leap engine");
  constexpr int usual_level = 6;
  if (o.parsing.extreme && o.parsing.level == 0) o.parsing.level = usual_level;
  require(o.parsing.level == 0 || !(o.engine_given || o.parsing.fast || o.greedy),
          "a level chooses the packed parsing, and does not go with --engine, --fast or --greedy");
  require(!o.greedy || !o.parsing.fast, "--greedy and --fast cannot both be given");
  require(!o.is("delete") || o.format == format::lzend, "--delete goes with --format lzend");
  require(o.bases.empty() || !o.takes_text() ||
              (!o.engine_given && !o.parsing.fast && !o.greedy && o.format == format::lzend),
          "an increment has a level, so --base does not go with --engine, --fast, --greedy or "
          "another --format");
  const bool parses = o.mode->makes == product::archive || o.is("delete");
  o.parsing.memory = (parses ? o.compress_memory : o.decompress_memory).value_or(0);
  if (o.parsing.memory == 0) o.parsing.memory = default_memory_budget();
  o.lists = list_budget(o.parsing.memory);
}

void settle_inputs(given_options& o) {
  require(o.list_separator == '\n' || o.files_from, "--null goes with --files-from");
  require(o.ranges.empty() || o.members.size() <= 1, "--range goes with one --member at most");
  const auto count_stdin = [&] { return std::count(o.inputs.begin(), o.inputs.end(), "-"); };
  const auto lists_on_stdin =
      std::ranges::count(o.exclude_files, "-") + std::ranges::count(o.region_files, "-") +
      std::ranges::count(o.bases, "-") + (o.files_from.value_or("") == "-" ? 1 : 0);
  if (o.files_from) read_inputs(*o.files_from, o);
  o.implied_stdin = o.inputs.empty() && !o.files_from;
  if (o.implied_stdin) o.inputs.emplace_back("-");
  require(count_stdin() + lists_on_stdin <= 1, "standard input can be read only once");
  for (const std::string& path : o.exclude_files) read_exclusions(path, o);
  const operands reads = o.mode->reads;
  if (reads == operands::archive_and_patterns) {
    require(!o.inputs.empty(), "the archive is not named");
    o.members.insert(o.members.end(), o.inputs.begin() + 1, o.inputs.end());
    o.inputs.resize(1);
  }
  for (const std::string& path : o.region_files) read_regions(path, o);
  for (std::string& region : o.regions) {
    if (region.ends_with('\r')) region.pop_back();
  }
  require(!o.is("delete") || (o.inputs[0] != "-" && !o.members.empty()),
          "--delete takes an archive in a file, and the members to delete");
  require(!o.is("delete") || !names_url(o.inputs[0]),
          "--delete cannot change an archive by its URL");
  require(!o.stdin_name || !o.takes_text() || count_stdin() == 1,
          "--name names standard input, which is not among the inputs");
  require(reads != operands::original_and_archive || o.inputs.size() == 2,
          "--verify takes ORIGINAL and ARCHIVE");
  require(reads != operands::one_archive || o.inputs.size() == 1,
          "--member, --range, --region and --salvage take one archive");
  if (o.recursive && reads != operands::texts && reads != operands::archives) {
    throw usage_error("-r does not go with --" + std::string(o.mode->name));
  }
  require(!o.is("convert") || !o.has_one_output() || (o.inputs.size() == 1 && !o.recursive),
          "--convert takes one archive for each output");
}

}  // namespace

options parse_options(int argc, char** argv) {
  given_options given = read_arguments(argc, argv);
  if (given.asked != question::help && given.asked != question::version) {
    settle_mode(given);
    settle_output(given);
    settle_parsing(given);
    settle_originals(given);
    settle_inputs(given);
  }
  return static_cast<options&&>(given);
}

}  // namespace lzend::cli
