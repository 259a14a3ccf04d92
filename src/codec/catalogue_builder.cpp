#include "codec/catalogue_builder.hpp"

namespace lzend::detail {
namespace {

/// Many short records cost more in a catalogue than a scan of a small member does.
bool pays_for_records(u64 rows, u64 text) {
  return rows <= text / (text < 64 * mebibyte ? 1024 : 64);
}

u64 memory_of(const member_rows& listed) { return listed.rows.size() + 2 * sizeof(member_rows); }

}  // namespace

catalogue_builder::catalogue_builder(u64 memory, u64 text_size, u64 named)
    : most_memory_(memory), position_(text_size), named_(named) {
  begin_member();
}

void catalogue_builder::put(candidate& to, const entry& next) const {
  if (!to.too_large) to.writer.put(to.rows, next);
  if (memory() <= most_memory_) return;
  to.too_large = true;
  std::string().swap(to.rows);
}

void catalogue_builder::begin_member() {
  start_ = position_;
  tar_ = fasta_ = {};
  scanner_.emplace([this](const entry& next) { put(tar_, next); },
                   [this](const entry& next) { put(fasta_, next); });
}

void catalogue_builder::end_member(u64 start) {
  using verdict = member_scanner::verdict;
  const extent text{start, position_ - start};
  const verdict found = start == start_ ? scanner_->finish() : verdict::plain;
  const std::string& rows = (found == verdict::tar ? tar_ : fasta_).rows;
  if (!rows.empty() && (found == verdict::tar ||
                        (found == verdict::fasta && pays_for_records(rows.size(), text.size)))) {
    kept_bytes_ += memory_of(kept_.emplace_back(member_rows{text, rows}));
  }
  begin_member();
}

void catalogue_builder::write(std::string_view text) {
  while (!text.empty()) {
    const std::string_view part =
        ahead_.empty() ? text : text.substr(0, ahead_[0].end() - position_);
    scanner_->feed(part);
    position_ += part.size();
    text.remove_prefix(part.size());
    if (ahead_.empty() || ahead_[0].end() != position_) continue;
    end_member(ahead_[0].offset);
    ahead_.pop_front();
  }
}

void catalogue_builder::add_member(u64 size) {
  const extent text{named_, size};
  named_ = text.end();
  if (size == 0 || named_ < position_) return;
  named_ == position_ ? end_member(text.offset) : ahead_.push_back(text);
}

std::vector<member_rows> catalogue_builder::finish() {
  if (named_ == 0) end_member(0);
  return std::move(kept_);
}

}  // namespace lzend::detail
