#include "access/given_bases.hpp"

#include <fcntl.h>

#include <lzend/text.hpp>
#include <lzend/url.hpp>

#include "base/memory_budget.hpp"
#include "base/shares.hpp"
#include "base/system.hpp"
#include "remote/opened_url.hpp"
#include "storage/foreign_storage.hpp"

namespace lzend {
namespace detail {
namespace {

/// A block's entry lies in a list that grows by doubling, and tells its home.
constexpr u64 memory_of_block = 2 * sizeof(frame_block) + 2 * sizeof(borrowed_block);

u64 memory_of_map(const packed_frame& map) {
  return sizeof map + (map.literal_blocks.size() + map.groups.size()) * memory_of_block;
}

[[noreturn]] void refuse_unpacked(const std::string& subject) {
  throw error(errc::bad_argument,
              subject + "only an archive that has a level can be a base; --convert -3 makes one");
}

}  // namespace

const given_bases* given_bases::of(const base_list& list) {
  return list.state_ && list.state_->last_file_ ? list.state_.get() : nullptr;
}

opened_storage given_bases::open(int descriptor) const {
  return open_storage(descriptor, memory_left(), may_spool_);
}

opened_storage given_bases::open(const std::string& url, const warning_callback& on_notice) const {
  // The callback need not outlast this call.
  const auto listener = std::make_shared<const warning_callback>(on_notice);
  return open_url(url, memory_left(), may_spool_,
                  [weak = std::weak_ptr(listener)](const std::string& text) {
                    if (const auto own = weak.lock(); own && *own) (*own)(text);
                  });
}

u64 given_bases::memory_left() const {
  const u64 budget = budget_or_default(budget_);
  return budget - std::min(budget - 1, memory_);
}

bool given_bases::has_file(int descriptor) const {
  return std::ranges::any_of(files_,
                             [&](const auto& own) { return own->is_same_file(descriptor); });
}

void given_bases::add(const opened_storage& file, const std::string& name) {
  const u64 budget = budget_or_default(budget_);
  const file_survey found = survey(*file.bytes, std::max(budget, mebibyte) / kibibyte);
  // The rest is taken to need as much for each archive.
  const auto expect_room = [&, before = memory_](u64 done) {
    const u64 all = found.archives.size() + found.left_out;
    const u64 held = memory_ - std::min(memory_, before + file.held_memory);
    if (found.left_out == 0 && before + held <= std::max(shares::bases(budget), mebibyte)) return;
    throw memory_error("the list of its blocks",
                       4 * (before + all * std::max(held / std::max<u64>(done, 1), kibibyte)),
                       budget);
  };
  if (found.torn && !found.torn->is_append) throw tear_error(*found.torn);
  ends_torn_ = found.torn.has_value();
  if (std::ranges::count(found.archives, file_format::version_2, &archive_place::version) == 0)
    refuse_unpacked("");
  last_file_ = std::make_shared<const base_file>(base_file{file.bytes, name});
  if (file.file != nullptr) files_.emplace_back(file.bytes, file.file);
  memory_ += file.held_memory;
  watch_list watched;
  for (const archive_place& place : found.archives) {
    last_facts_.reset();
    if (place.version != file_format::version_2) {
      last_frame_ = nullptr;
      continue;
    }
    std::vector<packed_frame> own;
    archive_facts facts = read_packed_index(*file.bytes, place, std::nullopt, own);
    archives_.push_back({{last_file_, place, 0}});
    memory_ += 2 * sizeof(relative);
    for (const packed_frame& next : own) add_frame(next, facts.base, last_file_);
    for (const frame_facts& next : facts.frames) {
      archives_.back().own.text_size += next.text_size;
      for (const u64 end : next.telling_ends) watched.add(end);
    }
    last_facts_ = std::move(facts);
    expect_room(static_cast<u64>(&place - found.archives.data()) + 1);
  }
  if (file.file != nullptr) file.file->watch(watched.ends);
}

void given_bases::add_frame(const packed_frame& own, const std::optional<base_link>& base,
                            const std::shared_ptr<const base_file>& home) {
  if (!base) {
    newest_.clear();
    frames_.emplace_back(own.limit);
  } else {
    auto found = newest_.find(*home->bytes, base->point, false);
    found ? newest_.go_back_to(found->archive) : newest_.clear();
    if (!found) found = line_.find(*home->bytes, base->point, false);
    if (!found) throw base_error(base->wanted(), !line_.empty());
    archives_.back().parent = found->archive;
    if (found->map != &frames_.back() || base->point.text != found->map->totals.text)
      memory_ += memory_of_map(frames_.emplace_back(past_of(*found->map, base->point)));
  }
  const u64 first_group = frames_.back().groups.size();
  extend(frames_.back(), own, home);
  for (lineage* list : {&line_, &newest_})
    list->add(frames_.back(), first_group, base, archives_.size() - 1);
  last_frame_ = &frames_.back();
  memory_ += memory_of_map(own);
}

std::optional<packed_frame> given_bases::past_at(const base_point& point, bool trusts_counts,
                                                 base_line* line) const {
  const auto found = line_.find(*last_file_->bytes, point, trusts_counts);
  if (found && line != nullptr) *line = line_to(found->archive);
  return found ? std::optional(past_of(*found->map, point)) : std::nullopt;
}

base_line given_bases::line_to(u64 archive) const {
  base_line line;
  for (std::optional<u64> next = archive; next; next = archives_[*next].parent)
    line.push_back(archives_[*next].own);
  std::ranges::reverse(line);
  return line;
}

const archive_facts& given_bases::last_facts() const {
  if (!last_facts_) refuse_unpacked("at the end of '" + printable(last_file_->name) + "': ");
  return *last_facts_;
}

std::optional<borrowed_past> given_bases::last_past() const {
  if (last_frame_ == nullptr) return std::nullopt;
  return line_.back().whole_past(last_file_, last_frame_->groups.back().home()->name);
}

}  // namespace detail

base_list::base_list(std::uint64_t memory, bool may_spool)
    : state_(std::make_shared<detail::given_bases>(memory, may_spool)) {}

detail::given_bases& base_list::change() {
  if (!state_) *this = base_list(0, true);
  if (state_.use_count() != 1)
    throw error(errc::bad_argument, "a list of bases has copies, and cannot grow");
  return *state_;
}

base_list& base_list::add(const std::string& path) {
  const owned_descriptor file(::open(path.c_str(), O_RDONLY | O_NOCTTY | O_CLOEXEC));
  if (file.get() < 0) detail::throw_system_error("cannot open '" + printable(path) + "'");
  return add(file.get(), path);
}

base_list& base_list::add_path_or_url(const std::string& name, const warning_callback& on_notice) {
  if (!names_url(name)) return add(name);
  detail::given_bases& all = change();
  all.add(all.open(name, on_notice), without_secrets(name));
  return *this;
}

base_list& base_list::add(int descriptor, const std::string& name) {
  detail::given_bases& all = change();
  all.add(all.open(descriptor), name);
  return *this;
}

base_list& base_list::add(std::shared_ptr<const storage> bytes, const std::string& name) {
  change().add({std::make_shared<detail::foreign_storage>(std::move(bytes))}, name);
  return *this;
}

bool base_list::empty() const { return detail::given_bases::of(*this) == nullptr; }
bool base_list::ends_torn() const { return state_ && state_->ends_torn(); }
std::uint64_t base_list::memory() const { return state_ ? state_->memory() : 0; }

}  // namespace lzend
