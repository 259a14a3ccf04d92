#include "cli/modes/as_they_came.hpp"

namespace lzend::cli {
namespace {

const selection every_file{{}, selection::depth::members};

}  // namespace

contents decode_originals(command& run, task& job, const std::string& path,
                          const byte_callback& consumer) {
  input file = run.open_input(path);
  job.note_opened(file);
  const auto deliver = [&](std::string_view bytes) {
    consumer(bytes);
    run.done().text.add(bytes.size());
  };
  std::optional<contents> files;
  run.blame(file.name(), [&] {
    const archive source = run.open_archive(file);
    run.done().add(source.info());
    expect_rebuildable(source);
    // Without one of them, all later bytes would be in the wrong place.
    files.emplace(source, name_of_text(path), extra_options().set_originals(true));
    if (!has_originals(source)) return source.decode(deliver);
    files->select(every_file, [&](const selected_file& next) {
      files->copy(next.file, {0, next.file.size}, deliver, next.planned_end);
      return true;
    });
  });
  return *files;
}

void test_originals(command& run, const std::string& path) {
  input file = run.open_input(path);
  const auto count = [&](std::string_view bytes) { run.done().text.add(bytes.size()); };
  run.blame(file.name(), [&] {
    run.expect_archive(file);
    file.wait();
    const archive source = file.open_archive(
        archive::recovery::never, {run.library_memory(), nullptr, run.settings().parsing.threads},
        run.extra());
    run.done().add(source.info());
    run.prepare_to_rebuild(source, path);
    source.decode(count);
    const contents files(source, name_of_text(path), extra_options().set_originals(true));
    files.select(every_file, [&](const selected_file& next) {
      if (files.original_of(next.member) == nullptr) return true;
      const std::string name = file.name() + ": " + printable(next.file.name) + ": ";
      try {
        files.copy(next.file, {0, next.file.size}, count, next.planned_end);
        run.report().detail(name + "OK");
      } catch (const data_error& problem) {
        run.report().error(name + run.explain(problem));
      }
      return true;
    });
  });
}

}  // namespace lzend::cli
