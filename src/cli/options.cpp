#include "options.hpp"

#include <getopt.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <iostream>
#include <utility>

#include "failure.hpp"
#include "units.hpp"

namespace lzend::cli {
namespace {

enum long_only : int {
  rm = 256,
  from_gzip,
  from_bzip2,
  from_xz,
  from_zstd,
  from_auto,
  limit,
  engine_name,
  fast,
  format_name,
  int_size,
  stats,
  files_from,
  null,
  json,
  member_name,
  range,
  verify,
  convert,
};

constexpr const char* short_options = ":cdfhklM:o:qtT:vVz";

constexpr std::array<option, 36> long_options = {{
    {"compress", no_argument, nullptr, 'z'},
    {"decompress", no_argument, nullptr, 'd'},
    {"uncompress", no_argument, nullptr, 'd'},
    {"test", no_argument, nullptr, 't'},
    {"list", no_argument, nullptr, 'l'},
    {"stdout", no_argument, nullptr, 'c'},
    {"to-stdout", no_argument, nullptr, 'c'},
    {"output", required_argument, nullptr, 'o'},
    {"force", no_argument, nullptr, 'f'},
    {"keep", no_argument, nullptr, 'k'},
    {"quiet", no_argument, nullptr, 'q'},
    {"verbose", no_argument, nullptr, 'v'},
    {"threads", required_argument, nullptr, 'T'},
    {"memory", required_argument, nullptr, 'M'},
    {"help", no_argument, nullptr, 'h'},
    {"version", no_argument, nullptr, 'V'},
    {"rm", no_argument, nullptr, rm},
    {"from-gzip", no_argument, nullptr, from_gzip},
    {"from-bzip2", no_argument, nullptr, from_bzip2},
    {"from-xz", no_argument, nullptr, from_xz},
    {"from-zstd", no_argument, nullptr, from_zstd},
    {"from-auto", no_argument, nullptr, from_auto},
    {"limit", required_argument, nullptr, limit},
    {"engine", required_argument, nullptr, engine_name},
    {"fast", no_argument, nullptr, fast},
    {"format", required_argument, nullptr, format_name},
    {"int-size", required_argument, nullptr, int_size},
    {"stats", optional_argument, nullptr, stats},
    {"files-from", required_argument, nullptr, files_from},
    {"null", no_argument, nullptr, null},
    {"json", no_argument, nullptr, json},
    {"member", required_argument, nullptr, member_name},
    {"range", required_argument, nullptr, range},
    {"verify", no_argument, nullptr, verify},
    {"convert", no_argument, nullptr, convert},
    {},
}};

[[noreturn]] void refuse(const char* flag, std::string_view value, const std::string& expected) {
  throw usage_error(std::string(flag) + ": '" + printable(value) + "' is not " + expected);
}

void require(bool condition, const char* problem) {
  if (!condition) throw usage_error(problem);
}

std::uint64_t positive_size(const char* flag, std::string_view value) {
  const std::uint64_t size = parse_size(value).value_or(0);
  if (size == 0) refuse(flag, value, "a size above 0, such as 4096, 100K or 8Mi");
  return size;
}

byte_range range_from(std::string_view value) {
  const std::size_t colon = value.find(':');
  const auto offset = parse_size(value.substr(0, colon));
  const auto length = parse_size(colon == std::string_view::npos ? "" : value.substr(colon + 1));
  if (!offset || !length) refuse("--range", value, "OFFSET:LENGTH, such as 3Gi:4Ki");
  return {*offset, *length};
}

template <class Value>
Value choice(const char* flag, std::string_view value,
             std::initializer_list<std::pair<const char*, Value>> choices) {
  std::string names;
  for (const auto& [name, meaning] : choices) {
    if (value == name) return meaning;
    names += (names.empty() ? "one of: " : ", ") + std::string(name);
  }
  refuse(flag, value, names);
}

class option_reader {
 public:
  options read(int argc, char** argv) {
    for (int code = 0;
         (code = getopt_long(argc, argv, short_options, long_options.data(), nullptr)) != -1;) {
      if (code == '?' || code == ':') refuse_flag(code, argv[optind - 1]);
      take(code, optarg != nullptr ? optarg : "");
      if (result_.mode == mode::help || result_.mode == mode::version) return result_;
    }
    result_.inputs.assign(argv + optind, argv + argc);
    settle();
    return result_;
  }

 private:
  [[noreturn]] static void refuse_flag(int code, std::string_view word) {
    const std::string flag = word.starts_with("--") && (optopt == 0 || optopt >= rm || code == ':')
                                 ? printable(word)
                                 : printable(std::string{'-', static_cast<char>(optopt)});
    throw usage_error(code == ':' ? "option '" + flag + "' needs a value"
                                  : "unknown option '" + flag + "'");
  }

