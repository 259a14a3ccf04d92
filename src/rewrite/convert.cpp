#include <lzend/error.hpp>

#include "codec/tallying_writer.hpp"
#include "rewrite/carrying.hpp"
#include "rewrite/old_options.hpp"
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

// The decoder and the parser work side by side, within one budget.
void parse_again(const archive& source, parser_options parsing, const byte_callback& output,
                 const rewrite_options& options, const extra_options& extra) {
  const detail::part_span parts = detail::map_of(source).parts();
  const u64 memory = detail::budget_of(source).for_rewrite();
  const u64 decoding = detail::decoding_share(parts, memory);
  if (parsing.memory == 0) parsing.memory = memory - decoding;
  const detail::carried_originals originals(
      source, options.format == format::lzend ? parts : parts.first(0),
      [](const original& next) { return next.text.offset; });
  detail::rewriting_builder out(output, parsing, options, extra, originals);
  copy_members(source.info(), out);
  out.add(originals);
  u64 done = 0;
  detail::replay(source, parts, {decoding, nullptr, 1}, [&](std::string_view text) {
    out.write(text);
    if (options.on_progress) options.on_progress(done += text.size(), out.tally());
  });
  out.finish();
  if (options.on_progress) options.on_progress(done, out.tally());
}

void keep_phrases(const archive& source, const byte_callback& output,
                  const rewrite_options& options) {
  const archive_info& info = source.info();
  const detail::part_span parts = detail::map_of(source).parts();
  const detail::reading_budget& budget = detail::budget_of(source);
  if (options.format != format::lzend && info.frames > 1) {
    throw error(errc::does_not_fit, "this format holds one parsing only, and the archive has " +
                                        std::to_string(info.frames) + " frames");
  }
  detail::tallying_writer out(output, {options.format, options.int_size, info.limit});
  copy_members(info, out.target);
  // Frames that are greedy under different limits are not all greedy under the largest.
  const bool one_limit = std::ranges::all_of(
      parts, [&](const auto& part) { return part.options.limit == info.limit; });
  const bool mislabelled = info.parsing == parsing::greedy && !one_limit;
  out.on_parsing_begin(mislabelled ? parsing::fast : info.parsing, info.limit);
  u64 done = 0;
  detail::replay(source, parts, {budget.for_rewrite(), &out, budget.threads()},
                 [&](std::string_view text) {
                   if (options.on_progress) options.on_progress(done += text.size(), out.tally);
                 });
  out.on_parsing_end();
  out.target.finish();
  if (options.on_progress) options.on_progress(done, out.tally);
}

}  // namespace

parser_options archive::parsed_with() const {
  return detail::options_to_keep(*this, detail::map_of(*this).parts(), 0);
}

bool archive::keeps_phrases(lzend::format to) const {
  return info().level == 0 ||
         (to != format::lzend && !info().unwrapped && !detail::map_of(*this).has_hidden_text());
}

void archive::convert(lzend::format to, const byte_callback& output, unsigned int_size) const {
  rewrite(output, {to, int_size});
}

void archive::rewrite(const byte_callback& output, const rewrite_options& options) const {
  rewrite_with(output, options, {});
}

void archive::rewrite_with(const byte_callback& output, const rewrite_options& options,
                           const extra_options& extra) const {
  const archive source = *this;  // A callback may destroy this object.
  const stop_scope heeded(extra.stop_token());
  const detail::part_span parts = detail::map_of(source).parts();
  if (!options.parse_again && keeps_phrases(options.format))
    return keep_phrases(source, output, options);
  const parser_options parsing =
      options.parse_again
          ? *options.parse_again
          : detail::options_to_keep(source, parts, detail::budget_of(source).for_rewrite());
  const auto work = [&] { parse_again(source, parsing, output, options, extra); };
  parsing.memory != 0 ? work() : detail::with_whole_figure(source, parts, parsing, 0, work);
}

}  // namespace lzend
