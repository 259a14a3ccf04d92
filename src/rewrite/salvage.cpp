#include <lzend/damage.hpp>

#include <set>

#include "inside/sound_originals.hpp"
#include "rewrite/carrying.hpp"
#include "rewrite/old_options.hpp"

namespace lzend {
namespace {

using detail::u64;

/// Gives out names that no member of the old archive has.
class free_names {
 public:
  explicit free_names(const std::vector<member>& members) {
    for (const member& next : members) old_.insert(next.name);
  }

  std::string take(const std::string& stem, const std::string& suffix) {
    for (u64& tries = tries_[stem + suffix];;) {
      std::string name = stem;
      if (++tries > 1) name.append(".").append(std::to_string(tries));
      name += suffix;
      if (!old_.contains(name)) return name;
    }
  }

 private:
  std::set<std::string_view> old_;
  std::map<std::string, u64> tries_;
};

parser_options old_options(const archive& source) try {
  return detail::options_to_keep(source, detail::map_of(source).parts(),
                                 detail::budget_of(source).for_rewrite());
} catch (const data_error&) {
  return detail::options_to_keep(source, detail::map_of(source).parts(), 0);
}

detail::carried_originals whole_originals(const contents& left, const damage_report& damage) {
  const std::vector<bool> sound = detail::sound_originals(left, damage);
  return {left.source(), detail::map_of(left.source()).parts(),
          [&sound, number = u64{0}](const original& next) mutable {
            return sound[number++] ? std::optional(next.text.offset) : std::nullopt;
          }};
}

}  // namespace

void salvage(const contents& left, const damage_report& damage, const byte_callback& output,
             const rewrite_options& options) {
  salvage_with(left, damage, output, options, {});
}

void salvage_with(const contents& shown, const damage_report& damage, const byte_callback& output,
                  const rewrite_options& options, const extra_options& extra) {
  const stop_scope heeded(extra.stop_token());
  const contents& left = shown.as_text();
  const archive& source = left.source();
  parser_options parsing = options.parse_again ? *options.parse_again : old_options(source);
  if (parsing.memory == 0) parsing.memory = detail::budget_of(source).for_rewrite();
  const detail::carried_originals originals =
      options.format == format::lzend ? whole_originals(left, damage) : detail::carried_originals();
  detail::rewriting_builder out(output, parsing, options, extra, originals);
  out.add(originals);
  u64 done = 0;
  const auto write = [&](std::string_view text) {
    out.write(text);
    done += text.size();
    if (options.on_progress) options.on_progress(done, out.tally());
  };
  const auto copy_up_to = [&](u64 end) { source.copy(done, end - done, write, source.size()); };

  const std::string zeros(256 * detail::kibibyte, '\0');
  free_names names(source.info().members);
  auto hit = damage.members.begin();
  for (std::size_t number = 0; number < left.size(); ++number) {
    const member next = left[number];
    const bool whole = hit == damage.members.end() || hit->member != number;
    const bool unnamed = next.name.empty() || source.info().members.empty();
    if (!whole || !left.is_nameless()) {
      out.add_member(whole && !unnamed
                         ? next.name
                         : names.take(unnamed ? "unnamed" : next.name, whole ? "" : damaged_suffix),
                     next.size);
    }
    for (const extent& hole : whole ? std::span<const extent>() : std::span((hit++)->holes)) {
      copy_up_to(next.offset + hole.offset);
      while (done < next.offset + hole.end()) {
        write(std::string_view(zeros).substr(0, next.offset + hole.end() - done));
      }
    }
    copy_up_to(next.offset + next.size);
  }
  out.finish();
}

}  // namespace lzend
