#include "format/v2/mark.hpp"

#include <algorithm>

#include "expand/sequence.hpp"
#include "format/v2/literal_block.hpp"

namespace lzend::detail {
namespace {

/// A value of a column has 42 bits, and a member's size may have more.
constexpr u64 low_size_bits = 42;

}  // namespace

std::optional<mark> mark::of(const block& from) try {
  if (from.kind != block_kind::mark || !from.payload.starts_with(tag)) return std::nullopt;
  field_reader fields(from.payload.substr(tag.size()), from.offset);
  mark found;
  found.position = fields.number();
  archive_progress& at = found.progress;
  at.frames = fields.number();
  at.earlier_text = fields.number(0, text_bound - 1);
  at.held_literals = fields.number(0, sequence::most_text);
  at.used_literals = fields.number(0, at.held_literals);
  at.inner_text = fields.number(at.used_literals, sequence::most_text);
  at.outer_text = at.inner_text + fields.number(0, 2 * at.inner_text);
  found.before.count = fields.number(0, text_bound);
  found.before.size = fields.number(0, text_bound - 1);
  found.after.count = found.before.count + fields.number(0, most_members);
  found.after.size = found.before.size + fields.number(0, text_bound - 1 - found.before.size);
  found.name_bytes = fields.number(0, most_name_bytes);
  found.coded_members = fields;
  return found;
} catch (const data_error&) {
  return std::nullopt;
}

void mark::append_members(std::vector<member>& out) const {
  visit_members([&](const std::string& name, extent text) {
    out.push_back({name, text.offset, text.size});
  });
}

void mark::visit_members(const std::function<void(const std::string&, extent)>& take) const {
  constexpr const char* problem = "impossible members in the block";
  field_reader fields = coded_members;
  stream_decoder decoder;
  const u64 count = after.count - before.count;
  const std::vector<u64> sizes = read_column(fields, count, decoder);
  const std::vector<u64> high_sizes =
      read_column(fields, (after.size - before.size) >> low_size_bits != 0 ? count : 0, decoder);
  const std::vector<u64> shared = read_column(fields, count, decoder);
  const std::vector<u64> lengths = read_column(fields, count, decoder);
  const std::string ends = decoder.decode(coded_stream::read(fields, 0, name_bytes));
  fields.expect_end();

  field_reader rest(ends, fields.offset());
  std::string name;
  u64 offset = before.size;
  u64 spelled = 0;
  for (u64 i = 0; i < count; ++i) {
    const u128 size = sizes[i] + (high_sizes.empty() ? 0 : u128{high_sizes[i]} << low_size_bits);
    spelled += shared[i] + lengths[i];
    fields.require(shared[i] <= name.size() && spelled <= name_bytes && size <= after.size - offset,
                   problem);
    name.resize(shared[i]);
    name += rest.bytes(lengths[i]);
    take(name, {offset, static_cast<u64>(size)});
    offset += static_cast<u64>(size);
  }
  fields.require(offset == after.size && spelled == name_bytes && rest.remaining() == 0, problem);
}

std::string mark::payload(u64 position, const archive_progress& progress, member_prefix before,
                          std::span<const member> members, column_coder& coder) {
  std::vector<u64> sizes;
  std::vector<u64> high_sizes;
  std::vector<u64> shared;
  std::vector<u64> lengths;
  std::string ends;
  std::string_view last;
  u64 total = 0;
  u64 spelled = 0;
  for (const member& next : members) {
    sizes.push_back(next.size % bit(low_size_bits));
    high_sizes.push_back(next.size >> low_size_bits);
    shared.push_back(common_prefix(last, next.name));
    lengths.push_back(next.name.size() - shared.back());
    ends.append(next.name, shared.back());
    last = next.name;
    total += next.size;
    spelled += next.name.size();
  }
  std::string out(tag);
  for (const u64 value :
       {position, progress.frames, progress.earlier_text, progress.held_literals,
        progress.used_literals, progress.inner_text, progress.outer_text - progress.inner_text,
        before.count, before.size, u64{members.size()}, total, spelled}) {
    put_number(out, value);
  }
  coder.put(out, sizes, 2);
  if (total >> low_size_bits != 0) coder.put(out, high_sizes, 1);
  coder.put(out, shared, 1);
  coder.put(out, lengths, 1);
  coder.put_bytes(out, ends);

  std::vector<member> back;
  const std::optional<mark> again = of({block_kind::mark, out, 0});
  if (again) again->append_members(back);
  const auto same = [](const member& a, const member& b) {
    return a.name == b.name && a.size == b.size;
  };
  if (!again || !std::ranges::equal(back, members, same)) throw_miscoded();
  return out;
}

}  // namespace lzend::detail
