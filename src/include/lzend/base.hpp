// Increments: packed archives that copy from another archive, their base, and hold only what is
// new.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include <lzend/error.hpp>
#include <lzend/export.hpp>
#include <lzend/phrase.hpp>
#include <lzend/storage.hpp>

namespace lzend {
namespace detail {
class given_bases;
}

/// Files of archives that serve as bases, for `extra_options::set_bases`. A builder goes on from
/// the end of the last one. A reader looks among all of them for a base that its own file lacks.
///
/// Copies share the files, and are safe from many threads.
class LZEND_API base_list {
 public:
  base_list() = default;
  /// The arguments are for bases that come through pipes, and are as `archive_options::memory` and
  /// `extra_options::set_may_spool`.
  base_list(std::uint64_t memory, bool may_spool);

  /// These read a file's index. If it holds increments, their bases must have been added before.
  /// An increment notes the last part of `name` as a hint for people.
  ///
  /// They throw `errc::bad_argument` if the file has no packed archive, and for a list that has
  /// copies.
  base_list& add(const std::string& path);
  /// The same for a path or a URL. `on_notice` may be null, and hears during this call of a server
  /// that ignores ranges.
  base_list& add_path_or_url(const std::string& name, const warning_callback& on_notice);
  /// Reads from the descriptor's current position on. The caller keeps it, and may close it.
  base_list& add(int descriptor, const std::string& name);
  base_list& add(std::shared_ptr<const storage> bytes, const std::string& name);

  [[nodiscard]] bool empty() const;
  /// Whether the last file ends with a torn increment, which is left out.
  [[nodiscard]] bool ends_torn() const;
  /// The bytes that it holds. They count against no other object's budget.
  [[nodiscard]] std::uint64_t memory() const;

 private:
  friend class detail::given_bases;

  detail::given_bases& change();

  std::shared_ptr<detail::given_bases> state_;
};

/// The base of an increment, where that does not lie in the increment's own file.
struct wanted_base {
  /// What its file was called when the increment was written. It is any bytes, and may be empty.
  std::string name;
  /// Increments on one base have the same.
  std::uint64_t id = 0;
  bool is_given = false;
};

/// An increment whose base is missing, or is another than those at hand. Its cause is
/// `errc::missing_base`.
class LZEND_API base_error : public error {
 public:
  /// `had_others` says that there were archives which could have been the base.
  base_error(const wanted_base& wanted, bool had_others);

  [[nodiscard]] wanted_base wanted() const { return *wanted_; }

 private:
  std::shared_ptr<const wanted_base> wanted_;  // So that a copy cannot throw.
};

/// A base's name and id, as messages show them.
LZEND_API std::string describe(const wanted_base& base);

/// A base's id, as 16 hexadecimal digits.
LZEND_API std::string id_text(const wanted_base& base);

}  // namespace lzend
