#pragma once

#include <functional>

#include <lzend/archive.hpp>
#include <lzend/export.hpp>

namespace lzend {

struct opened_text {
  archive source;
  /// If this is false, `source` is a temporary archive, with no members, of the file's text.
  bool is_archive = true;
};

/// Opens any file or pipe for reading or searching. An archive is opened as by
/// `archive::open_or_recover`. Anything else is read once, through the decoder for its format if it
/// is compressed, into an archive in a nameless file in TMPDIR or /var/tmp. If that decoder meets a
/// fault, `on_fault` hears of it, and the text before it is kept. Its warnings go to
/// `options.on_warning`.
LZEND_API opened_text open_any_file(int descriptor, const archive_options& options,
                                    const std::function<void(const data_error&)>& on_fault);
/// The same, with `extra.on_fault()`. If `extra` forbids a spool, a file that is no archive is
/// refused with `errc::does_not_fit` once it takes more than a mebibyte, compressed.
LZEND_API opened_text open_any_file_with(int descriptor, const archive_options& options,
                                         const extra_options& extra);
/// The same for a storage.
LZEND_API opened_text open_any_storage(std::shared_ptr<const storage> bytes,
                                       const archive_options& options, const extra_options& extra);

}  // namespace lzend
