#include "access/behind_archive.hpp"

#include <lzend/damage.hpp>
#include <lzend/url.hpp>

#include "access/archive_state.hpp"
#include "base/memory_budget.hpp"
#include "remote/opened_url.hpp"

namespace lzend {
namespace detail {

const storage& storage_of(const archive& source) { return archive_access::of(source).file(); }
const file_map& map_of(const archive& source) { return archive_access::of(source).map; }
const reading_budget& budget_of(const archive& source) { return archive_access::of(source).budget; }

const packed_frame* packed_map(const archive& source, u64 frame) {
  return archive_access::of(source).frames.packed_map(frame);
}

std::vector<const packed_frame*> packed_maps(const archive& source, extent text) {
  std::vector<const packed_frame*> frames;
  if (text.size == 0) return frames;
  const file_map& map = map_of(source);
  const u64 last = map.frame_at(text.end() - 1);
  for (u64 number = map.frame_at(text.offset); number <= last; ++number) {
    if (const packed_frame* frame = packed_map(source, number)) frames.push_back(frame);
  }
  return frames;
}

std::shared_ptr<const loaded_frame> load_packed(const archive& source, u64 frame) {
  return archive_access::of(source).frames.load_packed(frame);
}

std::shared_ptr<const loaded_frame> load_outline(const archive& source, u64 frame, u64 extra) {
  return archive_access::of(source).frames.load_outline(frame, extra);
}

void use_literals(const archive& source, const frame_block& from, const byte_callback& use) {
  archive_access::of(source).frames.use_literals(from, use);
}

void unload(const archive& source) { archive_access::of(source).frames.unload(); }

void find_holes(const archive& source, const std::function<void(extent)>& take) {
  archive_access::of(source).text.find_holes(take);
}

void* attachment_of(const archive& source, attachment_maker make) {
  archive_access::state& opened = archive_access::of(source);
  const std::scoped_lock lock(opened.attachment_mutex);
  std::shared_ptr<void>& attached = opened.attachments[make];
  if (!attached) attached = make(source);
  return attached.get();
}

archive holding(const archive& source, std::shared_ptr<const void> held) {
  const auto both =
      std::make_shared<std::pair<archive, std::shared_ptr<const void>>>(source, std::move(held));
  return archive_access::wrap({both, &archive_access::of(source)});
}

archive reopened(const archive& source, const archive_options& options,
                 const extra_options& extra) {
  return archive_access::wrap(archive_access::state::open(
      archive_access::of(source).shared_storage(), archive::recovery::never, options, extra));
}

archive open_path_or_url(const std::string& name, const archive_options& options,
                         const extra_options& extra) {
  if (!names_url(name)) return {name, options, extra};
  const stop_scope heeded(extra.stop_token());
  const opened_storage file =
      open_url(name, budget_or_default(options.memory), extra.may_spool(), extra.on_warning());
  return archive_access::wrap(
      archive_access::state::open(file, archive::recovery::never, options, extra));
}

archive open_or_recover(int descriptor, std::string start, const archive_options& options,
                        const extra_options& extra) {
  const opened_storage file = open_storage(descriptor, budget_or_default(options.memory),
                                           extra.may_spool(), std::move(start));
  return archive_access::wrap(
      archive_access::state::open(file, archive::recovery::if_damaged, options, extra));
}

}  // namespace detail

void check_hashes(const archive& source, extent range) {
  detail::archive_access::of(source).text.check_hashes(range);
}

}  // namespace lzend
