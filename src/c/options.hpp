#pragma once

#include <optional>

#include "c/border.hpp"

struct lzend_options {
  /// Those that a null pointer stands for, or else these.
  static const lzend_options& or_defaults(const lzend_options* options);

  /// With the bases, and with warnings that name `subject`.
  [[nodiscard]] lzend::extra_options extra_for(const std::string& subject) const;

  lzend::parser_options parsing{.level = lzend::collection_writer::usual_level};
  std::optional<std::uint64_t> limit;
  bool may_spool = true;
  bool originals = false;
  std::function<bool()> should_stop;
  lzend::warning_callback on_warning;
  lzend::base_list bases;
};

namespace lzend::c {

std::shared_ptr<const storage> storage_in_memory(const void* bytes, std::size_t size);
std::shared_ptr<const storage> storage_by_callback(lzend_read_callback callback, void* context,
                                                   std::uint64_t size);

/// Hands out a handle that `make(options, context)` makes. `path` may be null.
template <class Handle, class Make>
lzend_status open_handle(Handle** place, const char* path, const lzend_options* options,
                         Make make) {
  const lzend_options& own = lzend_options::or_defaults(options);
  std::string subject;
  return hand_out(place, subject, [&] {
    if (path != nullptr) subject = without_secrets(path);
    const call_scope heeded(own.should_stop);
    return make(own, call_context{subject, own.should_stop});
  });
}

}  // namespace lzend::c
