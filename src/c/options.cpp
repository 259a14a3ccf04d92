#include "c/options.hpp"

namespace lzend::c {
namespace {

class callback_storage final : public storage {
 public:
  using reader = std::function<void(std::uint64_t offset, char* buffer, std::size_t length)>;

  callback_storage(std::uint64_t size, reader read) : size_(size), read_(std::move(read)) {}

  [[nodiscard]] std::uint64_t size() const override { return size_; }
  std::size_t read(std::uint64_t offset, char* buffer, std::size_t length) const override {
    read_(offset, buffer, length);
    return length;
  }

 private:
  std::uint64_t size_;
  reader read_;
};

template <class Change>
lzend_status change_options(lzend_options* options, Change change) {
  return guarded("", [&] { change(given(options)); });
}

template <class Add>
lzend_status add_base(lzend_options* options, const char* name, Add add) {
  if (name == nullptr) name = "";
  std::string subject;
  return guarded(subject, [&] {
    subject = without_secrets(name);
    lzend_options& own = given(options);
    const call_scope heeded(own.should_stop);
    if (own.bases.empty()) own.bases = base_list(own.parsing.memory, own.may_spool);
    add(own.bases, name);
  });
}

}  // namespace

std::shared_ptr<const storage> storage_in_memory(const void* bytes, std::size_t size) {
  return std::make_shared<callback_storage>(
      size, [all = bytes_at(bytes, size)](std::uint64_t offset, char* buffer, std::size_t length) {
        all.copy(buffer, length, offset);
      });
}

std::shared_ptr<const storage> storage_by_callback(lzend_read_callback callback, void* context,
                                                   std::uint64_t size) {
  return std::make_shared<callback_storage>(
      size,
      [read = &given(callback), context](std::uint64_t offset, char* buffer, std::size_t length) {
        expect_success(read(context, offset, buffer, length), "read");
      });
}

}  // namespace lzend::c

const lzend_options& lzend_options::or_defaults(const lzend_options* options) {
  static const lzend_options defaults;
  return options != nullptr ? *options : defaults;
}

lzend::extra_options lzend_options::extra_for(const std::string& subject) const {
  lzend::extra_options extra;
  extra.set_may_spool(may_spool).set_originals(originals);
  if (!bases.empty()) extra.set_bases(bases);
  if (!on_warning) return extra;
  return extra.set_on_warning([tell = on_warning, subject](const std::string& text) {
    tell(subject.empty() ? text : lzend::printable(subject) + ": " + text);
  });
}

lzend_status lzend_options_new(lzend_options** options) {
  return lzend::c::hand_out(options, "", [] { return std::make_unique<lzend_options>(); });
}

void lzend_options_free(lzend_options* options) { delete options; }

lzend_status lzend_options_set_level(lzend_options* options, int level) {
  return lzend::c::change_options(options, [&](lzend_options& own) {
    lzend::c::require(level >= 0 && level <= lzend::highest_level,
                      "a level is from 1 to 9, or 0 for the greedy parsing");
    own.parsing.level = level;
  });
}

lzend_status lzend_options_set_extreme(lzend_options* options, int extreme) {
  return lzend::c::change_options(options, [&](auto& own) { own.parsing.extreme = extreme != 0; });
}

lzend_status lzend_options_set_unwrap(lzend_options* options, int unwrap) {
  return lzend::c::change_options(options, [&](auto& own) { own.parsing.unwrap = unwrap != 0; });
}

lzend_status lzend_options_set_limit(lzend_options* options, uint64_t limit) {
  return lzend::c::change_options(options, [&](lzend_options& own) {
    lzend::c::require(limit != 0, "the limit must be at least 1");
    own.limit = own.parsing.limit = limit;
  });
}

lzend_status lzend_options_set_threads(lzend_options* options, unsigned threads) {
  return lzend::c::change_options(options, [&](auto& own) { own.parsing.threads = threads; });
}

lzend_status lzend_options_set_memory(lzend_options* options, uint64_t bytes) {
  return lzend::c::change_options(options, [&](auto& own) { own.parsing.memory = bytes; });
}

lzend_status lzend_options_set_may_spool(lzend_options* options, int allowed) {
  return lzend::c::change_options(options, [&](auto& own) { own.may_spool = allowed != 0; });
}

lzend_status lzend_options_set_originals(lzend_options* options, int wanted) {
  return lzend::c::change_options(options, [&](auto& own) { own.originals = wanted != 0; });
}

lzend_status lzend_options_set_stop_callback(lzend_options* options, lzend_stop_callback callback,
                                             void* context) {
  return lzend::c::change_options(options, [&](lzend_options& own) {
    own.should_stop = nullptr;
    if (callback != nullptr) own.should_stop = [=] { return callback(context) != 0; };
  });
}

lzend_status lzend_options_set_warning_callback(lzend_options* options,
                                                lzend_warning_callback callback, void* context) {
  return lzend::c::change_options(options, [&](lzend_options& own) {
    own.on_warning = nullptr;
    if (callback != nullptr)
      own.on_warning = [=](const std::string& text) { callback(context, text.c_str()); };
  });
}

lzend_status lzend_options_add_base_path(lzend_options* options, const char* path) {
  return lzend::c::add_base(options, path, [&](lzend::base_list& all, const char* own) {
    all.add_path_or_url(&lzend::c::given(path),
                        options->extra_for(lzend::without_secrets(own)).on_warning());
  });
}

lzend_status lzend_options_add_base_memory(lzend_options* options, const void* bytes, size_t size,
                                           const char* name) {
  return lzend::c::add_base(options, name, [&](auto& all, const char* own) {
    all.add(lzend::c::storage_in_memory(bytes, size), own);
  });
}

lzend_status lzend_options_add_base_callback(lzend_options* options, lzend_read_callback callback,
                                             void* context, uint64_t size, const char* name) {
  return lzend::c::add_base(options, name, [&](auto& all, const char* own) {
    all.add(lzend::c::storage_by_callback(callback, context, size), own);
  });
}
