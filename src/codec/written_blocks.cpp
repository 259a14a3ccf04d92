#include "codec/written_blocks.hpp"

namespace lzend::detail {

written_blocks::written_blocks(const extra_options& extra, u64 written)
    : output_(growing_file::of_output(extra.output_file(), written)),
      may_spool_(extra.may_spool()),
      on_spool_failure_(extra.on_spool_failure()) {}

void written_blocks::try_spool(const std::function<void()>& work) {
  try {
    if (may_spool_) work();
  } catch (const error& problem) {
    if (problem.cause() != errc::io) throw;
    may_spool_ = false;
    if (on_spool_failure_) on_spool_failure_(problem);
  }
}

void written_blocks::add(const block_entry& entry, std::string_view payload, u32 checksum) {
  if (output_) checksums_.push_back({entry.position, checksum});
  if (!keeps_) return;
  if (output_) return map_.add(entry, entry.position);
  try_spool([&] { spool_->add(payload, entry.totals); });
}

void written_blocks::expect_uncut(u64 written) const {
  if (output_ && output_->present_size() < written) throw_changed();
}

void written_blocks::keep(std::span<const block_entry> blocks, const sequence_store& store) {
  keeps_ = true;
  if (!output_) {
    return try_spool([&] {
      spool_.emplace().go_on_from(map_);
      spool_->recode(store, blocks);
    });
  }
  for (const block_entry& entry : blocks) map_.add(entry, entry.position);
}

void written_blocks::end_frame() {
  if (output_) {
    std::string buffer;
    for (const auto* kind : {&map_.literal_blocks, &map_.groups}) {
      for (const frame_block& next : *kind) {
        if (!next.borrowed) read(next, buffer, [](const block& /*sound*/) {});
      }
    }
  }
  keeps_ = false;
  spool_.reset();
  map_ = packed_frame(no_limit);
  checksums_ = {};
}

void written_blocks::read(const frame_block& from, std::string& buffer,
                          const std::function<void(const block&)>& decode) const try {
  buffer.resize(from.entry.size);
  const block found = read_frame_block(output_ ? *output_ : spool_->file(), from, buffer);
  const auto known =
      std::ranges::lower_bound(checksums_, from.offset, {}, &checked_block::position);
  if (!from.borrowed && known != checksums_.end() && known->position == from.offset &&
      known->checksum != checksum_at_end(buffer)) {
    throw_changed();
  }
  decode(found);
} catch (const data_error&) {
  if (from.borrowed) throw;
  throw_changed();
}

void written_blocks::throw_changed() const {
  if (output_) throw output_error();
  throw error(errc::io, "the temporary file has been cut or changed while it was being written",
              std::error_code(ESTALE, std::generic_category()));
}

}  // namespace lzend::detail
