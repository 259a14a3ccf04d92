#include "rewrite/replay.hpp"

#include "base/content_hash.hpp"
#include "codec/file_decoder.hpp"
#include "scan/member_scanner.hpp"

namespace lzend {
namespace detail {
namespace {

void replay_by_windows(archive_state& source, const archive_place& place,
                       const decoder_options& options, const byte_callback& on_text) {
  visit_blocks(source.file(), place, [](const block& /*sound*/) {});
  packed_reader reader(source.file(), options.memory, options.threads);
  const std::vector<frame_facts> frames = reader.add(place).frames;
  for (u64 number = 0; number < frames.size(); ++number) {
    const packed_frame& map = reader.map_of(number);
    const u64 size = frames[number].text_size;
    std::vector<text_check> checks = reader.checks(number);
    if (checks.empty() || checks.back().end != size) checks.push_back({size, 0});
    content_hash hash;
    u64 at = 0;
    for (const text_check& check : checks) {
      while (at < check.end) {
        const window_handle window = reader.window(number, at, check.end - at, size - at);
        std::string_view text = window->text.view().substr(at - window->start, check.end - at);
        const std::string_view mask =
            window->damage ? window->mask.view().substr(at - window->start) : "";
        const u64 sound = mask.find(static_cast<char>(frame_window::lost));
        const bool damaged = sound < text.size();
        for (text = text.substr(0, sound); !text.empty();) {
          const std::string_view piece = text.substr(0, text_piece);
          hash.add(piece);
          on_text(piece);
          at += piece.size();
          text.remove_prefix(piece.size());
        }
        if (damaged) std::rethrow_exception(window->damage);
      }
      if (hash.take() != check.hash)
        throw_wrong_text(map.groups[map.group_at_outer(at - 1)].offset);
    }
  }
}

/// Compares the catalogue's rows with the members, as the text passes.
class catalogue_check {
 public:
  explicit catalogue_check(archive_state& source) : source_(source) {
    for (const archive_state::part& part : source.parts()) {
      if (part.member_count == 0) stretches_.push_back(part.text);
      for (const member& next :
           std::span(source.info().members).subspan(part.first_member, part.member_count)) {
        stretches_.push_back({next.offset, next.size});
      }
    }
    std::erase_if(stretches_, [](const extent& text) { return text.size == 0; });
  }

  void write(std::string_view text) {
    while (!text.empty()) {
      const extent member = stretches_.at(next_);
      if (position_ == member.offset) begin(member);
      const std::string_view part = text.substr(0, member.end() - position_);
      if (scanner_) scanner_->feed(part);
      text.remove_prefix(part.size());
      position_ += part.size();
      if (position_ != member.end()) continue;
      ++next_;
      if (!scanner_) continue;
      const member_scanner::verdict found = scanner_->finish();
      const bool differs = std::exchange(differs_, false) || found != kind_ || !unseen_.empty();
      if (differs && found != member_scanner::verdict::odd_tar) {
        throw_damaged("the catalogue differs from the text, in the archive that ends",
                      source_.info().file_size);
      }
    }
  }

 private:
  void begin(extent member) {
    scanner_.reset();
    const auto rows = source_.listed_rows(member);
    if (!rows) return;
    // Another writer may have coded the same entries in another way.
    claimed_.clear();
    writer_ = {};
    read_rows(*rows, member.size, source_.info().file_size,
              [&](const entry& next) { writer_.put(claimed_, next); });
    unseen_ = claimed_;
    writer_ = {};
    kind_ = lists_records(*rows) ? member_scanner::verdict::fasta : member_scanner::verdict::tar;
    const auto compare = [this](const entry& next) {
      if (next.in_tar != (kind_ == member_scanner::verdict::tar)) return;
      std::string row;
      writer_.put(row, next);
      differs_ = differs_ || !unseen_.starts_with(row);
      if (!differs_) unseen_.remove_prefix(row.size());
    };
    scanner_.emplace(compare, compare);
  }

  archive_state& source_;
  std::vector<extent> stretches_;
  u64 next_ = 0;
  u64 position_ = 0;
  std::optional<member_scanner> scanner_;
  member_scanner::verdict kind_ = member_scanner::verdict::plain;
  row_writer writer_;
  std::string claimed_;
  std::string_view unseen_;
  bool differs_ = false;
};

}  // namespace

void replay(archive_state& source, std::span<const archive_state::part> parts,
            const decoder_options& options, const byte_callback& on_text) {
  if (source.is_recovered()) {
    throw error(errc::bad_argument, "a recovered archive can only be read in parts, or salvaged");
  }
  const auto by_windows = [&](const archive_state::part& part) {
    return part.decode_memory > options.memory && part.parsing == parsing::packed &&
           options.handler == nullptr;
  };
  for (const archive_state::part& part : parts) {
    if (part.decode_memory > options.memory && !by_windows(part)) {
      throw memory_error("decoding", part.decode_memory, options.memory);
    }
  }
  source.unload();
  file_decoder decoder(options);
  std::string piece;
  for (const archive_state::part& part : parts) {
    if (by_windows(part)) {
      replay_by_windows(source, part.place, options, on_text);
      continue;
    }
    decoder.move_to(part.place.start);
    source.file().will_read(part.place.start, part.place.end - part.place.start);
    for (u64 from = part.place.start; from < part.place.end; from += piece.size()) {
      read_into(piece, source.file(), from, std::min(part.place.end - from, text_piece));
      decoder.pump(piece, &part == &parts.back() && from + piece.size() == part.place.end, on_text);
    }
  }
}

u64 decoding_share(std::span<const archive_state::part> parts, u64 budget) {
  u64 share = 1;
  for (const archive_state::part& part : parts) {
    const bool by_windows = part.parsing == parsing::packed &&
                            part.decode_memory > shares::whole_frame_beside_parser(budget);
    share = std::max(share,
                     by_windows ? shares::windows_beside_parser(budget) : part.decode_memory + 1);
  }
  if (share >= budget) throw memory_error("decoding the old text", 2 * share, budget);
  return share;
}

void with_whole_figure(const archive_state& source, std::span<const archive_state::part> parts,
                       const parser_options& parsing, u64 at_least,
                       const std::function<void()>& work) try {
  work();
} catch (const memory_error& problem) {
  // A packed archive takes a third of the budget by windows, or up to half as a whole.
  const u64 parser = least_memory_for(parsing) + mebibyte;
  u64 needed =
      std::max({2 * parser, 3 * (source.least_memory() + shares::least_windows), at_least});
  for (const archive_state::part& part : parts) {
    if (part.parsing != parsing::packed) needed = std::max(needed, part.decode_memory + parser);
  }
  const u64 budget = source.memory_for_rewrite();
  needed =
      std::max(needed, budget + problem.needed() - std::min(problem.needed(), problem.allowed()));
  if (dynamic_cast<const limit_error*>(&problem) != nullptr) throw limit_error(needed, budget);
  throw memory_error(problem.task(), needed, budget);
}

}  // namespace detail

void archive::decode(const byte_callback& output, const decoder_options& options) const {
  state& source = detail::unmoved(state_);
  const std::span<const state::part> parts = source.parts();
  detail::catalogue_check listed(source);
  detail::replay(source, options.single_archive ? parts.first(1) : parts,
                 {source.memory_for_text(), nullptr, source.threads(), false, options.on_tally},
                 [&](std::string_view text) {
                   output(text);
                   listed.write(text);
                 });
}

}  // namespace lzend
