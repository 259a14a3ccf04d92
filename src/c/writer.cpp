#include <array>

#include "c/options.hpp"

struct lzend_writer {
  explicit lzend_writer(lzend::c::call_context own) : context(std::move(own)) {}

  lzend::c::call_context context;
  std::optional<std::string> waiting;  // Only for a writer to memory.
  std::string taken;
  std::optional<lzend::collection_writer> target;
};

lzend_status lzend_writer_open_path(lzend_writer** writer, const char* path, lzend_mode mode,
                                    const lzend_options* options) {
  using how = lzend::collection_writer::mode;
  static constexpr std::array modes = {how::replace, how::create, how::append, how::append};
  return lzend::c::open_handle(writer, path, options, [&](const lzend_options& own, auto context) {
    lzend::c::require(static_cast<unsigned>(mode) < modes.size(), "an unknown mode");
    auto made = std::make_unique<lzend_writer>(std::move(context));
    made->target.emplace(
        &lzend::c::given(path), modes.at(mode), own.parsing,
        own.extra_for(made->context.subject).set_in_place(mode == LZEND_MODE_APPEND_IN_PLACE));
    return made;
  });
}

lzend_status lzend_writer_open_callback(lzend_writer** writer, lzend_write_callback callback,
                                        void* context, const lzend_options* options) {
  return lzend::c::open_handle(writer, nullptr, options, [&](const lzend_options& own, auto calls) {
    const auto output = [write = &lzend::c::given(callback), context](std::string_view bytes) {
      lzend::c::expect_success(write(context, bytes.data(), bytes.size()), "write");
    };
    auto made = std::make_unique<lzend_writer>(std::move(calls));
    made->target.emplace(output, own.parsing, own.extra_for(""));
    return made;
  });
}

lzend_status lzend_writer_open_memory(lzend_writer** writer, const lzend_options* options) {
  return lzend::c::open_handle(
      writer, nullptr, options, [&](const lzend_options& own, auto context) {
        auto made = std::make_unique<lzend_writer>(std::move(context));
        const auto keep = [&waiting = made->waiting.emplace()](std::string_view bytes) {
          waiting += bytes;
        };
        made->target.emplace(keep, own.parsing, own.extra_for(""));
        return made;
      });
}

void lzend_writer_free(lzend_writer* writer) { delete writer; }

lzend_status lzend_writer_set_source(lzend_writer* writer, lzend_source source) {
  using enum lzend::compression;
  static constexpr std::array formats = {none, gzip, bzip2, xz, zstd, automatic};
  return lzend::c::call(writer, [&](lzend_writer& own) {
    lzend::c::require(static_cast<unsigned>(source) < formats.size(), "an unknown source");
    own.target->set_source(formats.at(source));
  });
}

lzend_status lzend_writer_begin_member(lzend_writer* writer, const char* name) {
  return lzend::c::call(
      writer, [&](lzend_writer& own) { own.target->begin_member(&lzend::c::given(name)); });
}

lzend_status lzend_writer_end_member(lzend_writer* writer) {
  return lzend::c::call(writer, [](lzend_writer& own) { own.target->end_member(); });
}

lzend_status lzend_writer_write(lzend_writer* writer, const void* bytes, size_t size) {
  return lzend::c::call(
      writer, [&](lzend_writer& own) { own.target->write(lzend::c::bytes_at(bytes, size)); });
}

lzend_status lzend_writer_finish(lzend_writer* writer) {
  return lzend::c::call(writer, [](lzend_writer& own) { own.target->finish(); });
}

lzend_status lzend_writer_take(lzend_writer* writer, const void** bytes, size_t* size) {
  return lzend::c::call(writer, [&](lzend_writer& own) {
    lzend::c::given(bytes) = nullptr;
    lzend::c::given(size) = 0;
    lzend::c::require(own.waiting.has_value(), "only a writer to memory has bytes to take");
    own.taken.clear();
    own.taken.swap(*own.waiting);
    *bytes = own.taken.data();
    *size = own.taken.size();
  });
}
