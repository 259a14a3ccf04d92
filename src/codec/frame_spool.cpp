#include "codec/frame_spool.hpp"

#include "base/system.hpp"

namespace lzend::detail {
namespace {

/// A spool does not last, so it is coded as quickly as can be.
constexpr coding quick_coding{method::zstd, 1};

}  // namespace

frame_spool::frame_spool() {
  const owned_descriptor spool(open_nameless_file());
  if (spool.get() < 0) throw_nameless_file_error();
  file_ = std::make_unique<growing_file>(spool.get(), 0);
}

void frame_spool::recode(const sequence_store& store, std::span<const block_entry> blocks) {
  literal_coder coder;
  std::string payload;
  for (const block_entry& next : blocks) {
    if (next.totals.is_group()) {
      std::vector<sequence> all(next.totals.sequences);
      for (u64 i = 0; i < all.size(); ++i) all[i] = store.plain(map_.totals.sequences + i);
      add(std::move(all));
    } else {
      coder.code(as_text(store.literals() + map_.literals, next.totals.literals), quick_coding,
                 payload);
      add(payload, next.totals);
    }
  }
}

void frame_spool::add(std::string_view payload, const block_totals& totals) {
  const block_entry entry{spooled_, payload.size() + block_overhead(totals.kind()), totals};
  std::string bytes;
  bytes.reserve(entry.size);
  put_block(bytes, entry.kind(), payload, entry.position);
  write_nameless_file(file_->descriptor(), bytes);
  spooled_ += entry.size;
  map_.add(entry, entry.position);
}

void frame_spool::add(std::vector<sequence> sequences) {
  const sequence_group plain{std::move(sequences), {}, {}};
  column_coder coder({quick_coding}, false);
  stream_decoder checker;
  add(plain.payload(coder, checker), plain.totals());
}

}  // namespace lzend::detail
