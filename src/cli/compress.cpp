#include <set>

#include "command.hpp"
#include "failure.hpp"
#include "relay.hpp"
#include "source_chain.hpp"
#include "suffix.hpp"
#include "units.hpp"

namespace lzend::cli {
namespace {

std::string member_name(const options& settings, const std::string& path) {
  return settings.from == compression::none ? path : without_compression_suffix(path);
}

std::string output_name(const options& settings, const std::string& path) {
  if (without_archive_suffix(path) && !settings.force) {
    throw skipped(display_name(path) + ": already has the suffix .lzend, skipping");
  }
  return member_name(settings, path) + (settings.format == format::tsv ? ".tsv" : archive_suffix);
}

void refuse_equal_names(const options& settings) {
  std::set<std::string> names;
  for (const std::string& path : settings.inputs) {
    const std::string name = member_name(settings, path);
    if (!names.insert(name).second) {
      throw failure(display_name(path) + ": duplicate member name '" + printable(name) + "'");
    }
  }
}

writer_options format_options(const options& settings) {
  writer_options result = writer_options_for(settings.parsing);
  result.format = settings.format;
  result.int_size = settings.int_size;
  return result;
}

parser_options within_budget(const command& run) {
  parser_options result = run.settings().parsing;
  result.memory = run.library_memory();
  return result;
}

/// The chain for one archive: file, decompression filter, relay, parser sink, writer, output.
class compression_chain final : phrase_handler {
 public:
  compression_chain(command& run, output& out)
      : run_(run),
        writer_([&out](std::string_view bytes) { out.write(bytes); },
                format_options(run.settings())),
        parser_(*this, within_budget(run)),
        sink_(parser_),
        relay_(run.settings().threaded, [this](std::string_view bytes) {
          boost::iostreams::write(sink_, bytes.data(), static_cast<std::streamsize>(bytes.size()));
          run_.done().text.add(bytes.size());
        }) {}

  void write_archive(task& job) {
    std::vector<std::uint64_t> sizes;
    relay_.run([&] {
      for (const std::string& path : job.inputs) {
        input file(path, run_.done().read, relay_.cancel());
        job.opened.push_back(file.status());
        run_.blame(file.name(), [&] { sizes.push_back(send(file)); });
      }
    });
    boost::iostreams::close(sink_);
    if (job.inputs != std::vector<std::string>{"-"}) {
      for (std::size_t i = 0; i < sizes.size(); ++i) {
        writer_.add_member(member_name(run_.settings(), job.inputs[i]), sizes[i]);
      }
    }
    writer_.finish();
  }

 private:
  std::uint64_t send(input& file) {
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

  void suggest_flag(input& file) {
    if (suggested_) return;
    const compression looks = detect_compression(file.peek(detection_bytes));
    if (looks == compression::none) return;
    suggested_ = true;
    run_.report().notice(file.name() + ": looks like " + name_of(looks) +
                         " data, and is taken as it is; --from-" + name_of(looks) +
                         " would decompress it first");
  }

  // The parser gives way at a fixed point of the text, so its frames do not depend on timing.
  void make_room_for_window(std::uint64_t bytes) {
    if (bytes <= window_) return;
    window_ = bytes;
    relay_.run_in_order([&] {
      try {
        parser_.set_memory(run_.library_memory(bytes));
      } catch (const memory_error& problem) {
        throw memory_error("parsing with this limit, beside the source's window,",
                           problem.needed() + bytes, run_.library_memory());
      }
    });
  }

  void on_phrase(const phrase& next) override {
    run_.done().count(next);
    writer_.on_phrase(next);
  }

  void on_text(std::string_view text) override { writer_.on_text(text); }

  void on_frame_break() override {
    const std::string full = "the index has filled the memory budget of " +
                             readable_size(run_.settings().parsing.memory);
    if (run_.settings().format != format::lzend) {
      throw error(errc::does_not_fit,
                  full +
                      ", and this format holds one parsing only; raise --memory, "
                      "or use --format lzend");
    }
    if (run_.done().frame_breaks.get() == 0) {
      run_.report().notice(
          full +
          ", so a new frame starts. Later text cannot copy from earlier frames; "
          "the parsing is exact within each. Raise --memory for a smaller archive.");
    }
    run_.done().frame_breaks.add(1);
    writer_.on_frame_break();
  }

  command& run_;
  writer writer_;
  parser parser_;
  parser_sink sink_;
  relay relay_;
  std::uint64_t window_ = 0;  // The most that a source's decoder has needed.
  bool suggested_ = false;
};

}  // namespace

void compress(command& run) {
  const options& settings = run.settings();
  if (settings.has_one_output() && !run.attempt("", [&] { refuse_equal_names(settings); })) return;
  run.run_tasks([&](const std::string& path) { return output_name(settings, path); },
                settings.format != format::tsv,
                [&](task& job, output& out) { compression_chain(run, out).write_archive(job); });
}

}  // namespace lzend::cli
