// What programs that were built against version 2.0 call: its `source_options` ended sooner.
#include <lzend/sources.hpp>

namespace lzend::release_2 {

struct source_options {
  std::uint64_t memory;
  std::function<void(std::uint64_t)> on_memory;
  std::function<void(const std::string&)> on_warning;
};

LZEND_API std::unique_ptr<codec>
make_source_decoder(compression format, const source_options& options) __asm__(
    "_ZN5lzend19make_source_decoderENS_11compressionERKNS_14source_optionsE");

std::unique_ptr<codec> make_source_decoder(compression format, const source_options& options) {
  return lzend::make_source_decoder(format,
                                    {options.memory, options.on_memory, options.on_warning});
}

}  // namespace lzend::release_2
