#include "feeder.hpp"

#include <set>

#include "failure.hpp"
#include "source_chain.hpp"
#include "units.hpp"

namespace lzend::cli {
namespace {

std::string budget_is_full(const command& run) {
  return "the index has filled the memory budget of " +
         readable_size(run.settings().parsing.memory);
}

}  // namespace

std::string member_name(const options& settings, const std::string& path) {
  if (path == "-") return settings.stdin_name.value_or(path);
  return settings.from == compression::none ? path : without_compression_suffix(path);
}

void refuse_equal_names(const command& run) {
  std::set<std::string> names;
  for (const std::string& path : run.inputs()) {
    const std::string name = member_name(run.settings(), path);
    if (!names.insert(name).second) {
      throw failure(display_name(path) + ": duplicate member name '" + printable(name) + "'");
    }
  }
}

parser_options within_budget(const command& run) {
  parser_options result = run.settings().parsing;
  result.memory = run.library_memory();
  return result;
}

void parsing_watch::update(const phrase_tally& now) {
  if (now.frame_breaks != 0 && run_.done().frame_breaks.get() == 0) {
    run_.report().notice(budget_is_full(run_) +
                         ", so a new frame starts. Later text cannot copy from earlier frames, and "
                         "what it shares with them is stored again. Raise --memory for a smaller "
                         "archive.");
  }
  run_.done().update(seen_, now);
}

template <class Work>
void feeder::build(Work work) {
  try {
    work();
  } catch (const error& problem) {
    const bool one_frame = run_.settings().format != format::lzend;
    if (problem.cause() != errc::does_not_fit || !one_frame || target_.tally().frame_breaks == 0) {
      throw;
    }
    throw error(errc::does_not_fit, budget_is_full(run_) +
                                        ", and this format holds one parsing only; raise --memory, "
                                        "or use --format lzend");
  }
  watch_.update(target_.tally());
}

feeder::feeder(command& run, archive_builder& target)
    : run_(run),
      target_(target),
      watch_(run),
      relay_(run.settings().threaded(), [this](std::string_view bytes) {
        build([&] { target_.write(bytes); });
        run_.done().text.add(bytes.size());
      }) {}

void feeder::feed(task& job, bool named) {
  std::vector<std::uint64_t> sizes;
  relay_.run([&] {
    for (const std::string& path : job.inputs) {
      input file(path, run_.done().read, relay_.cancel());
      job.note_opened(file);
      run_.blame(file.name(), [&] { sizes.push_back(send(file)); });
    }
  });
  for (std::size_t i = 0; named && i < sizes.size(); ++i) {
    target_.add_member(member_name(run_.settings(), job.inputs[i]), sizes[i]);
  }
  build([&] { target_.finish(); });
}

std::uint64_t feeder::send(input& file) {
  const compression from = run_.settings().from;
  if (from == compression::none) suggest_flag(file);
  source_options reading;
  reading.memory = run_.library_memory();
  reading.on_memory = [this](std::uint64_t bytes) { make_room_for_window(bytes); };
  reading.on_warning = [&](const std::string& text) {
    run_.report().warning(file.name() + ": " + text);
  };
  source_chain chain(file, from, reading);
  for (std::uint64_t size = 0;;) {
    const std::size_t count = chain.read(relay_.buffer());
    if (count == 0) return size;
    relay_.send(count);
    size += count;
  }
}

void feeder::suggest_flag(input& file) {
  if (suggested_) return;
  const compression looks = detect_compression(file.peek(detection_bytes));
  if (looks == compression::none) return;
  suggested_ = true;
  run_.report().notice(file.name() + ": looks like " + name_of(looks) +
                       " data, and is taken as it is; --from-" + name_of(looks) +
                       " would decompress it first");
}

// The parser gives way at a fixed point of the text, so its frames do not depend on timing.
void feeder::make_room_for_window(std::uint64_t bytes) {
  if (bytes <= window_) return;
  window_ = bytes;
  relay_.run_in_order([&] {
    try {
      target_.set_memory(run_.library_memory(bytes));
    } catch (const memory_error& problem) {
      throw memory_error(problem.task() + std::string(", beside the source's window,"),
                         problem.needed() + bytes, run_.library_memory());
    }
  });
}

}  // namespace lzend::cli
