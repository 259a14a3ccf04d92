#include "format/v2/literal_block.hpp"

#include <algorithm>
#include <vector>

#include "base/noise.hpp"

namespace lzend::detail {
namespace {

enum form : u8 { plain_form, base_form, forms };

/// Between these percentages of bases, both forms are tried.
constexpr u64 few_bases = 10;
constexpr u64 mostly_bases = 90;

void start_payload(std::string& payload, u64 literals, form kind) {
  payload.clear();
  put_number(payload, literals);
  put_number(payload, kind);
}

/// Whether a coder would find matches, which packing would hide: many of the words at evenly spread
/// places come again. Among unrelated bases hardly any do.
bool repeats_itself(std::string_view literals) {
  constexpr u64 samples = 8192;
  constexpr u64 word = 16;
  constexpr u64 rare = 32;
  if (literals.size() < word) return true;
  const u64 step = std::max<u64>(literals.size() / samples, 1);
  std::vector<std::string_view> words;
  for (u64 at = 0; at + word <= literals.size(); at += step) {
    words.push_back(literals.substr(at, word));
  }
  std::ranges::sort(words);
  const auto repeated = static_cast<u64>(words.end() - std::unique(words.begin(), words.end()));
  return repeated * rare > words.size();
}

}  // namespace

void throw_miscoded() {
  throw error(errc::damaged, "a block does not decode to what was coded: faulty memory or a bug");
}

u64 read_literal_count(field_reader& payload) { return payload.number(1, largest_literal_block); }

void literal_decoder::decode(field_reader payload, byte_buffer& out) {
  field_reader start = payload;
  const u64 count = read_literal_count(start);
  decode(payload, out.resize(count), count);
}

void literal_decoder::decode(field_reader payload, std::span<char> out, u64 wanted) {
  const u64 count = payload.number(out.size(), out.size());
  if (payload.choice("form of literals", forms) == plain_form) {
    const coded_stream stream = coded_stream::read(payload, count, count);
    payload.expect_end();
    return streams_.decode(stream, out, std::min(count, wanted));
  }
  base_streams parts;
  for (std::string* part : {&parts.runs, &parts.bases, &parts.others}) {
    *part = streams_.decode(coded_stream::read(payload, 0, count - parts.size()));
  }
  payload.expect_end();
  join_bases(parts, out, payload.offset());
}

bool literal_coder::code_as_bases(std::string_view literals, const coding& how,
                                  std::string& payload) {
  base_streams parts;
  split_bases(literals, parts);
  if (parts.size() > literals.size()) return false;
  start_payload(payload, literals.size(), base_form);
  for (const std::string* part : {&parts.runs, &parts.bases, &parts.others}) {
    streams_.put(payload, *part, how);
  }
  return true;
}

void literal_coder::code(std::string_view literals, const coding& how, std::string& payload) {
  const u64 share = percent_bases(literals);
  std::string packed;
  const bool has_bases = share >= few_bases && code_as_bases(literals, how, packed);
  const bool tries_plain = !has_bases || share < mostly_bases || repeats_itself(literals);
  if (tries_plain) {
    payload.reserve(literals.size() + cache_line);
    start_payload(payload, literals.size(), plain_form);
    // LZMA2 also gains from what a byte says about the next, which the sample does not tell.
    const bool stays_raw = how.coder == method::zstd && is_noise(literals);
    streams_.put(payload, literals, stays_raw ? coding{method::stored} : how);
  }
  if (has_bases && (!tries_plain || packed.size() < payload.size())) payload = packed;
  std::string().swap(packed);
  if (decode({payload, 0}) != literals) throw_miscoded();
}

}  // namespace lzend::detail
