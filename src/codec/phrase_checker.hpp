#pragma once

#include <lzend/error.hpp>

#include <vector>

#include "base/content_hash.hpp"
#include "expand/phrase_store.hpp"

namespace lzend::detail {

/// Reads phrases of unknown origin as a decoder would, before they are written.
class phrase_checker {
 public:
  /// False if the phrase copies more than there is.
  bool take(const frame_phrase& next) { return store_.append_checked({&next, 1}) == 1; }

  /// The hash of the text that the frame's phrases spell.
  u64 end_frame() {
    content_hash hash;
    std::vector<u8> piece;
    for (u64 done = 0; done < store_.text_size(); done += piece.size()) {
      piece.resize(std::min(store_.text_size() - done, 256 * kibibyte));
      store_.read(done, piece);
      hash.add(as_text(piece.data(), piece.size()));
    }
    store_.truncate(0);
    return hash.take();
  }

 private:
  memory_account account_{no_budget};
  phrase_store store_{account_};
};

}  // namespace lzend::detail
