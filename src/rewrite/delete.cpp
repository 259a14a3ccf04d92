#include <fcntl.h>

#include <lzend/delete.hpp>

#include <lzend/text.hpp>

#include <map>
#include <set>

#include "access/given_bases.hpp"
#include "base/shares.hpp"
#include "base/system.hpp"
#include "codec/packed_encoder.hpp"
#include "rewrite/carrying.hpp"
#include "rewrite/delete_choice.hpp"
#include "rewrite/old_options.hpp"
#include "rewrite/replacement.hpp"
#include "rewrite/replay.hpp"

namespace lzend {
namespace {

using detail::archive_part;
using detail::part_span;
using detail::u64;

/// For the archive that takes the place of some. If the first is an increment, so is this one, on
/// the same point.
std::unique_ptr<detail::text_encoder> encoder_on_old_base(byte_callback output,
                                                          const parser_options& parsing,
                                                          const extra_options& extra,
                                                          const archive_part& first,
                                                          const base_list& bases) {
  if (!first.increment || parsing.level == 0)
    return detail::make_text_encoder(std::move(output), parsing, format::lzend, 0, extra);
  const detail::base_link& link = first.increment->link;
  auto encoder = std::make_unique<detail::packed_encoder>(std::move(output), parsing, extra);
  encoder->go_on_from({link, detail::given_bases::of(bases)->past_at(link.point, false).value()});
  encoder->set_ancestors(first.increment->given);
  return encoder;
}

/// Writes a file's archives again, without some of their members.
class member_filter {
 public:
  member_filter(const archive& source, std::span<const member> going, detail::replacement& file,
                const delete_options& options, const base_list& bases, u64 memory)
      : source_(source),
        map_(detail::map_of(source)),
        going_(going),
        file_(file),
        options_(options),
        bases_(bases),
        memory_(memory) {
    for (const member& next : going) {
      if (next.size == 0) going_empty_.emplace(next.offset, next.name);
    }
  }

  void write_each() {
    detail::visit_families(map_.parts(), [this](part_span family) { write_family(family); });
    if (file_.size() == 0) parse_again(map_.parts().last(1), map_.parts().back().options);
  }

  void write_as_one(const parser_options& parsing) {
    for (const archive_part& part : map_.parts()) sort_out(part);
    parse_again(map_.parts(), parsing);
  }

 private:
  struct kept_text {
    std::string_view name;
    extent text;
  };

  /// How many names and bytes stay so far. The last name may stand for more text later.
  [[nodiscard]] std::pair<u64, u64> kept_so_far() const {
    return {kept_.size(), kept_.empty() ? 0 : kept_.back().text.size};
  }

  // What follows a changed archive may copy from it.
  void write_family(part_span family) {
    u64 unchanged = 0;
    auto before_change = kept_so_far();
    for (u64 number = 0; number < family.size(); ++number) {
      if (sort_out(family[number]) || unchanged != number) continue;
      ++unchanged;
      before_change = kept_so_far();
    }
    if (kept_so_far() != before_change) {
      parse_again(family, detail::options_to_keep(source_, family, memory_));
    } else {
      for (const archive_part& part : family.first(unchanged)) {
        detail::visit_blocks(detail::storage_of(source_), part.place,
                             [](const detail::block& /*sound*/) {});
        file_.copy({part.place.start, part.place.end - part.place.start});
      }
    }
    kept_.clear();
  }

  /// Notes what stays of an archive. False if that is all of it.
  bool sort_out(const archive_part& part) {
    if (part.member_count == 0 && part.text.size != 0) {
      // Text with no name may be that of several archives.
      if (going_.empty() || going_[0].size == 0 || going_[0].offset > part.text.offset) {
        if (!ends_nameless_ || kept_.empty()) kept_.push_back({"", {part.text.offset, 0}});
        kept_.back().text.size += part.text.size;
        ends_nameless_ = true;
        return false;
      }
      if (going_[0].offset + going_[0].size == part.text.end()) going_ = going_.subspan(1);
      return true;
    }
    ends_nameless_ = ends_nameless_ && part.member_count == 0;
    const u64 going_before = going_.size();
    for (const member& next : map_.members_of(part)) {
      if (!going_.empty() && going_[0].offset == next.offset && going_[0].size == next.size &&
          going_[0].name == next.name) {
        going_ = going_.subspan(1);
      } else {
        kept_.push_back({next.name, {next.offset, next.size}});
      }
    }
    return going_.size() != going_before;
  }

  /// An original stays with its text. One that has none goes with the member of its name.
  [[nodiscard]] detail::carried_originals kept_originals(part_span parts) const {
    std::span<const kept_text> kept = kept_;
    u64 before = 0;
    const auto kept_before = [&](u64 position) {
      for (; !kept.empty() && kept[0].text.end() <= position; kept = kept.subspan(1))
        before += kept[0].text.size;
      return before + (kept.empty() ? 0 : position - std::min(position, kept[0].text.offset));
    };
    return {source_, parts, [&](const original& next) -> std::optional<u64> {
              const u64 start = kept_before(next.text.offset);
              if (kept_before(next.text.end()) - start != next.text.size ||
                  (next.text.size == 0 && going_empty_.contains({next.text.offset, next.member}))) {
                return std::nullopt;
              }
              return start;
            }};
  }

