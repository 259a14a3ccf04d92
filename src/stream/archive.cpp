#include <fcntl.h>
#include <unistd.h>

#include <lzend/lzend.hpp>

#include <algorithm>

#include "base/memory_budget.hpp"
#include "format/toolkit.hpp"
#include "stream/text_reader.hpp"

namespace lzend {

using detail::u64;

namespace {

/// Large enough to pay for finding its end, and small enough to stay in cache.
constexpr u64 copy_piece = 256 * detail::kibibyte;

/// An error lists no more members than this.
constexpr u64 most_listed = 8;

std::unique_ptr<detail::file_index> index_of(detail::input_file& file) {
  const bool toolkit = file.size() != 0 && file.view(0, 1)[0] == detail::toolkit_first_byte;
  return toolkit ? detail::make_toolkit_index(file) : detail::make_archive_index(file);
}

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

class archive::state {
 public:
  template <class... Source>
  explicit state(u64 budget, Source... source)
      : file(std::move(source)...),
        memory(budget - file.held_bytes()),
        index(index_of(file)),
        text(*index, mutex, memory) {}

  std::mutex mutex;  // For `file` and `index`.
  detail::input_file file;
  u64 memory;
  std::unique_ptr<detail::file_index> index;
  detail::text_reader text;
};

archive::archive(const std::string& path, const archive_options& options) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) detail::throw_system_error("cannot open '" + printable(path) + "'");
  const std::unique_ptr<const int, void (*)(const int*)> closer(
      &descriptor, [](const int* open_file) { close(*open_file); });
  state_ = from_descriptor(descriptor, options).state_;
}

archive archive::from_descriptor(int descriptor, const archive_options& options) {
  const u64 memory = detail::budget_or_default(options.memory);
  return archive(std::make_shared<state>(memory, descriptor, memory));
}

archive archive::from_bytes(std::string bytes, const archive_options& options) {
  return archive(
      std::make_shared<state>(detail::budget_or_default(options.memory), std::move(bytes)));
}

const archive_info& archive::info() const { return state_->index->info(); }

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
    state_->text.read(offset + done,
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
    state_->text.read(offset, piece, end);
    output(detail::as_text(piece.data(), piece.size()));
  }
}

void archive::load() const { state_->text.load_all(); }

void archive::convert(lzend::format to, const byte_callback& output, unsigned int_size) const {
  if (to != format::lzend && info().frames > 1) {
    throw error(errc::does_not_fit, "this format holds one parsing only, and the archive has " +
                                        std::to_string(info().frames) + " frames");
  }
  if (info().decode_memory > state_->memory) {
    throw memory_error("decoding", info().decode_memory, state_->memory);
  }
  writer out(output, {to, int_size, info().limit, info().parsing});
  // Where some of the concatenated archives have members, the text of the others gets no name.
  u64 named = 0;
  for (const member& next : info().members) {
    if (next.offset > named) out.add_member("", next.offset - named);
    out.add_member(next.name, next.size);
    named = next.offset + next.size;
  }
  if (!info().members.empty() && named < size()) out.add_member("", size() - named);

  const auto decoder = make_decoder({state_->memory, &out});
  for (u64 offset = 0, end = info().file_size; offset < end; offset += copy_piece) {
    std::unique_lock lock(state_->mutex);
    const std::string piece(state_->file.view(offset, std::min(end - offset, copy_piece)));
    lock.unlock();
    decoder->pump(piece, end - offset <= copy_piece, [](std::string_view /*text*/) {});
  }
  out.finish();
}

archive::phrase_iterator::phrase_iterator(std::shared_ptr<state> source, u64 index)
    : source_(std::move(source)), index_(index) {
  fetch();
}

archive::phrase_iterator& archive::phrase_iterator::operator++() {
  if (++index_ == batch_start_ + batch_.size()) fetch();
  return *this;
}

void archive::phrase_iterator::fetch() {
  detail::file_index& index = *source_->index;
  if (index_ == index.info().phrases) return;
  const auto& places = index.frames();
  const auto place = std::partition_point(places.begin(), places.end(), [&](const auto& own) {
    return own.first_phrase + own.totals.phrases <= index_;
  });
  detail::phrase_group group;
  const std::scoped_lock lock(source_->mutex);
  index.read_group(static_cast<u64>(place - places.begin()),
                   (index_ - place->first_phrase) / detail::group_phrases, group);
  batch_.clear();
  for (const auto& next : group.all()) batch_.push_back(next.in_stream(place->first_phrase));
  batch_start_ = index_;
}

}  // namespace lzend
