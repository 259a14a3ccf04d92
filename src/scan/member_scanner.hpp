#pragma once

#include "scan/fasta_scanner.hpp"
#include "scan/tar_scanner.hpp"

namespace lzend::detail {

/// Finds what a member holds, as all of its bytes pass. A member that is both counts as a tar.
class member_scanner {
 public:
  /// An odd tar is one that a catalogue does not list, though an earlier release may have.
  enum class verdict { plain, tar, odd_tar, fasta };

  /// The entries of one of the callbacks hold if `finish` says so.
  member_scanner(entry_callback on_tar_entry, entry_callback on_record)
      : tar_(std::move(on_tar_entry)), fasta_(std::move(on_record)) {}

  void feed(std::string_view bytes) {
    tar_.feed(size_, bytes);
    fasta_.feed(bytes);
    size_ += bytes.size();
  }

  verdict finish() {
    const tar_scanner::verdict as_tar = tar_.finish(size_);
    if (as_tar.is_usual) return verdict::tar;
    if (as_tar.is_tar || tar_.is_odd()) return verdict::odd_tar;
    fasta_.finish();
    return fasta_.problem().empty() ? verdict::fasta : verdict::plain;
  }

 private:
  tar_scanner tar_;
  fasta_scanner fasta_;
  u64 size_ = 0;
};

}  // namespace lzend::detail
