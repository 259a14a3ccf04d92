#include "command.hpp"
#include "failure.hpp"
#include "process.hpp"
#include "units.hpp"

namespace lzend::cli {
namespace {

int print(const std::string& text) try {
  write_fully(STDOUT_FILENO, text);
  return 0;
} catch (const error& problem) {
  throw failure(std::string("(stdout): ") + problem.what());
}

int run_command(const options& settings) {
  if (settings.mode == mode::help) return print(help_text());
  if (settings.mode == mode::version) return print(std::string("lzend ") + version() + '\n');
  if (settings.mode == mode::info_memory) {
    return print("Memory budget: " + std::to_string(settings.parsing.memory) + " bytes (" +
                 readable_size(settings.parsing.memory) + ")\n");
  }
  command run(settings);
  switch (settings.mode) {
    case mode::decompress:
      decompress(run);
      break;
    case mode::test:
      test(run);
      break;
    case mode::verify:
      verify(run);
      break;
    case mode::list:
      list(run);
      break;
    case mode::extract:
      extract(run);
      break;
    case mode::convert:
      convert(run);
      break;
    case mode::append:
      append(run);
      break;
    default:
      compress(run);
  }
  run.report().print_stats();
  return run.report().exit_status();
}

}  // namespace
}  // namespace lzend::cli

int main(int argc, char** argv) {
  try {
    lzend::cli::prepare_process();
    return lzend::cli::run_command(lzend::cli::parse_options(argc, argv));
  } catch (const lzend::cli::usage_error& problem) {
    lzend::cli::print_to_stderr(std::string("lzend: ") + problem.what() +
                                "\nTry 'lzend --help' for more information.\n");
  } catch (const std::exception& problem) {
    lzend::cli::print_to_stderr(std::string("lzend: ") + problem.what() + '\n');
  }
  return 1;
}
