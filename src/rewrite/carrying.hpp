// Takes the originals of an old archive along into a new one. Their recipes are copied as they are.
#pragma once

#include "codec/text_encoder.hpp"
#include "inside/original_table.hpp"

namespace lzend::detail {

class carried_originals {
 public:
  /// Gives where the text of one starts in the new archive, or nothing if it is left out.
  using placer = std::function<std::optional<u64>(const placed_original&)>;

  /// Those of some of the file's archives. Unless it is recovered, a damaged list is thrown.
  carried_originals(const archive& source, part_span parts, const placer& place);
  /// None.
  carried_originals() = default;

  [[nodiscard]] bool empty() const { return kept_.empty(); }
  /// It comes before the text. An increment must have heard of its members by then.
  void write_to(text_encoder& out) const;

 private:
  original_table* table_ = nullptr;
  std::vector<std::pair<const placed_original*, u64>> kept_;
};

/// A builder for a rewrite, which has no use for the layers of a program's own.
class rewriting_builder final : public archive_builder {
 public:
  explicit rewriting_builder(std::unique_ptr<text_encoder> encoder) : encoder_(*encoder) {
    start(std::move(encoder));
  }
  /// The new archive has no base. If it is not in lzend's format, `carried` must be empty.
  rewriting_builder(byte_callback output, const parser_options& parsing,
                    const rewrite_options& options, extra_options extra,
                    const carried_originals& carried)
      : rewriting_builder(make_text_encoder(std::move(output), parsing, options.format,
                                            options.int_size,
                                            extra.set_bases({}).set_originals(!carried.empty()))) {}

  void add(const carried_originals& carried) { carried.write_to(encoder_); }

 private:
  text_encoder& encoder_;
};

}  // namespace lzend::detail
