#include "c/options.hpp"

struct lzend_parser {
  lzend::c::call_context context;
  lzend::parser parser;
};

static_assert(LZEND_NO_SOURCE == lzend::no_source && LZEND_NO_LIMIT == lzend::no_limit);

lzend_status lzend_parser_new(lzend_parser** parser, lzend_phrase_callback callback, void* context,
                              const lzend_options* options) {
  return lzend::c::open_handle(parser, nullptr, options, [&](const lzend_options& own, auto calls) {
    const auto hand_on = [take = &lzend::c::given(callback), context](const lzend::phrase& next) {
      lzend::c::expect_success(take(context, next.length, next.source, next.byte), "phrase");
    };
    const lzend::parser_options greedy{.limit = own.limit.value_or(lzend::no_limit),
                                       .memory = own.parsing.memory};
    return std::make_unique<lzend_parser>(
        lzend_parser{std::move(calls), {hand_on, greedy, own.extra_for("")}});
  });
}

void lzend_parser_free(lzend_parser* parser) { delete parser; }

lzend_status lzend_parser_write(lzend_parser* parser, const void* bytes, size_t size) {
  return lzend::c::call(
      parser, [&](lzend_parser& own) { own.parser.feed(lzend::c::bytes_at(bytes, size)); });
}

lzend_status lzend_parser_finish(lzend_parser* parser) {
  return lzend::c::call(parser, [](lzend_parser& own) { own.parser.finish(); });
}
