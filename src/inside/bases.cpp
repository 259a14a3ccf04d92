#include "inside/bases.hpp"

#include <lzend/text.hpp>

#include <utility>

#include "scan/fasta_scanner.hpp"

namespace lzend::detail {

// Like samtools, it works out where the first base lies, and from there takes what are bases.
void copy_bases(const archive& source, const entry& record, extent wanted, u64 end,
                const byte_callback& output) {
  if (wanted.size == 0 || record.line_bases == 0) return;
  const auto place_of = [&](u64 base) {
    return record.offset + base / record.line_bases * record.line_bytes + base % record.line_bases;
  };
  u64 at = place_of(wanted.offset);
  u64 until = place_of(wanted.end() - 1) + 1;
  std::string bases;
  for (u64 left = wanted.size; left != 0; at = std::exchange(until, until + left)) {
    until = std::min(until, end);
    if (at >= until)
      throw error(errc::wrong_format, "the sequence '" + printable(record.name) + "' ends early");
    source.copy(at, until - at, [&](std::string_view part) {
      bases = part;
      std::erase_if(bases, [](char byte) { return !is_base(byte); });
      bases.resize(std::min<u64>(bases.size(), left));
      left -= bases.size();
      output(bases);
    });
  }
}

}  // namespace lzend::detail