  void take(int code, std::string_view value) {
    options& o = result_;
    switch (code) {
      case 'z':
        o.mode = mode::compress;
        break;
      // As in gzip, -t and -l win over -d, so that an alias that adds -d can still take them.
      case 'd':
        o.mode = o.mode == mode::compress ? mode::decompress : o.mode;
        break;
      case 't':
        set_mode(mode::test);
        break;
      case 'l':
        set_mode(mode::list);
        break;
      case verify:
        set_mode(mode::verify);
        break;
      case convert:
        set_mode(mode::convert);
        break;
      case 'h':
        o.mode = mode::help;
        break;
      case 'V':
        o.mode = mode::version;
        break;
      case 'c':
        o.to_stdout = true;
        break;
      case 'o':
        o.output = value;
        break;
      case 'f':
        o.force = true;
        break;
      case 'k':
        o.keep_given = true;
        o.remove_input = false;
        break;
      case rm:
        o.keep_given = false;
        o.remove_input = true;
        break;
      case 'q':
        --o.verbosity;
        break;
      case 'v':
        ++o.verbosity;
        break;
      case 'T':
        if (!parse_size(value)) refuse("--threads", value, "a number");
        o.threaded = parse_size(value) != 1U;
        break;
      case 'M':
        o.parsing.memory = positive_size("--memory", value);
        break;
      case from_gzip:
        set_source(compression::gzip);
        break;
      case from_bzip2:
        set_source(compression::bzip2);
        break;
      case from_xz:
        set_source(compression::xz);
        break;
      case from_zstd:
        set_source(compression::zstd);
        break;
      case from_auto:
        set_source(compression::automatic);
        break;
      case limit:
        o.parsing.limit = value == "none" ? no_limit : positive_size("--limit", value);
        break;
      case engine_name:
        o.parsing.engine =
            choice<engine>("--engine", value, {{"leap", engine::leap}, {"phased", engine::phased}});
        break;
      case fast:
        o.parsing.fast = true;
        break;
      case format_name:
        o.format = choice<format>(
            "--format", value,
            {{"lzend", format::lzend}, {"toolkit", format::toolkit}, {"tsv", format::tsv}});
        break;
      case int_size:
        o.int_size = choice<unsigned>("--int-size", value,
                                      {{"4", 4}, {"5", 5}, {"6", 6}, {"7", 7}, {"8", 8}});
        int_size_given_ = true;
        break;
      case stats:
        o.stats = choice<stats_style>("--stats", value.empty() ? "text" : value,
                                      {{"text", stats_style::text}, {"json", stats_style::json}});
        break;
      case files_from:
        require(!o.files_from, "--files-from can be given only once");
        o.files_from = value;
        break;
      case null:
        separator_ = '\0';
        break;
      case json:
        o.json = true;
        break;
      case member_name:
        set_mode(mode::extract);
        o.members.emplace_back(value);
        break;
      default:
        set_mode(mode::extract);
        o.ranges.push_back(range_from(value));
    }
  }

  void set_mode(mode wanted) {
    const mode old = std::exchange(result_.mode, wanted);
    require(old == wanted || old == mode::compress || old == mode::decompress,
            "only one of -t, -l, --verify, --convert and --member or --range can be given");
  }

  void set_source(compression wanted) {
    const compression old = std::exchange(result_.from, wanted);
    require(old == wanted || old == compression::none,
            "only one --from-* can be given; --from-auto reads mixed formats");
  }

  void read_list(const std::string& path) {
    std::ifstream file;
    if (path != "-") file.open(path, std::ios::binary);
    std::istream& list = path == "-" ? std::cin : file;
    for (std::string name; std::getline(list, name, separator_);) {
      require(name.find('\0') == std::string::npos, "the list has NUL bytes; did you mean --null?");
      // A list names files, so "-" is no standard input here.
      if (!name.empty()) result_.inputs.push_back(name == "-" ? "./-" : name);
    }
    if (!list.eof() || list.bad() || (path == "-" && std::ferror(stdin) != 0)) {
      throw_errno(printable(path));
    }
  }

  // Options for compression are ignored elsewhere, because tar adds -d to the same command line.
  void settle() {
    options& o = result_;
    const bool writes_phrases = o.mode == mode::compress || o.mode == mode::convert;
    const bool writes = writes_phrases || o.mode == mode::decompress || o.mode == mode::extract;
    if (o.output.value_or("") == "-") {
      o.output.reset();
      o.to_stdout = true;
    }
    require(!o.output || !o.output->empty(), "-o needs a file name");
    require(!o.output || !o.to_stdout, "-c and -o cannot both be given");
    require(!o.output || writes, "-o does not go with -t, -l or --verify");
    require(!o.json || o.mode == mode::list, "--json goes with -l; for a summary use --stats=json");
    require(separator_ == '\n' || o.files_from, "--null goes with --files-from");
    require(!int_size_given_ || o.format == format::toolkit,
            "--int-size goes with --format toolkit");
    require(!o.parsing.fast || o.parsing.engine == engine::leap,
            "--fast goes with the leap engine");
    require(o.ranges.empty() || o.members.size() <= 1, "--range goes with one --member at most");
    require(!o.remove_input || o.mode == mode::decompress ||
                (writes_phrases && o.format != format::tsv),
            "--rm needs an output from which lzend can restore the input");

    auto stdin_users = std::count(o.inputs.begin(), o.inputs.end(), "-");
    if (o.files_from.value_or("") == "-") ++stdin_users;
    require(stdin_users <= 1, "standard input can be read only once");
    if (o.files_from) read_list(*o.files_from);
    if (o.inputs.empty() && !o.files_from) o.inputs.emplace_back("-");
    require(o.mode != mode::verify || o.inputs.size() == 2, "--verify takes ORIGINAL and ARCHIVE");
    require(o.mode != mode::extract || o.inputs.size() == 1,
            "--member and --range take one archive");
    require(o.mode != mode::convert || !o.has_one_output() || o.inputs.size() == 1,
            "--convert takes one archive for each output");
    if (o.parsing.memory == 0) o.parsing.memory = default_memory_budget();
  }

  options result_;
  char separator_ = '\n';
  bool int_size_given_ = false;
};

}  // namespace

options parse_options(int argc, char** argv) { return option_reader().read(argc, argv); }

}  // namespace lzend::cli
