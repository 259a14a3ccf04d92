#include <fcntl.h>

#include <lzend/lzend.hpp>

#include <algorithm>
#include <set>

#include "access/archive_state.hpp"
#include "base/memory_budget.hpp"
#include "base/system.hpp"
#include "storage/foreign_storage.hpp"
#include "storage/memory_storage.hpp"

namespace lzend {

using detail::u64;

namespace {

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

detail::opened_storage of_program(std::shared_ptr<const storage> bytes) {
  return {detail::foreign_storage::around(std::move(bytes))};
}

detail::opened_storage in_memory(std::string bytes) {
  return {std::make_shared<detail::memory_storage>(std::move(bytes))};
}

}  // namespace

archive::archive(const std::string& path, const archive_options& options)
    : archive(path, options, {}) {}

archive::archive(const std::string& path, const archive_options& options,
                 const extra_options& extra) {
  const owned_descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) detail::throw_system_error("cannot open '" + printable(path) + "'");
  state_ = open(file.get(), recovery::never, options, extra).state_;
}

archive archive::open(int descriptor, recovery when, const archive_options& options,
                      const extra_options& extra) {
  const stop_scope heeded(extra.stop_token());
  const detail::opened_storage file = detail::open_storage(
      descriptor, detail::budget_or_default(options.memory), extra.may_spool());
  return archive(state::open(file, when, options, extra));
}

archive archive::open_bytes(std::string bytes, recovery when, const archive_options& options,
                            const extra_options& extra) {
  return archive(state::open(in_memory(std::move(bytes)), when, options, extra));
}

archive archive::open_storage(std::shared_ptr<const storage> bytes, recovery when,
                              const archive_options& options, const extra_options& extra) {
  return archive(state::open(of_program(std::move(bytes)), when, options, extra));
}

archive archive::from_descriptor(int descriptor, const archive_options& options) {
  return open(descriptor, recovery::never, options, {});
}

archive archive::from_bytes(std::string bytes, const archive_options& options) {
  return open_bytes(std::move(bytes), recovery::never, options, {});
}

archive archive::from_storage(std::shared_ptr<const storage> bytes,
                              const archive_options& options) {
  return open_storage(std::move(bytes), recovery::never, options, {});
}

archive archive::recover(int descriptor, const archive_options& options) {
  return open(descriptor, recovery::always, options, {});
}

archive archive::recover_bytes(std::string bytes, const archive_options& options) {
  return open_bytes(std::move(bytes), recovery::always, options, {});
}

archive archive::recover_storage(std::shared_ptr<const storage> bytes,
                                 const archive_options& options) {
  return open_storage(std::move(bytes), recovery::always, options, {});
}

archive archive::open_or_recover(int descriptor, const archive_options& options,
                                 const std::function<void(const data_error&)>& on_fault) {
  return open(descriptor, recovery::if_damaged, options, extra_options().set_on_fault(on_fault));
}

const archive_info& archive::info() const { return detail::unmoved(state_).map.info(); }

std::vector<wanted_base> archive::wanted_bases() const {
  std::vector<wanted_base> all;
  std::set<u64> seen;
  for (const detail::archive_part& part : detail::unmoved(state_).map.parts()) {
    const detail::increment_facts* own = part.increment.get();
    if (own != nullptr && !own->parent && seen.insert(own->link.point.id).second)
      all.push_back(own->link.wanted(!own->given.empty()));
  }
  return all;
}

void archive::expect_readable() const {
  const detail::reading_budget& budget = detail::unmoved(state_).budget;
  if (budget.least_to_read() > budget.memory())
    throw memory_error("reading", budget.least_to_read(), budget.memory());
}

const member& archive::find(std::string_view name) const {
  const auto [first, second] = detail::unmoved(state_).map.members_named(name);
  if (first == nullptr) {
    throw error(errc::unknown_member,
                "no member '" + printable(name) + "': " + list_of(info().members));
  }
  if (second != nullptr) {
    const auto range = [](const member& twin) {
      return std::to_string(twin.offset) + ":" + std::to_string(twin.size);
    };
    throw error(errc::unknown_member, "several members are named '" + printable(name) +
                                          "': read the range " + range(*first) + " or " +
                                          range(*second) + " instead");
  }
  return *first;
}

void archive::read(u64 offset, char* buffer, std::size_t length) const {
  copy(offset, length, [&](std::string_view text) { buffer += text.copy(buffer, text.size()); });
}

std::string archive::read(u64 offset, std::size_t length) const {
  check_range(offset, length, size());
  std::string text(length, '\0');
  read(offset, text.data(), length);
  return text;
}

void archive::copy(u64 offset, u64 length, const byte_callback& output) const {
  copy(offset, length, output, 0);
}

void archive::copy(u64 offset, u64 length, const byte_callback& output, u64 planned_end) const {
  check_range(offset, length, size());
  const std::shared_ptr<state> kept = state_;  // The callback may destroy this object.
  kept->text.copy({offset, length}, planned_end, output);
}

void archive::load() const { detail::unmoved(state_).frames.load_all(); }

archive::phrase_iterator::phrase_iterator(std::shared_ptr<state> source, u64 index)
    : source_(std::move(source)), index_(index) {
  fetch();
}

archive::phrase_iterator& archive::phrase_iterator::operator++() {
  if (index_ >= detail::unmoved(source_).map.info().phrases) {
    throw error(errc::out_of_range, "there is no phrase behind the last");
  }
  if (++index_ < batch_start_ + batch_.size()) return *this;
  try {
    fetch();
  } catch (...) {
    --index_;
    throw;
  }
  return *this;
}

void archive::phrase_iterator::fetch() {
  if (index_ == detail::unmoved(source_).map.info().phrases) return;
  const detail::file_map& map = source_->map;
  if (map.info().unwrapped) detail::throw_unwrapped();
  if (map.has_hidden_text()) detail::throw_hidden_sources();
  const u64 frame = map.frame_of_phrase(index_);
  const u64 before = map.frames()[frame].first_phrase;
  batch_ = source_->frames.phrases(frame, index_ - before, before);
  batch_start_ = index_;
}

}  // namespace lzend
