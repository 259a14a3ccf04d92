#pragma once

#include <functional>
#include <memory>
#include <string>

#include <lzend/base.hpp>
#include <lzend/error.hpp>
#include <lzend/exclusion.hpp>
#include <lzend/export.hpp>
#include <lzend/phrase.hpp>
#include <lzend/stop.hpp>

namespace lzend {

/// The options that the structs, such as `archive_options`, have no field for. Those structs never
/// change, as programs allocate them. This class can grow, since only the library sees its values.
///
/// One object may serve many calls: each takes the options that concern it, and copies them.
class LZEND_API extra_options {
 public:
  /// `is_partial` says that the tar holds some file only in part.
  using flaw_callback =
      std::function<void(const std::string& path, const std::string& flaw, bool is_partial)>;
  using failure_callback = std::function<void(const error&)>;
  using fault_callback = std::function<void(const data_error&)>;

  /// For `contents`: the paths that `select` leaves out, and so extracting and searching too.
  extra_options& set_excluded(exclusion paths);
  [[nodiscard]] const exclusion& excluded() const;

  /// For `contents`: hears once of each member that starts as a tar and is not an ordinary one,
  /// when its entries are first wanted. Only one thread calls it at a time.
  extra_options& set_on_flaw(flaw_callback tell);
  [[nodiscard]] const flaw_callback& on_flaw() const;

  /// Whether coded blocks that do not fit the budget may go to a spool: a temporary file with no
  /// name, in TMPDIR or else /var/tmp. They may by default. If not, a reader is refused, and
  /// a writer starts a new frame.
  extra_options& set_may_spool(bool allowed);
  [[nodiscard]] bool may_spool() const;

  /// For a writer: hears that a spool could not be made or grown. It goes on as if none were
  /// allowed.
  extra_options& set_on_spool_failure(failure_callback tell);
  [[nodiscard]] const failure_callback& on_spool_failure() const;

  /// For a writer with an output callback: the descriptor that the callback writes to, from its
  /// present position on, and with no buffer in between. If that is a regular file that is open for
  /// reading too, and not for appending, old blocks are read back from it, and need no spool. The
  /// default is -1, for none.
  extra_options& set_output_file(int descriptor);
  [[nodiscard]] int output_file() const;

  /// For `archive::open` and `open_any_file_with`: hears why a file has to be recovered. For
  /// `contents`: hears that the list of originals is damaged, which is otherwise thrown.
  extra_options& set_on_fault(fault_callback tell);
  [[nodiscard]] const fault_callback& on_fault() const;

  /// For a builder or an encoder: writes an increment on the last of these. With no level, that has
  /// the base's. For whatever reads an archive: the bases that its file lacks. Converting and
  /// salvaging write no increment.
  extra_options& set_bases(base_list bases);
  [[nodiscard]] const base_list& bases() const;

  /// For `archive`: opens a file even if an increment's base is not at hand, as for a listing.
  /// Reading that increment then throws `base_error`. In a recovered archive, what it copies from
  /// the base counts as lost.
  extra_options& set_may_lack_base(bool allowed);
  [[nodiscard]] bool may_lack_base() const;

  /// For `archive` and `open_any_file_with`: opens a file that ends with a torn increment as if
  /// that were not there, and hears of it. Otherwise that counts as any other tear.
  extra_options& set_on_torn_append(fault_callback tell);
  [[nodiscard]] const fault_callback& on_torn_append() const;

  /// For an `archive_appender`: adds an increment to the end of the file itself.
  extra_options& set_in_place(bool wanted);
  [[nodiscard]] bool in_place() const;

  /// For a `collection_writer`, a `collection_reader` or a `parser`: hears, on the calling thread,
  /// of what the commands would warn of.
  extra_options& set_on_warning(warning_callback tell);
  [[nodiscard]] const warning_callback& on_warning() const;

  /// For a builder, an appender or a `collection_writer`: keeps gzip files so that they come back
  /// bit for bit, which needs a level. For `contents` and a `collection_reader`: shows each such
  /// file in place of its text. See <lzend/originals.hpp>.
  extra_options& set_originals(bool wanted);
  [[nodiscard]] bool originals() const;

  /// For a builder or an appender: hears, on the calling thread, of input that is stored right but
  /// whose versions will share little, such as a tar of compressed files.
  extra_options& set_on_notice(warning_callback tell);
  [[nodiscard]] const warning_callback& on_notice() const;

#if __cplusplus >= 202002L
  /// Does what a `stop_scope` does, for the call that gets these options. A builder, an appender,
  /// a parser and a codec keep it for all their calls. An `archive` does not, as it outlasts a
  /// stop: put its reads in a scope.
  extra_options& set_stop_token(std::stop_token token);
  [[nodiscard]] const std::stop_token& stop_token() const;
#endif

 private:
  struct values;
  [[nodiscard]] const values& get() const;
  values& change();

  std::shared_ptr<const values> values_;  // Null stands for the defaults.
};

}  // namespace lzend