  void parse_again(part_span parts, parser_options parsing) {
    const u64 decoding = detail::decoding_share(parts, memory_);
    parsing.memory = memory_ - decoding;
    parsing.threads = options_.threads;
    const u64 start = file_.size();
    const detail::carried_originals originals = kept_originals(parts);
    detail::rewriting_builder out(
        encoder_on_old_base([&](std::string_view bytes) { file_.write(bytes); }, parsing,
                            file_.as_output().set_originals(!originals.empty()), parts[0], bases_));
    for (const kept_text& next : kept_) out.add_member(next.name, next.text.size);
    out.add(originals);
    std::span<const kept_text> kept = kept_;
    u64 at = parts[0].text.offset;
    const auto pass_kept = [&](std::string_view text) {
      const u64 end = at + text.size();
      for (; !kept.empty() && kept[0].text.offset < end; kept = kept.subspan(1)) {
        const u64 from = std::max(kept[0].text.offset, at);
        out.write(text.substr(from - at, kept[0].text.end() - from));
        if (kept[0].text.end() > end) break;
      }
      at = end;
      refuse_growth(parts, parsing, out, file_.size() - start);
      if (options_.on_progress) options_.on_progress(text.size(), out.tally());
    };
    if (!kept.empty()) detail::replay(source_, parts, {decoding, nullptr, 1}, pass_kept);
    out.finish();
    refuse_growth(parts, parsing, out, file_.size() - start);
  }

  /// The old file is about to go, so a small budget must not undo what its versions shared.
  void refuse_growth(part_span parts, const parser_options& parsing, const archive_builder& out,
                     u64 written) const {
    const u64 old_size = parts.back().place.end - parts.front().place.start;
    const u64 old_frames =
        map_.frame_at(parts.back().text.end()) - map_.frame_at(parts.front().text.offset);
    const bool is_short_of_memory =
        old_frames <= 1 ? out.has_outgrown_memory() : out.tally().frame_breaks >= old_frames;
    if (written <= old_size + old_size / 4 || !is_short_of_memory) return;
    // A lower level is larger in any budget.
    if (std::ranges::any_of(parts,
                            [&](const auto& part) { return part.options.level > parsing.level; }))
      return;
    throw memory_error("keeping the archive as small as it is", 2 * memory_, memory_);
  }

  const archive& source_;
  const detail::file_map& map_;
  std::span<const member> going_;
  std::set<std::pair<u64, std::string_view>> going_empty_;
  detail::replacement& file_;
  const delete_options& options_;
  const base_list& bases_;
  u64 memory_;  // What the names leave of the budget.
  std::vector<kept_text> kept_;
  bool ends_nameless_ = false;  // Whether the last of those may go on in the next archive.
};

/// An original's own name stands for its member, unless a member has that name too.
std::vector<member> chosen_members(const archive& source, std::vector<std::string> patterns) {
  std::multimap<std::string, std::string*> wanted;
  for (std::string& pattern : patterns) wanted.emplace(pattern, &pattern);
  list_originals(source, [&](const original& next) {
    const auto [first, end] = wanted.equal_range(next.name);
    if (first == end || next.name.empty() || next.name == next.member) return;
    if (detail::map_of(source).members_named(next.name)[0] != nullptr) {
      throw error(errc::unknown_member, "'" + printable(next.name) +
                                            "' is the name of a member, and of another's original");
    }
    for (auto at = first; at != end; ++at) *at->second = next.member;
  });
  return detail::members_to_delete(source, patterns);
}

}  // namespace

std::vector<member> delete_members_with(const std::string& path,
                                        const std::vector<std::string>& patterns,
                                        const delete_options& options,
                                        const std::optional<parser_options>& parsing,
                                        const extra_options& extra) {
  const stop_scope heeded(extra.stop_token());
  extra_options bases = extra_options().set_bases(extra.bases());
  const archive_options reading{options.memory, nullptr, options.threads};
  if (options.dry_run)
    return chosen_members(archive(path, reading, bases.set_may_lack_base(true)), patterns);

  detail::replacement file(path, 0, options.on_temporary);
  errno = ENOENT;
  if (file.old_descriptor() < 0) detail::throw_system_error("");
  const archive old =
      archive::open(file.old_descriptor(), archive::recovery::never, reading, bases);
  const u64 memory = detail::budget_of(old).for_rewrite();
  std::vector<member> going = chosen_members(old, patterns);
  file.begin(0);
  member_filter filter(old, going, file, options, extra.bases(), memory);
  detail::with_whole_figure(old, detail::map_of(old).parts(),
                            parsing ? *parsing : old.parsed_with(),
                            detail::shares::budget_to_parse_again(old.info().decode_memory),
                            [&] { parsing ? filter.write_as_one(*parsing) : filter.write_each(); });
  const std::string warning = file.commit();
  if (!warning.empty() && options.on_warning) options.on_warning(warning);
  return going;
}

std::vector<member> delete_members(const std::string& path,
                                   const std::vector<std::string>& patterns,
                                   const delete_options& options) {
  return delete_members_with(path, patterns, options, std::nullopt, {});
}

std::vector<member> delete_and_convert(const std::string& path,
                                       const std::vector<std::string>& patterns,
                                       const delete_options& options,
                                       const parser_options& parsing) {
  return delete_members_with(path, patterns, options, parsing, {});
}

}  // namespace lzend
