#include <lzend/collection.hpp>
#include <lzend/text.hpp>

#include <atomic>

#include "access/behind_archive.hpp"
#include "base/fork_count.hpp"
#include "base/sticky_failure.hpp"
#include "collection/notice_box.hpp"
#include "collection/ordered_text.hpp"
#include "collection/tree_place.hpp"

namespace lzend {

using detail::u64;

namespace {

extra_options telling_warnings(extra_options extra) {
  const auto tell = [warn = extra.on_warning()](const std::string& text) {
    if (warn) warn(text);
  };
  if (!extra.on_torn_append()) {
    extra.set_on_torn_append([tell](const data_error& tear) {
      tell(tear.what() + std::string("; an append was interrupted there, and is left out"));
    });
  }
  if (!extra.on_flaw()) {
    extra.set_on_flaw([tell](const std::string& path, const std::string& flaw, bool /*partial*/) {
      tell("'" + printable(path) + "' " + flaw);
    });
  }
  return extra;
}

selection selection_of(const std::vector<std::string>& patterns, bool inside) {
  if (inside) return {patterns, selection::depth::everywhere};
  return {patterns, patterns.empty() ? selection::depth::members : selection::depth::as_asked};
}

entry with_stored_name(const contents& all, const selected_file& own) {
  entry named = own.file;
  if (named.in_tar) return named;
  if (std::string stored = all[own.member].name; !stored.empty()) named.name = std::move(stored);
  return named;
}

}  // namespace

namespace detail {

/// What one process has of the archive.
struct process_view {
  process_view(const archive& source, const extra_options& extra)
      : files(source, "unnamed", extra), text(source, extra_options(extra).set_stop_token({})) {}

  const contents files;
  ordered_text text;
  const u64 forks = fork_count();
};

}  // namespace detail

class collection_reader::state {
  using process_view = detail::process_view;

 public:
  template <class Open>
  state(archive_options options, const extra_options& extra, Open open)
      : options_(std::move(options)),
        extra_(telling_warnings(extra)),
        view_(new process_view(open(noting_later(extra_)), extra_)) {
    extra_.set_on_torn_append([](const data_error& /*told*/) {}).set_stop_token({});
    if (options_.on_warning) options_.on_warning = [](const std::string& /*told*/) {};
  }
  state(const state&) = delete;
  state& operator=(const state&) = delete;
  ~state() {
    if (view_.load()->forks == detail::fork_count()) delete view_;
  }

  /// A parent's view is left as it is, and never freed.
  process_view& view() {
    tell_notices();
    process_view* seen = view_;
    if (seen->forks == detail::fork_count()) return *seen;
    auto own = std::make_unique<process_view>(
        detail::reopened(seen->files.source(), options_, extra_), extra_);
    return view_.compare_exchange_strong(seen, own.get()) ? *own.release() : *seen;
  }

  /// Passes on what a URL has had to tell.
  void tell_notices() { notices_->empty_into(extra_.on_warning()); }

  const u64 serial = ++openings;

 private:
  static inline std::atomic<u64> openings = 0;

  [[nodiscard]] extra_options noting_later(extra_options extra) const {
    return extra.set_on_warning([box = notices_](const std::string& text) { box->put(text); });
  }

  std::shared_ptr<detail::notice_box> notices_ = std::make_shared<detail::notice_box>();
  archive_options options_;
  extra_options extra_;
  std::atomic<process_view*> view_;
};

collection_reader::collection_reader(const std::string& path, const archive_options& options,
                                     const extra_options& extra)
    : state_(std::make_shared<state>(options, extra, [&](const extra_options& own) {
        return detail::open_path_or_url(path, options, own);
      })) {
  state_->tell_notices();
}

collection_reader::collection_reader(int descriptor, const archive_options& options,
                                     const extra_options& extra)
    : state_(std::make_shared<state>(options, extra, [&](const extra_options& own) {
        return archive::open(descriptor, archive::recovery::never, options, own);
      })) {}

collection_reader::collection_reader(std::shared_ptr<const storage> bytes,
                                     const archive_options& options, const extra_options& extra)
    : state_(std::make_shared<state>(options, extra, [&](const extra_options& own) {
        return archive::open_storage(std::move(bytes), archive::recovery::never, options, own);
      })) {}

u64 collection_reader::serial() const { return detail::unmoved(state_).serial; }

entry collection_reader::text() const {
  return {{}, entry_type::file, 0, detail::unmoved(state_).view().files.source().size()};
}

entry collection_reader::find(std::string_view name) const {
  return detail::unmoved(state_).view().files.find(name);
}

void collection_reader::list(const std::vector<std::string>& patterns, bool inside,
                             const file_callback& take) const {
  const contents& all = detail::unmoved(state_).view().files;
  all.select(selection_of(patterns, inside),
             [&](const selected_file& own) { return take(with_stored_name(all, own)); });
}

void collection_reader::search(const string_finder& wanted,
                               const std::vector<std::string>& patterns, bool inside,
                               const match_callback& take) const {
  detail::process_view& view = detail::unmoved(state_).view();
  view.text.give_up();
  const contents& all = view.files;
  if (&all.as_text() != &all)
    throw error(errc::bad_argument,
                "a search sees the text, so open the archive without originals");
  find_in_files(all, selection_of(patterns, inside), wanted,
                [&](const selected_file& own, u64 offset) {
                  return take(with_stored_name(all, own), offset);
                });
}

u64 collection_reader::readable(const entry& file, u64 offset, u64 length) {
  if (file.has_bytes() || file.type == entry_type::record)
    return std::min(length, file.size - std::min(file.size, offset));
  const char* kind = file.type == entry_type::directory ? "a directory" : "a device or a FIFO";
  throw error(errc::bad_argument, "'" + printable(file.name) + "' is " +
                                      (file.type == entry_type::symbolic_link
                                           ? "a symbolic link to '" + printable(file.link) + "'"
                                           : kind));
}

std::size_t collection_reader::read(const entry& file, u64 offset, char* buffer,
                                    std::size_t length) const {
  const extent range{offset, readable(file, offset, length)};
  if (range.size == 0) return 0;
  detail::process_view& view = detail::unmoved(state_).view();
  // Of all files, only the whole text has no name.
  if (file.name.empty() && file.offset == 0 && file.size == view.files.source().size()) {
    view.text.read(offset, {buffer, range.size});
  } else {
    view.text.give_up();
    view.files.copy(file, range,
                    [&](std::string_view part) { buffer += part.copy(buffer, part.size()); });
  }
  state_->tell_notices();
  return range.size;
}

std::optional<entry> collection_reader::entry_at(std::string_view path, bool inside) const {
  const auto place = detail::tree_place::find(detail::unmoved(state_).view().files, path, inside);
  return place ? std::optional(place->describe()) : std::nullopt;
}

void collection_reader::list_directory(std::string_view path, bool inside,
                                       const entry_callback& take) const {
  const auto place = detail::tree_place::find(detail::unmoved(state_).view().files, path, inside);
  if (!place) throw no_match_error(path);
  place->visit_children(take);
}

}  // namespace lzend
