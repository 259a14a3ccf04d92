#include "remote/range_transfer.hpp"

#include <lzend/phrase.hpp>

namespace lzend::detail {
namespace {

/// A cache may turn a tag into a weak one.
std::string_view bare_tag(std::string_view tag) {
  return tag.substr(tag.starts_with("W/") ? 2 : 0);
}

std::string first_to_last(extent range) {
  return std::to_string(range.offset) + '-' + std::to_string(range.end() - 1);
}

}  // namespace

file_version file_version::of(const http_answer& answer) {
  return {*answer.file_size, answer.tag, answer.modified};
}

maybe_fault file_version::compare(const http_answer& answer) const {
  if (answer.file_size.value_or(size) != size) return transfer_fault::of_change("size");
  if (!tag.empty() && !answer.tag.empty()) {
    if (bare_tag(tag) != bare_tag(answer.tag)) return transfer_fault::of_change("ETag");
  } else if (modified && answer.modified && *modified != *answer.modified) {
    return transfer_fault::of_change("time");
  }
  return std::nullopt;
}

range_transfer::range_transfer(extent range, std::optional<file_version> version)
    : transfer(range), version_(std::move(version)) {
  range.size > page_block::huge_page ? bytes_.fit(range.size) : bytes_.grow(range.size);
}

u64 range_transfer::memory_for(u64 bytes) {
  return kibibyte + (bytes > page_block::huge_page ? page_block::fitted_size(bytes)
                                                   : page_block::size_for(bytes));
}

maybe_fault range_transfer::begin(const http_answer& answer) {
  if (maybe_fault change = version_ ? version_->compare(answer) : std::nullopt) return change;
  const extent asked = *range();
  const extent sent = answer.range.value_or(extent{0, answer.file_size.value_or(no_limit)});
  const bool fits = sent.offset == asked.offset && sent.size <= asked.size;
  if (answer.range && !fits) {
    return {{transfer_fault::kind::lasting, "the server answers with the bytes " +
                                                first_to_last(sent) + " when asked for " +
                                                first_to_last(asked)}};
  }
  if (!fits || (!version_ && !answer.file_size)) {
    return {{transfer_fault::kind::no_ranges,
             fits ? "the server does not tell its size" : "the server ignores ranges"}};
  }
  if (!version_) version_ = file_version::of(answer);
  promised_ = sent.size;
  return std::nullopt;
}

maybe_fault range_transfer::take(std::string_view bytes) {
  if (bytes.size() <= promised_ - received_) {
    received_ += bytes.copy(bytes_.data() + received_, bytes.size());
    return std::nullopt;
  }
  received_ = 0;  // They may be of any part of the file.
  return {{transfer_fault::kind::lasting, "the server sends more than its Content-Range says"}};
}

maybe_fault range_transfer::end() {
  return received_ == promised_ ? maybe_fault() : short_answer(received_, promised_);
}

transfer_fault short_answer(u64 received, u64 promised) {
  return {transfer_fault::kind::passing,
          "an answer breaks off after " + std::to_string(received) + " of " +
              std::to_string(promised) + " bytes",
          ECONNRESET};
}

}  // namespace lzend::detail
