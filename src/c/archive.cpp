#include "c/options.hpp"

struct lzend_archive {
  lzend::c::call_context context;
  lzend::collection_reader reader;
  lzend::entry text = reader.text();
};

struct lzend_entry {
  lzend::entry file;
  uint64_t serial;  // Of its reader.
};

namespace {

/// `place()` gives a path or a storage.
template <class Place>
lzend_status open_archive(lzend_archive** archive, const char* path, const lzend_options* options,
                          Place place) {
  return lzend::c::open_handle(archive, path, options, [&](const lzend_options& own, auto context) {
    lzend::collection_reader reader(place(), {own.parsing.memory, nullptr, own.parsing.threads},
                                    own.extra_for(context.subject));
    return std::make_unique<lzend_archive>(lzend_archive{std::move(context), std::move(reader)});
  });
}

std::vector<std::string> patterns_of(const char* pattern, unsigned flags, unsigned known_flags) {
  lzend::c::require((flags & ~known_flags) == 0, "an unknown flag");
  if (pattern == nullptr) return {};
  return {pattern};
}

void read_all_of(const lzend_archive& archive, const lzend::entry& file, uint64_t offset,
                 void* buffer, size_t size) {
  if (lzend::collection_reader::readable(file, offset, size) != size || offset > file.size) {
    throw lzend::error(lzend::errc::out_of_range,
                       "range " + std::to_string(offset) + ":" + std::to_string(size) +
                           " passes the end, at " + std::to_string(file.size));
  }
  if (size != 0)
    archive.reader.read(file, offset, &lzend::c::given(static_cast<char*>(buffer)), size);
}

}  // namespace

lzend_status lzend_archive_open_path(lzend_archive** archive, const char* path,
                                     const lzend_options* options) {
  return open_archive(archive, path, options, [&] { return std::string(&lzend::c::given(path)); });
}

lzend_status lzend_archive_open_memory(lzend_archive** archive, const void* bytes, size_t size,
                                       const lzend_options* options) {
  return open_archive(archive, nullptr, options,
                      [&] { return lzend::c::storage_in_memory(bytes, size); });
}

lzend_status lzend_archive_open_callback(lzend_archive** archive, lzend_read_callback callback,
                                         void* context, uint64_t size,
                                         const lzend_options* options) {
  return open_archive(archive, nullptr, options,
                      [&] { return lzend::c::storage_by_callback(callback, context, size); });
}

void lzend_archive_free(lzend_archive* archive) { delete archive; }

uint64_t lzend_archive_size(const lzend_archive* archive) { return archive->text.size; }

lzend_status lzend_archive_read(const lzend_archive* archive, uint64_t offset, void* buffer,
                                size_t size) {
  return lzend::c::call(archive,
                        [&](const auto& own) { read_all_of(own, own.text, offset, buffer, size); });
}

lzend_status lzend_archive_read_entry(const lzend_archive* archive, const lzend_entry* entry,
                                      uint64_t offset, void* buffer, size_t size) {
  return lzend::c::call(archive, [&](const lzend_archive& own) {
    lzend::c::require(lzend::c::given(entry).serial == own.reader.serial(),
                      "the entry has come from another handle");
    read_all_of(own, entry->file, offset, buffer, size);
  });
}

lzend_status lzend_archive_list(const lzend_archive* archive, const char* pattern, unsigned flags,
                                lzend_entry_callback callback, void* context) {
  return lzend::c::call(archive, [&](const lzend_archive& own) {
    own.reader.list(patterns_of(pattern, flags, LZEND_INSIDE), (flags & LZEND_INSIDE) != 0,
                    [&, take = &lzend::c::given(callback)](const lzend::entry& file) {
                      const lzend_entry found{file, own.reader.serial()};
                      return take(context, &found) == 0;
                    });
  });
}

lzend_status lzend_archive_search(const lzend_archive* archive, const void* string, size_t size,
                                  const char* pattern, unsigned flags,
                                  lzend_match_callback callback, void* context) {
  return lzend::c::call(archive, [&](const lzend_archive& own) {
    const lzend::string_finder wanted(std::string(lzend::c::bytes_at(string, size)),
                                      (flags & LZEND_IGNORE_CASE) != 0);
    own.reader.search(
        wanted, patterns_of(pattern, flags, LZEND_INSIDE | LZEND_IGNORE_CASE),
        (flags & LZEND_INSIDE) != 0,
        [&, take = &lzend::c::given(callback)](const lzend::entry& file, uint64_t offset) {
          const lzend_entry found{file, own.reader.serial()};
          return take(context, &found, offset) == 0;
        });
  });
}

lzend_status lzend_archive_find(const lzend_archive* archive, const char* name,
                                lzend_entry** entry) {
  if (entry != nullptr) *entry = nullptr;
  return lzend::c::call(archive, [&](const lzend_archive& own) {
    lzend_entry*& place = lzend::c::given(entry);
    place = new lzend_entry{own.reader.find(&lzend::c::given(name)), own.reader.serial()};
  });
}

lzend_status lzend_entry_copy(const lzend_entry* entry, lzend_entry** copy) {
  return lzend::c::hand_out(copy, "",
                            [&] { return std::make_unique<lzend_entry>(lzend::c::given(entry)); });
}

void lzend_entry_free(lzend_entry* entry) { delete entry; }

const char* lzend_entry_name(const lzend_entry* entry, size_t* size) {
  if (size != nullptr) *size = entry->file.name.size();
  return entry->file.name.c_str();
}

lzend_type lzend_entry_type(const lzend_entry* entry) {
  switch (entry->file.type) {
    case lzend::entry_type::directory:
      return LZEND_TYPE_DIRECTORY;
    case lzend::entry_type::symbolic_link:
      return LZEND_TYPE_SYMBOLIC_LINK;
    case lzend::entry_type::hard_link:
      return LZEND_TYPE_HARD_LINK;
    case lzend::entry_type::special:
      return LZEND_TYPE_SPECIAL;
    default:
      return LZEND_TYPE_FILE;
  }
}

uint64_t lzend_entry_size(const lzend_entry* entry) { return entry->file.size; }
uint64_t lzend_entry_offset(const lzend_entry* entry) { return entry->file.offset; }
int lzend_entry_in_tar(const lzend_entry* entry) { return entry->file.in_tar ? 1 : 0; }
unsigned lzend_entry_mode(const lzend_entry* entry) { return entry->file.mode; }
int64_t lzend_entry_time(const lzend_entry* entry) { return entry->file.seconds; }
const char* lzend_entry_link(const lzend_entry* entry) { return entry->file.link.c_str(); }
