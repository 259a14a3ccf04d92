#include <fcntl.h>

#include <lzend/contents.hpp>
#include <lzend/delete.hpp>

#include "base/system.hpp"
#include "rewrite/delete_choice.hpp"
#include "rewrite/replacement.hpp"
#include "rewrite/replay.hpp"

namespace lzend {
namespace {

using detail::archive_state;
using detail::u64;

class member_filter {
 public:
  member_filter(archive_state& source, std::span<const member> going, detail::replacement& file,
                const delete_options& options)
      : source_(source), going_(going), file_(file), options_(options) {}

  void write_part(const archive_state::part& part) {
    std::vector<member> kept;
    const u64 going_before = going_.size();
    for (const member& next :
         std::span(source_.info().members).subspan(part.first_member, part.member_count)) {
      if (!take_if_going(next)) kept.push_back(next);
    }
    // Text with no name may be that of several archives.
    if (part.member_count == 0 && part.text.size != 0 && !going_.empty() && going_[0].size != 0 &&
        going_[0].offset <= part.text.offset) {
      if (going_[0].offset + going_[0].size == part.text.end()) going_ = going_.subspan(1);
      return;
    }
    if (going_.size() == going_before) {
      detail::visit_blocks(source_.file(), part.place, [](const detail::block& /*sound*/) {});
      file_.copy({part.place.start, part.place.end - part.place.start});
    } else if (!kept.empty()) {
      parse_again(part, kept);
    }
  }

  void parse_again(const archive_state::part& part, std::span<const member> kept) {
    const u64 decoding = detail::decoding_share({&part, 1}, source_.memory_for_text());
    parser_options parsing = part.options;
    parsing.memory = source_.memory_for_text() - decoding;
    parsing.threads = options_.threads;
    archive_builder out([&](std::string_view bytes) { file_.write(bytes); }, parsing);
    for (const member& next : kept) out.add_member(next.name, next.size);
    u64 at = part.text.offset;
    const auto pass_kept = [&](std::string_view text) {
      const u64 end = at + text.size();
      for (; !kept.empty() && kept[0].offset < end; kept = kept.subspan(1)) {
        const u64 from = std::max(kept[0].offset, at);
        out.write(text.substr(from - at, kept[0].offset + kept[0].size - from));
        if (kept[0].offset + kept[0].size > end) break;
      }
      at = end;
      if (options_.on_progress) options_.on_progress(text.size(), out.tally());
    };
    if (!kept.empty()) detail::replay(source_, {&part, 1}, {decoding, nullptr, 1}, pass_kept);
    out.finish();
  }

 private:
  bool take_if_going(const member& next) {
    if (going_.empty() || going_[0].offset != next.offset || going_[0].size != next.size ||
        going_[0].name != next.name) {
      return false;
    }
    going_ = going_.subspan(1);
    return true;
  }

  archive_state& source_;
  std::span<const member> going_;
  detail::replacement& file_;
  const delete_options& options_;
};

}  // namespace

std::vector<member> delete_members(const std::string& path,
                                   const std::vector<std::string>& patterns,
                                   const delete_options& options) {
  const archive_options reading{options.memory, nullptr, options.threads};
  if (options.dry_run) return detail::members_to_delete(archive(path, reading), patterns);

  detail::replacement file(path, 0, options.on_temporary);
  errno = ENOENT;
  if (file.old_descriptor() < 0) detail::throw_system_error("");
  const archive old = archive::from_descriptor(file.old_descriptor(), reading);
  std::vector<member> going = detail::members_to_delete(old, patterns);
  archive_state& source = detail::archive_access::of(old);
  file.begin(0);
  member_filter filter(source, going, file, options);
  for (const archive_state::part& part : source.parts()) filter.write_part(part);
  if (file.size() == 0) filter.parse_again(source.parts().back(), {});
  const std::string warning = file.commit();
  if (!warning.empty() && options.on_warning) options.on_warning(warning);
  return going;
}

}  // namespace lzend
