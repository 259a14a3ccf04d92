#include "rewrite/replay.hpp"

#include "base/shares.hpp"
#include "codec/file_decoder.hpp"
#include "inside/catalogue_check.hpp"
#include "rewrite/window_replay.hpp"

namespace lzend {
namespace detail {
namespace {

u64 decode_memory_of(part_span family) {
  return std::ranges::max_element(family, {}, &archive_part::decode_memory)->decode_memory;
}

}  // namespace

void replay(const archive& source, part_span parts, const decoder_options& options,
            const byte_callback& on_text) {
  if (map_of(source).is_recovered()) {
    throw error(errc::bad_argument, "a recovered archive can only be read in parts, or salvaged");
  }
  // It is 0 for a family that goes through the decoder.
  const auto window_memory = [&](part_span family) -> u64 {
    if (family[0].parsing != parsing::packed || options.handler != nullptr) return 0;
    if (const u64 little = in_place_memory(source, family[0])) return little;
    return needs_index(family) || decode_memory_of(family) > options.memory ? options.memory : 0;
  };
  visit_families(parts, [&](part_span family) {
    if (decode_memory_of(family) > options.memory && window_memory(family) == 0)
      throw memory_error("decoding", decode_memory_of(family), options.memory);
  });
  unload(source);
  const storage& file = storage_of(source);
  file_decoder decoder(options);
  std::string piece;
  const auto decode = [&](const archive_part& part) {
    decoder.move_to(part.place.start);
    file.will_read(part.place.start, part.place.end - part.place.start);
    for (u64 from = part.place.start; from < part.place.end; from += piece.size()) {
      read_into(piece, file, from, std::min(part.place.end - from, text_piece));
      decoder.pump(piece, &part == &parts.back() && from + piece.size() == part.place.end, on_text);
    }
  };
  visit_families(parts, [&](part_span family) {
    if (const u64 memory = window_memory(family)) {
      decoder.count_in(replay_by_windows(source, family, memory, options, on_text));
    } else {
      std::ranges::for_each(family, decode);
      decoder.forget();
    }
  });
}

u64 decoding_share(part_span parts, u64 budget) {
  u64 share = 1;
  visit_families(parts, [&](part_span family) {
    const u64 whole = decode_memory_of(family);
    const bool by_windows =
        family[0].parsing == parsing::packed &&
        (needs_index(family) || whole > shares::whole_frame_beside_parser(budget));
    share = std::max(share, by_windows ? shares::windows_beside_parser(budget) : whole + 1);
  });
  if (share >= budget) throw memory_error("decoding the old text", 2 * share, budget);
  return share;
}

u64 budget_beside_parser(const archive& source, part_span parts, const parser_options& parsing) {
  const u64 parser = least_memory_for(parsing) + mebibyte;
  u64 needed = shares::budget_for_windows_and_parser(budget_of(source).least_to_read(), parser);
  for (const archive_part& part : parts) {
    if (part.parsing != parsing::packed) needed = std::max(needed, part.decode_memory + parser);
  }
  return needed;
}

void with_whole_figure(const archive& source, part_span parts, const parser_options& parsing,
                       u64 at_least, const std::function<void()>& work) try {
  work();
} catch (const memory_error& problem) {
  const u64 budget = budget_of(source).for_rewrite();
  const u64 needed =
      std::max({budget_beside_parser(source, parts, parsing), at_least,
                budget + problem.needed() - std::min(problem.needed(), problem.allowed())});
  if (dynamic_cast<const limit_error*>(&problem) != nullptr) throw limit_error(needed, budget);
  throw memory_error(problem.task(), needed, budget);
}

}  // namespace detail

bool archive::decodes_in_place() const {
  const detail::file_map& map = detail::map_of(*this);
  return !map.is_recovered() && std::ranges::any_of(map.parts(), [&](const auto& part) {
    return detail::in_place_memory(*this, part) != 0 ||
           (part.increment && !part.increment->is_at_end);
  });
}

void archive::decode(const byte_callback& output, const decoder_options& options) const {
  const archive source = *this;  // The callback may destroy this object.
  const detail::part_span parts = detail::map_of(source).parts();
  const detail::reading_budget& budget = detail::budget_of(source);
  detail::catalogue_check listed(source);
  try {
    detail::replay(source, options.single_archive ? parts.first(1) : parts,
                   {budget.for_text(), nullptr, budget.threads(), false, options.on_tally},
                   [&](std::string_view text) {
                     output(text);
                     listed.write(text);
                   });
  } catch (const memory_error& problem) {
    // A later archive of the file may have larger blocks.
    if (problem.needed() >= budget.least_to_read()) throw;
    throw memory_error(problem.task(), budget.least_to_read(), problem.allowed());
  }
}

}  // namespace lzend
