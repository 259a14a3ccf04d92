#include "cli/files/feeder.hpp"
#include "cli/files/removal.hpp"
#include "tool/failure.hpp"
#include "tool/process.hpp"
#include "tool/units.hpp"

namespace lzend::cli {
namespace {

/// Standard input, as xargs gives it.
bool is_known_to_be_empty() {
  struct stat given {};
  struct stat null {};
  return status_of("-", given) && stat("/dev/null", &null) == 0 && S_ISCHR(given.st_mode) &&
         given.st_rdev == null.st_rdev;
}

void refuse_taken_names(const options& settings, const task& job, const archive_appender& target) {
  for (const std::string& path : job.inputs) {
    const std::string name = member_name(settings, path);
    if (!target.has_member(name)) continue;
    if (settings.implied_stdin && !settings.stdin_name && is_known_to_be_empty()) continue;
    throw error(errc::bad_argument, "the archive has a member '" + printable(name) + "' already" +
                                        (path == "-" ? "; give another name with --name" : ""));
  }
}

void tell_what_is_kept(command& run, const std::string& name, const archive_appender& target) {
  const options& settings = run.settings();
  const bool packed = target.parsing() == parsing::packed;
  if (packed ? settings.greedy || settings.parsing.fast || settings.engine_given
             : settings.parsing.level != 0 ||
                   ((settings.greedy || settings.parsing.fast) &&
                    settings.parsing.fast != (target.parsing() == parsing::fast))) {
    run.report().notice(name + ": keeps its " + (packed ? "packed" : "exact") +
                        " parsing; --convert changes that");
  }
  if (settings.limit_given && target.before().file_size != 0 &&
      settings.parsing.limit != target.before().limit) {
    run.report().notice(name + ": keeps its limit; --convert changes that");
  }
  if (target.parses_again()) {
    run.report().loss(name +
                      ": its last archives have no members, and are parsed again as one; "
                      "increments on them in other files lose their base");
  }
  if (!packed && target.before().text_size != 0) {
    run.report().detail(name + ": its text is parsed again");
  }
}

void tell_of_more_readers(command& run, const std::string& name, const task& job) {
  auto source = more_private_than(*job.output, job.inputs);
  if (!source) source = more_private_than(*job.output, run.walked());
  if (!source) return;
  run.report().notice(name + ": keeps its permissions, which let in people whom " +
                      display_name(*source) + " keeps out; chmod changes that");
}

std::string describe_torn(const torn_end& torn) {
  std::string names;
  for (const std::string& name : torn.names)
    names += (names.empty() ? ", which starts with '" : " '") + printable(name) + "',";
  return "the torn archive at byte " + std::to_string(torn.offset) + names;
}

void append_to(command& run, const std::string& name, task& job) {
  const options& settings = run.settings();
  totals& done = run.done();
  if (struct stat status{};
      stat(job.output->c_str(), &status) == 0 && run.guarded().contains(status)) {
    throw failure(name + ": is also an input of this run");
  }
  archive_appender target(*job.output,
                          {within_budget(run), run.mode_at(*job.output, job.inputs),
                           remove_on_signal, [&](std::uint64_t bytes) { done.text.add(bytes); }},
                          run.extra_to_store().set_in_place(settings.in_place));
  run.note_append(name, target);
  const cut_back_on_signal guard(target);
  const torn_end& torn = target.torn();
  if (torn.is_completed)
    run.report().notice(name + ": " + describe_torn(torn) +
                        " lacked only its end mark, and is whole now");
  refuse_taken_names(settings, job, target);
  if (torn.size != 0 && !torn.is_completed) {
    run.report().loss(name + ": " + describe_torn(torn) + " cannot be completed, so its " +
                      std::to_string(torn.size) + " bytes will be dropped");
  }
  tell_what_is_kept(run, name, target);
  tell_of_more_readers(run, name, job);
  // The inputs' sizes would not tell how long the old text takes.
  if (target.parsing() != parsing::packed && target.before().text_size != 0) done.expected.set(0);
  feeder(run, target).feed(job, true);
  if (!target.warning().empty()) run.report().warning(name + ": " + target.warning());
  const std::uint64_t kept = target.before().torn_at ? torn.offset : target.before().file_size;
  done.written.set(target.written() - (settings.in_place ? std::min(kept, target.written()) : 0));
  run.report().detail(name + ": " + readable_size(target.before().file_size) + " -> " +
                      readable_size(target.written()));
}

}  // namespace

void append(command& run) {
  const std::string name = printable(*run.settings().output);
  auto inputs = readable_inputs(run);
  if (!inputs) return;
  task job{std::move(*inputs), run.settings().output};
  run.attempt(name, [&] {
    refuse_equal_names(run);
    append_to(run, name, job);
    remove_inputs(run, job, true, 0);
  });
}

}  // namespace lzend::cli
