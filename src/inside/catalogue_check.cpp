#include "inside/catalogue_check.hpp"

#include <utility>

#include "access/behind_archive.hpp"

namespace lzend::detail {

catalogue_check::catalogue_check(const archive& source)
    : listings_(shared_listings::of(source)), file_size_(source.info().file_size) {
  const file_map& map = map_of(source);
  for (const archive_part& part : map.parts()) {
    if (part.member_count == 0) members_.push_back(part.text);
    for (const member& next : map.members_of(part)) members_.push_back({next.offset, next.size});
  }
  std::erase_if(members_, [](const extent& text) { return text.size == 0; });
}

void catalogue_check::write(std::string_view text) {
  while (!text.empty()) {
    const extent member = members_.at(next_);
    if (position_ == member.offset) begin_member(member);
    const std::string_view part = text.substr(0, member.end() - position_);
    if (scanner_) scanner_->feed(part);
    text.remove_prefix(part.size());
    position_ += part.size();
    if (position_ == member.end()) end_member();
  }
}

void catalogue_check::begin_member(extent member) {
  scanner_.reset();
  const auto rows = listings_.rows_for(member);
  if (!rows) return;
  // Another writer may have coded the same entries in another way, so they are coded again.
  claimed_.clear();
  writer_ = {};
  read_rows(*rows, member.size, file_size_,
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

void catalogue_check::end_member() {
  ++next_;
  if (!scanner_) return;
  const member_scanner::verdict found = scanner_->finish();
  const bool differs = std::exchange(differs_, false) || found != kind_ || !unseen_.empty();
  if (differs && found != member_scanner::verdict::odd_tar)
    throw_damaged("the catalogue differs from the text, in the archive that ends", file_size_);
}

}  // namespace lzend::detail
