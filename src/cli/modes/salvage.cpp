// --salvage.
#include "cli/files/feeder.hpp"
#include "cli/modes/damage_lines.hpp"

namespace lzend::cli {
namespace {

archive open_what_is_left(const command& run, const input& file, std::uint64_t memory) try {
  return file.open_archive(archive::recovery::always,
                           {memory, nullptr, run.settings().parsing.threads},
                           run.extra().set_may_lack_base(run.settings().force));
} catch (const base_error& problem) {
  throw failure(file.name() + ": " + run.explain(problem) + "; -f saves what does not need it");
}

}  // namespace

void salvage_to(command& run) {
  const options& settings = run.settings();
  const std::string& path = run.inputs()[0];
  run.attempt(display_name(path), [&] {
    output out = run.open_output(settings.output, {path});
    out.refuse_terminal();
    input file = run.open_input(path);
    run.expect_archive(file);
    file.wait();
    // The reader and the parser get half of the budget each.
    const std::uint64_t half = (run.library_memory() + 1) / 2;
    const contents left(open_what_is_left(run, file, half), name_of_text(path));
    for (const wanted_base& base : left.source().wanted_bases()) {
      if (base.is_given) continue;
      run.report().warning(file.name() + ": missing base: what an increment copies from " +
                           describe(base) + " is lost");
    }
    run.done().expected_text.set(left.source().size());
    const damage_report damage = find_damage(left);

    rewrite_options how{settings.format, settings.int_size,
                        parsing_asked_for(settings, left.source())};
    parsing_watch watch(run);
    how.on_progress = [&](std::uint64_t text, const phrase_tally& now) {
      run.done().text.set(text);
      watch.update(now, how.parse_again);
    };
    salvage_with(
        left, damage, [&](std::string_view bytes) { out.write(bytes); }, how, run.extra_for(out));
    out.commit({file.status()}, -1);

    if (settings.format != format::lzend && has_originals(left.source()))
      run.report().loss(file.name() + ": this format does not keep the originals, only their text");
    const lost_originals originals = find_lost_originals(left, damage);
    const bool lost = !damage.members.empty() || damage.is_cut || has_lost_names(left.source()) ||
                      !originals.names.empty() || originals.has_more;
    describe_damage(left, damage, originals, [&](const std::string& line) {
      lost ? run.report().warning(file.name() + ": " + line)
           : run.report().notice(file.name() + ": " + line);
    });
    if (damage.members.empty()) return;
    run.report().notice(out.name() +
                        ": the members with holes have zeros there, and names that end in " +
                        damaged_suffix);
  });
}

}  // namespace lzend::cli
