#include "cli/command.hpp"

namespace lzend::cli {
namespace {

int run_command(const options& settings) {
  if (settings.asked == question::help) return print_answer(help_text());
  if (settings.asked == question::version)
    return print_answer(std::string("lzend ") + version() + '\n');
  if (settings.asked == question::memory) {
    return print_answer("Memory budget: " + std::to_string(settings.parsing.memory) + " bytes (" +
                        readable_size(settings.parsing.memory) + ")\n");
  }
  command run(settings);
  settings.mode->run(run);
  run.report().print_stats();
  return run.report().exit_status();
}

}  // namespace
}  // namespace lzend::cli

int main(int argc, char** argv) {
  return lzend::tool::run_main("lzend", 1, [&] {
    lzend::tool::install_signals();
    lzend::tool::hide_secrets_in(argc, argv);
    return lzend::cli::run_command(lzend::cli::parse_options(argc, argv));
  });
}
