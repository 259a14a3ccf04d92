#include <fcntl.h>

#include <lzend/lzend.hpp>

#include <algorithm>

#include "access/archive_state.hpp"
#include "base/memory_budget.hpp"
#include "base/system.hpp"

namespace lzend {

using detail::u64;

namespace {

/// Large enough to pay for finding its end, and small enough to stay in cache.
constexpr u64 copy_piece = 256 * detail::kibibyte;

/// An error lists no more members than this.
constexpr u64 most_listed = 8;

std::string list_of(const std::vector<member>& members) {
  if (members.empty()) return "the archive has no named members";
  std::string list = "the archive has ";
  for (u64 i = 0; i < std::min<u64>(members.size(), most_listed); ++i) {
    list += (i == 0 ? "'" : ", '") + printable(members[i].name) + "'";
  }
  if (members.size() <= most_listed) return list;
  return list + " and " + std::to_string(members.size() - most_listed) + " more";
}

void check_range(u64 offset, u64 length, u64 size) {
  if (offset <= size && length <= size - offset) return;
  throw error(errc::out_of_range, "range " + std::to_string(offset) + ":" + std::to_string(length) +
                                      " passes the end: the text has " + std::to_string(size) +
                                      " bytes");
}

}  // namespace

archive::archive(const std::string& path, const archive_options& options) {
  const owned_descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) detail::throw_system_error("cannot open '" + printable(path) + "'");
  state_ = from_descriptor(file.get(), options).state_;
}

archive archive::from_descriptor(int descriptor, const archive_options& options) {
  const u64 memory = detail::budget_or_default(options.memory);
  return archive(std::make_shared<state>(options, memory, descriptor, memory));
}

archive archive::from_bytes(std::string bytes, const archive_options& options) {
  const u64 memory = detail::budget_or_default(options.memory);
  return archive(std::make_shared<state>(options, memory, std::move(bytes)));
}

const archive_info& archive::info() const { return state_->info(); }

const member& archive::find(std::string_view name) const {
  const std::vector<member>& members = info().members;
  const auto named = [&](const member& other) { return other.name == name; };
  const auto first = std::find_if(members.begin(), members.end(), named);
  if (first == members.end()) {
    throw error(errc::unknown_member, "no member '" + printable(name) + "': " + list_of(members));
  }
  if (const auto second = std::find_if(first + 1, members.end(), named); second != members.end()) {
    const auto range = [](const member& own) {
      return std::to_string(own.offset) + ":" + std::to_string(own.size);
    };
    throw error(errc::unknown_member, "several members are named '" + printable(name) +
                                          "': read the range " + range(*first) + " or " +
                                          range(*second) + " instead");
  }
  return *first;
}

void archive::read(u64 offset, char* buffer, std::size_t length) const {
  check_range(offset, length, size());
  for (u64 done = 0; done < length; done += copy_piece) {
    state_->read(offset + done,
                 {detail::as_bytes(buffer) + done, std::min(length - done, copy_piece)},
                 offset + length);
  }
}

std::string archive::read(u64 offset, std::size_t length) const {
  check_range(offset, length, size());
  std::string text(length, '\0');
  read(offset, text.data(), length);
  return text;
}

void archive::copy(u64 offset, u64 length, const byte_callback& output) const {
  check_range(offset, length, size());
  std::vector<detail::u8> piece;
  for (const u64 end = offset + length; offset < end; offset += piece.size()) {
    piece.resize(std::min(end - offset, copy_piece));
    state_->read(offset, piece, end);
    output(detail::as_text(piece.data(), piece.size()));
  }
}

void archive::load() const { state_->load_all(); }

archive::phrase_iterator::phrase_iterator(std::shared_ptr<state> source, u64 index)
    : source_(std::move(source)), index_(index) {
  fetch();
}

archive::phrase_iterator& archive::phrase_iterator::operator++() {
  if (++index_ == batch_start_ + batch_.size()) fetch();
  return *this;
}

void archive::phrase_iterator::fetch() {
  if (index_ == source_->info().phrases) return;
  batch_ = source_->phrases(index_);
  batch_start_ = index_;
}

}  // namespace lzend
