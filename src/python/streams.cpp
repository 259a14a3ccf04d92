// What works from front to back: `collection_writer`, the decoder and the parser. The package sees
// to it that only one thread at a time uses each.
#include "python/settings.hpp"

namespace lzend::python {
namespace {

class writer_binding {
 public:
  /// The archive goes to the function `write`, or if that is None to `path`.
  writer_binding(const py::object& write, const std::string& path, char mode, bool in_place,
                 std::optional<unsigned char> level, bool extreme, bool unwrap,
                 const settings& given)
      : about_{without_secrets(path)} {
    using enum collection_writer::mode;
    const parser_options parsing{.memory = given.memory,
                                 .threads = given.threads,
                                 .level = level ? *level : collection_writer::usual_level,
                                 .extreme = extreme,
                                 .unwrap = unwrap};
    const extra_options extra = given.extra_for(about_).set_in_place(in_place);
    const collection_writer::mode how = mode == 'a' ? append : mode == 'x' ? create : replace;
    byte_callback output;
    if (!write.is_none()) {
      output = [put = callable(write)](std::string_view bytes) {
        put([&] { return py::make_tuple(py::bytes(bytes)); });
      };
    }
    run_unlocked(about_, [&] {
      writer_ = output ? std::make_shared<collection_writer>(output, parsing, extra)
                       : std::make_shared<collection_writer>(path, how, parsing, extra);
    });
  }
  writer_binding(const writer_binding&) = delete;
  writer_binding& operator=(const writer_binding&) = delete;
  ~writer_binding() { discard(); }

  void begin_member(const std::string& name, compression source) {
    use([&](collection_writer& own) {
      own.begin_member(name);
      own.set_source(source);
    });
  }
  void end_member() { use(&collection_writer::end_member); }
  void finish() { use(&collection_writer::finish); }

  std::size_t write(const py::buffer& data) {
    const held_buffer held(data);
    use([&](collection_writer& own) { own.write(held.bytes()); });
    return held.bytes().size();
  }

  void discard() { drop_unlocked(std::move(writer_)); }

 private:
  // A signal handler may discard the writer in the midst of this.
  void use(const std::function<void(collection_writer&)>& work) {
    run_unlocked(about_, [&work, kept = writer_] {
      if (!kept) throw error(errc::abandoned, "the archive has been given up after a failure");
      work(*kept);
    });
  }

  subject about_;
  std::shared_ptr<collection_writer> writer_;
};

class decoder_binding {
 public:
  decoder_binding(std::string path, const settings& given)
      : about_{std::move(path)},
        codec_(make_decoder_with({.memory = given.memory, .threads = given.threads},
                                 given.extra_for(about_))) {}
  decoder_binding(const decoder_binding&) = delete;
  decoder_binding& operator=(const decoder_binding&) = delete;
  ~decoder_binding() { drop_unlocked(std::move(codec_)); }

  /// Gives how much it has read and written, and whether the text has ended.
  std::tuple<std::size_t, std::size_t, bool> run(const py::buffer& input, const py::buffer& output,
                                                 bool last) {
    const held_buffer from(input);
    const held_buffer to(output, PyBUF_WRITABLE);
    std::string_view unread = from.bytes();
    char* const start = to.room().data();
    char* end = start;
    bool has_ended = false;
    run_unlocked(about_, [&] {
      try {
        has_ended = codec_->process(unread, end, start + to.room().size(), last);
      } catch (const error&) {
        if (end == start) throw;  // Otherwise the text comes first, and this with the next call.
      }
    });
    return {from.bytes().size() - unread.size(), static_cast<std::size_t>(end - start), has_ended};
  }

 private:
  subject about_;
  std::shared_ptr<codec> codec_;
};

/// Numbers that Python sees as a buffer.
template <class Number>
struct column {
  static void define(py::module_& module, const char* name) {
    py::class_<column>(module, name, py::buffer_protocol()).def_buffer([](column& own) {
      own.numbers.reserve(1);  // Even an empty buffer needs an address.
      return py::buffer_info(own.numbers.data(), static_cast<py::ssize_t>(own.numbers.size()));
    });
  }

  std::vector<Number> numbers;
};

class parser_binding {
 public:
  parser_binding(std::string path, std::optional<std::uint64_t> limit, const settings& given)
      : about_{std::move(path)} {
    const auto keep = [this](const phrase& next) {
      lengths_.numbers.push_back(static_cast<std::int64_t>(next.length));
      sources_.numbers.push_back(static_cast<std::int64_t>(next.source));  // `no_source` is -1.
      bytes_.numbers.push_back(next.byte);
    };
    const extra_options extra = given.extra_for(about_);
    run_unlocked(about_, [&] {
      parser_.emplace(
          keep, parser_options{.limit = limit.value_or(no_limit), .memory = given.memory}, extra);
    });
  }

  void write(const py::buffer& data) {
    const held_buffer held(data);
    run_unlocked(about_, [&] { parser_->feed(held.bytes()); });
  }

  py::tuple finish() {
    run_unlocked(about_, [&] { parser_->finish(); });
    return py::make_tuple(std::move(lengths_), std::move(sources_), std::move(bytes_));
  }

 private:
  subject about_;
  column<std::int64_t> lengths_;
  column<std::int64_t> sources_;
  column<std::uint8_t> bytes_;
  std::optional<parser> parser_;
};

}  // namespace

void define_streams(py::module_& module) {
  py::enum_<compression> sources(module, "Source");
  using enum compression;
  for (const compression format : {none, gzip, bzip2, xz, zstd, automatic})
    sources.value(name_of(format), format);
  py::class_<writer_binding>(module, "Writer")
      .def(py::init<const py::object&, std::string, char, bool, std::optional<unsigned char>, bool,
                    bool, const settings&>())
      .def("begin_member", &writer_binding::begin_member)
      .def("end_member", &writer_binding::end_member)
      .def("write", &writer_binding::write)
      .def("finish", &writer_binding::finish)
      .def("discard", &writer_binding::discard);
  py::class_<decoder_binding>(module, "Decoder")
      .def(py::init<std::string, const settings&>())
      .def("run", &decoder_binding::run);
  column<std::int64_t>::define(module, "_Numbers");
  column<std::uint8_t>::define(module, "_Bytes");
  py::class_<parser_binding>(module, "Parser")
      .def(py::init<std::string, std::optional<std::uint64_t>, const settings&>())
      .def("write", &parser_binding::write)
      .def("finish", &parser_binding::finish);
}

}  // namespace lzend::python
