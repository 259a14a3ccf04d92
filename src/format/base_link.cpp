#include "format/base_link.hpp"

#include "expand/sequence.hpp"

namespace lzend::detail {
namespace {

constexpr std::string_view link_tag = "base";

}  // namespace

void base_point::put(std::string& out) const {
  for (const u64 value : {text, literals, sequences, checks, settled}) put_number(out, value);
  put_fixed(out, id, sizeof(u64));
}

base_point base_point::read(field_reader& fields) {
  base_point point;
  point.text = fields.number(1, sequence::most_text);
  point.literals = fields.number(1, point.text);
  point.sequences = fields.number(1, point.literals);
  point.checks = fields.number(1, sequence::most_text);
  point.settled = fields.number(0, point.text - 1);
  point.id = fields.fixed(sizeof(u64));
  return point;
}

std::string base_link::payload() const {
  std::string out(link_tag);
  point.put(out);
  return out += name;
}

std::optional<base_link> base_link::of(const block& from) try {
  if (from.kind != block_kind::base || !from.payload.starts_with(link_tag)) return std::nullopt;
  field_reader fields(from.payload.substr(link_tag.size()), from.offset);
  const base_point point = base_point::read(fields);
  if (fields.remaining() > longest_name) return std::nullopt;
  return base_link{point, std::string(fields.bytes(fields.remaining()))};
} catch (const data_error&) {
  return std::nullopt;
}

void base_link::take_name(const block& from) {
  if (auto other = of(from); other && other->point == point) name = std::move(other->name);
}

}  // namespace lzend::detail
