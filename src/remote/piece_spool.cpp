#include "remote/piece_spool.hpp"

#include <unistd.h>

#include <lzend/error.hpp>

#include "base/system.hpp"

namespace lzend::detail {
namespace {

/// So that a set takes no more than a mebibyte.
constexpr u64 most_noted_ranges = 16384;

}  // namespace

void piece_spool::note_fetch(extent range) {
  for (auto old = dropped_.first_from(range.offset); old && old->offset < range.end();
       old = dropped_.first_from(old->end()))
    refetched_ += std::min(old->end(), range.end()) - old->offset;
}

void piece_spool::offer(u64 offset, std::string_view bytes) {
  if (refetched_ <= patience_) {
    if (dropped_.count() == most_noted_ranges) dropped_.clear();
    return dropped_.add({offset, bytes.size()});
  }
  if (held_.count() == most_noted_ranges) return;
  try {
    if (file_.get() < 0) file_.reset(open_nameless_file());
    if (lseek(file_.get(), static_cast<off_t>(offset), SEEK_SET) < 0) throw_nameless_file_error();
    write_nameless_file(file_.get(), bytes);
    held_.add({offset, bytes.size()});
  } catch (const error&) {
    patience_ = no_limit;
  }
}

void piece_spool::read(u64 offset, std::span<char> out) const {
  if (read_file_at(file_.get(), offset, out) != out.size())
    throw_nameless_file_error(std::make_error_code(std::errc::io_error));
}

}  // namespace lzend::detail
