#include <lzend/error.hpp>

#include "access/archive_state.hpp"
#include "codec/tallying_writer.hpp"
#include "rewrite/replay.hpp"

namespace lzend {
namespace {

using detail::u64;

// Where some of the concatenated archives have members, the text of the others gets no name.
template <class Target>
void copy_members(const archive_info& info, Target& out) {
  u64 named = 0;
  for (const member& next : info.members) {
    if (next.offset > named) out.add_member("", next.offset - named);
    out.add_member(next.name, next.size);
    named = next.offset + next.size;
  }
  if (!info.members.empty() && named < info.text_size) out.add_member("", info.text_size - named);
}

}  // namespace

void archive::convert(lzend::format to, const byte_callback& output, unsigned int_size) const {
  rewrite(output, {to, int_size});
}

void archive::rewrite(const byte_callback& output, const rewrite_options& options) const {
  const u64 memory = state_->memory();
  if (info().decode_memory > memory) throw memory_error("decoding", info().decode_memory, memory);
  u64 done = 0;
  const auto report = [&](u64 more_text, const phrase_tally& tally) {
    done += more_text;
    if (options.on_progress) options.on_progress(done, tally);
  };
  const auto decode = [&](const decoder_options& decoding, const byte_callback& on_text) {
    detail::replay text(state_->file(), decoding, on_text);
    for (const auto& part : state_->parts())
      text.decode(part.place, &part == &state_->parts().back());
  };

  std::optional<parser_options> again = options.parse_again;
  if (!again && info().level != 0 && (options.format == format::lzend || info().unwrapped)) {
    again = {.limit = info().limit,
             .threads = state_->threads(),
             .level = std::min(info().level, highest_level)};
  }
  if (again) {
    // The decoder and the parser work side by side, within one budget.
    const u64 decoding = info().decode_memory + 1;
    if (again->memory == 0) again->memory = std::max(memory, decoding + 1) - decoding;
    archive_builder out(output, *again, options.format, options.int_size);
    copy_members(info(), out);
    decode({decoding, nullptr, 1}, [&](std::string_view text) {
      out.write(text);
      report(text.size(), out.tally());
    });
    out.finish();
    return report(0, out.tally());
  }

  if (options.format != format::lzend && info().frames > 1) {
    throw error(errc::does_not_fit, "this format holds one parsing only, and the archive has " +
                                        std::to_string(info().frames) + " frames");
  }
  detail::tallying_writer out(output, {options.format, options.int_size, info().limit});
  copy_members(info(), out.target);
  // Frames that are greedy under different limits are not all greedy under the largest.
  const bool one_limit = std::all_of(state_->parts().begin(), state_->parts().end(),
                                     [&](const auto& part) { return part.limit == info().limit; });
  const bool mislabelled = info().parsing == parsing::greedy && !one_limit;
  out.on_parsing_begin(mislabelled ? parsing::fast : info().parsing, info().limit);
  decode({memory, &out, state_->threads()},
         [&](std::string_view text) { report(text.size(), out.tally); });
  out.on_parsing_end();
  out.target.finish();
  report(0, out.tally);
}

}  // namespace lzend
