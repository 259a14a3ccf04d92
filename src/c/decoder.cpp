#include "c/options.hpp"

struct lzend_decoder {
  lzend::c::call_context context;
  std::unique_ptr<lzend::codec> codec;
};

lzend_status lzend_decoder_new(lzend_decoder** decoder, const lzend_options* options) {
  return lzend::c::open_handle(
      decoder, nullptr, options, [](const lzend_options& own, auto context) {
        return std::make_unique<lzend_decoder>(lzend_decoder{
            std::move(context),
            lzend::make_decoder_with({.memory = own.parsing.memory, .threads = own.parsing.threads},
                                     own.extra_for(""))});
      });
}

void lzend_decoder_free(lzend_decoder* decoder) { delete decoder; }

lzend_status lzend_decoder_run(lzend_decoder* decoder, lzend_input* input, lzend_output* output,
                               int last) {
  std::string_view unread;
  char nowhere = 0;
  char* start = &nowhere;
  const lzend_status checked = lzend::c::guarded("", [&] {
    lzend::c::require(lzend::c::given(input).position <= input->size &&
                          lzend::c::given(output).position <= output->size,
                      "a buffer's position lies beyond its size");
    unread = lzend::c::bytes_at(input->bytes, input->size).substr(input->position);
    if (output->size != 0) start = &lzend::c::given(static_cast<char*>(output->bytes));
  });
  if (checked != LZEND_OK) return checked;
  char* end = start + output->position;
  bool has_ended = false;
  const lzend_status status = lzend::c::call(decoder, [&](lzend_decoder& own) {
    has_ended = own.codec->process(unread, end, start + output->size, last != 0);
  });
  input->position = input->size - unread.size();
  output->position = static_cast<size_t>(end - start);
  return has_ended ? LZEND_END : status;
}
