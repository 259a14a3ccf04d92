#include "format/recipe_blocks.hpp"

#include "format/ending.hpp"

namespace lzend::detail {
namespace {

constexpr u64 hash_size = sizeof(original::sha256);
constexpr u64 longest_original_name = bit(16);
constexpr u64 most_rows_bytes = bit(19);
constexpr u64 most_listed = bit(13);
constexpr u64 size_bound = bit(62);
constexpr coding recipe_coding{method::zstd, 3};

void put_sized(std::string& out, std::string_view bytes) {
  put_number(out, bytes.size());
  out += bytes;
}

void put_extent(std::string& out, extent own, u64& last_end) {
  put_number(out, own.offset - std::exchange(last_end, own.end()));
  put_number(out, own.size);
}

extent extent_after(field_reader& fields, u64& last_end) {
  const u64 offset = last_end + fields.number(0, size_bound - last_end);
  const extent own{offset, fields.number(0, size_bound - offset)};
  last_end = own.end();
  return own;
}

field_reader behind_tag(const block& from, block_kind kind, std::string_view tag) {
  field_reader fields = from.fields(kind);
  fields.require(fields.bytes(tag.size()) == tag, "a block out of order");
  return fields;
}

}  // namespace

void recipe_blocks::add(const block& next, u64 position) {
  if (next.kind == block_kind::originals && next.payload.starts_with(originals_tag))
    add({position, next.size(), {total(), 0}, next.offset});
  if (next.kind != block_kind::recipes || !next.payload.starts_with(recipes_tag)) return;
  field_reader fields = behind_tag(next, next.kind, recipes_tag);
  const extent held{fields.number(total(), size_bound), fields.number(1, recipe_block_size)};
  add({position, next.size(), held, next.offset});
}

void recipe_blocks::put(std::string& directory) const {
  if (all_.empty()) return;
  put_number(directory, all_.size());
  u64 end = 0;
  for (const recipe_block& next : all_) {
    put_extent(directory, {next.position, next.size}, end);
    put_number(directory, next.held.size);
  }
}

recipe_blocks recipe_blocks::read(field_reader& directory, u64 archive_start) {
  recipe_blocks found;
  if (directory.remaining() == 0) return found;
  u64 end = 0;
  for (u64 count = directory.number(1); count != 0; --count) {
    const extent place = extent_after(directory, end);
    directory.require(end <= directory.offset() - archive_start, "an impossible number");
    found.add({place.offset,
               place.size,
               {found.total(), directory.number(0, recipe_block_size)},
               archive_start + place.offset});
  }
  return found;
}

std::vector<listed_original> originals_in(const block& list) {
  field_reader fields = behind_tag(list, block_kind::originals, originals_tag);
  const u64 count = fields.number(1, most_listed);
  const std::string rows = stream_decoder().decode(coded_stream::read(fields, 1, most_rows_bytes));
  field_reader row(rows, list.offset);
  std::vector<listed_original> all(count);
  u64 text_end = 0;
  u64 recipe_end = 0;
  for (listed_original& next : all) {
    next.text = extent_after(row, text_end);
    next.recipe = extent_after(row, recipe_end);
    next.size = row.number(1, size_bound);
    next.name = row.bytes(row.number());
    next.member = next.name.substr(0, next.name.size() - row.number(0, next.name.size()));
    next.member += row.bytes(row.number());
    std::ranges::copy(fields.bytes(hash_size), next.sha256.begin());
  }
  row.expect_end();
  fields.expect_end();
  return all;
}

std::string recipes_in(const block& from, extent held) {
  field_reader fields = behind_tag(from, block_kind::recipes, recipes_tag);
  fields.number(held.offset, held.offset);
  const coded_stream stream = coded_stream::read(fields, held.size, held.size);
  fields.expect_end();
  return stream_decoder().decode(stream);
}

void recipe_packer::add_original(const original& file) {
  if (std::max(file.name.size(), file.member.size()) > longest_original_name)
    throw error(errc::bad_argument, "the name of an original is too long");
  const u64 start = std::exchange(claimed_, packed_ + recipes_.size());
  put_extent(rows_, file.text, text_end_);
  put_extent(rows_, {start, claimed_ - start}, recipe_end_);
  put_number(rows_, file.size);
  put_sized(rows_, file.name);
  const u64 shared = common_prefix(file.name, file.member);
  put_number(rows_, file.name.size() - shared);
  put_sized(rows_, std::string_view(file.member).substr(shared));
  hashes_ += as_text(file.sha256.data(), hash_size);
  const auto [rows, hashes] = list_ends_.empty() ? std::pair<u64, u64>() : list_ends_.back();
  if (rows_.size() - rows + hashes_.size() - hashes < recipe_block_size) return;
  list_ends_.emplace_back(rows_.size(), hashes_.size());
  text_end_ = recipe_end_ = 0;
}

std::vector<unplaced_block> recipe_packer::take() {
  std::vector<unplaced_block> blocks;
  stream_coder coder;
  const auto add = [&](block_kind kind, std::string_view tag, u64 number, std::string_view bytes) {
    std::string& payload = blocks.emplace_back(unplaced_block{kind, std::string(tag)}).payload;
    put_number(payload, number);
    coder.put(payload, bytes, recipe_coding);
  };
  for (u64 done = 0; done < recipes_.size(); done += recipe_block_size) {
    add(block_kind::recipes, recipes_tag, packed_ + done,
        std::string_view(recipes_).substr(done, recipe_block_size));
  }
  if (recipe_end_ != 0) list_ends_.emplace_back(rows_.size(), hashes_.size());
  std::pair<u64, u64> start;
  for (const auto& [rows, hashes] : list_ends_) {
    add(block_kind::originals, originals_tag, (hashes - start.second) / hash_size,
        std::string_view(rows_).substr(start.first, rows - start.first));
    blocks.back().payload.append(hashes_, start.second, hashes - start.second);
    start = {rows, hashes};
  }
  const u64 claimed = claimed_;
  *this = recipe_packer(packed_ + recipes_.size());
  claimed_ = claimed;
  return blocks;
}

}  // namespace lzend::detail
