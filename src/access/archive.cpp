#include <fcntl.h>

#include <lzend/lzend.hpp>

#include <algorithm>

#include "access/archive_state.hpp"
#include "base/memory_budget.hpp"
#include "base/system.hpp"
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

detail::opened_storage in_memory(std::string bytes) {
  return {std::make_shared<detail::memory_storage>(std::move(bytes))};
}

}  // namespace

archive::archive(const std::string& path, const archive_options& options) {
  const owned_descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) detail::throw_system_error("cannot open '" + printable(path) + "'");
  state_ = from_descriptor(file.get(), options).state_;
}

archive archive::from_descriptor(int descriptor, const archive_options& options) {
  const u64 memory = detail::budget_or_default(options.memory);
  archive result(
      std::make_shared<state>(detail::open_storage(descriptor, memory), memory, options.threads));
  result.state_->open(options.on_warning);
  return result;
}

archive archive::from_bytes(std::string bytes, const archive_options& options) {
  const u64 memory = detail::budget_or_default(options.memory);
  archive result(std::make_shared<state>(in_memory(std::move(bytes)), memory, options.threads));
  result.state_->open(options.on_warning);
  return result;
}

archive archive::recover(int descriptor, const archive_options& options) {
  const u64 memory = detail::budget_or_default(options.memory);
  archive result(
      std::make_shared<state>(detail::open_storage(descriptor, memory), memory, options.threads));
  result.state_->recover();
  return result;
}

archive archive::recover_bytes(std::string bytes, const archive_options& options) {
  const u64 memory = detail::budget_or_default(options.memory);
  archive result(std::make_shared<state>(in_memory(std::move(bytes)), memory, options.threads));
  result.state_->recover();
  return result;
}

archive archive::open_or_recover(int descriptor, const archive_options& options,
                                 const std::function<void(const data_error&)>& on_fault) {
  return state::open_or_recover(descriptor, "", options, on_fault);
}

archive archive::state::open_or_recover(int descriptor, std::string start,
                                        const archive_options& options,
                                        const std::function<void(const data_error&)>& on_fault) {
  const u64 memory = detail::budget_or_default(options.memory);
  const detail::opened_storage file = detail::open_storage(descriptor, memory, std::move(start));
  auto opened = std::make_shared<state>(file, memory, options.threads);
  try {
    opened->open(nullptr);
  } catch (const foreign_error&) {
    throw;
  } catch (const data_error& fault) {
    opened = std::make_shared<state>(file, memory, options.threads);
    try {
      opened->recover();
    } catch (const data_error&) {
      throw data_error(fault);
    }
    on_fault(fault);
  }
  return archive(std::move(opened));
}

const archive_info& archive::info() const { return detail::unmoved(state_).info(); }

void archive::expect_readable() const {
  const state& opened = detail::unmoved(state_);
  if (opened.least_memory() > opened.memory()) {
    throw memory_error("reading", opened.least_memory(), opened.memory());
  }
}

const member& archive::find(std::string_view name) const {
  const auto [first, second] = detail::unmoved(state_).members_named(name);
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
  kept->copy({offset, length}, planned_end, output);
}

void archive::load() const { detail::unmoved(state_).load_all(); }

archive::phrase_iterator::phrase_iterator(std::shared_ptr<state> source, u64 index)
    : source_(std::move(source)), index_(index) {
  fetch();
}

archive::phrase_iterator& archive::phrase_iterator::operator++() {
  if (index_ >= detail::unmoved(source_).info().phrases) {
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
  if (index_ == detail::unmoved(source_).info().phrases) return;
  batch_ = source_->phrases(index_);
  batch_start_ = index_;
}

}  // namespace lzend
