// Checks that the flags go together, and fills in what follows from them.
#include "options.hpp"

#include <algorithm>

#include "flags.hpp"
#include "input_list.hpp"

namespace lzend::cli {
namespace {

void settle_output(given_options& o) {
  const bool writes_phrases = o.takes_text() || o.mode == mode::convert;
  const bool writes = writes_phrases || o.mode == mode::decompress || o.mode == mode::extract;
  if (o.output.value_or("") == "-") {
    o.output.reset();
    o.to_stdout = true;
  }
  require(!o.output || !o.output->empty(), "-o needs a file name");
  require(!o.output || !o.to_stdout, "-c and -o cannot both be given");
  require(!o.output || writes, "-o does not go with -t, -l or --verify");
  require(!o.output_directory || !o.has_one_output(), "--output-dir-* does not go with -c or -o");
  require(o.mode != mode::append || o.output, "--append needs the archive as -o FILE");
  require(o.mode != mode::append || o.format == format::lzend, "--append goes with --format lzend");
  require(!o.json || o.mode == mode::list, "--json goes with -l; for a summary use --stats=json");
  require(!o.int_size_given || o.format == format::toolkit,
          "--int-size goes with --format toolkit");
  require(
      !o.remove_input || o.mode == mode::decompress || (writes_phrases && o.format != format::tsv),
      "--rm needs an output from which lzend can restore the input");
}

// Options for compression are ignored elsewhere, because tar adds -d to the same command line.
void settle_parsing(given_options& o) {
  require(!o.parsing.fast || o.parsing.engine == engine::leap, "--fast goes with the leap engine");
  constexpr int usual_level = 6;
  if (o.parsing.extreme && o.parsing.level == 0) o.parsing.level = usual_level;
  require(o.parsing.level == 0 || !(o.engine_given || o.parsing.fast || o.greedy),
          "a level chooses the packed parsing, and does not go with --engine, --fast or --greedy");
  require(!o.greedy || !o.parsing.fast, "--greedy and --fast cannot both be given");
  const bool parses = o.takes_text() || o.mode == mode::convert || o.mode == mode::info_memory;
  o.parsing.memory = (parses ? o.compress_memory : o.decompress_memory).value_or(0);
  if (o.parsing.memory == 0) o.parsing.memory = default_memory_budget();
}

void settle_inputs(given_options& o) {
  require(o.list_separator == '\n' || o.files_from, "--null goes with --files-from");
  require(o.ranges.empty() || o.members.size() <= 1, "--range goes with one --member at most");
  const auto count_stdin = [&] { return std::count(o.inputs.begin(), o.inputs.end(), "-"); };
  require(count_stdin() + (o.files_from.value_or("") == "-" ? 1 : 0) <= 1,
          "standard input can be read only once");
  if (o.files_from) read_list(*o.files_from, o.list_separator, o.inputs);
  if (o.inputs.empty() && !o.files_from) o.inputs.emplace_back("-");
  require(!o.stdin_name || !o.takes_text() || count_stdin() == 1,
          "--name names standard input, which is not among the inputs");
  require(o.mode != mode::verify || o.inputs.size() == 2, "--verify takes ORIGINAL and ARCHIVE");
  require(o.mode != mode::extract || o.inputs.size() == 1, "--member and --range take one archive");
  require(!o.recursive || (o.mode != mode::verify && o.mode != mode::extract),
          "-r does not go with --verify, --member or --range");
  require(o.mode != mode::convert || !o.has_one_output() || (o.inputs.size() == 1 && !o.recursive),
          "--convert takes one archive for each output");
}

}  // namespace

options parse_options(int argc, char** argv) {
  given_options given = read_arguments({argv + std::min(argc, 1), argv + argc});
  if (given.mode != mode::help && given.mode != mode::version) {
    settle_output(given);
    settle_parsing(given);
    settle_inputs(given);
  }
  return static_cast<options&&>(given);
}

}  // namespace lzend::cli
