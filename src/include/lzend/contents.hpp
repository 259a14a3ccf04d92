// An archive as a tree of files: what listing, extracting, mounting and searching share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <lzend/archive.hpp>
#include <lzend/entry.hpp>
#include <lzend/error.hpp>
#include <lzend/export.hpp>
#include <lzend/extra_options.hpp>

namespace lzend {

struct original;

/// The entries of a tar member, in its order, with their names as it has them.
struct tar_listing {
  std::vector<entry> entries;
  name_tree tree;
};

/// The names that one file of a tar has, through hard links.
struct link_group {
  /// The node of the first of them, in the order of the tar.
  name_tree::node_id first;
  std::uint32_t count;
};
/// Has an entry for each node of a `tar_listing` whose file has several names.
using link_groups = std::map<name_tree::node_id, link_group>;

/// Which files are wanted.
struct selection {
  enum class depth {
    members,     ///< A tar member is only bytes.
    as_asked,    ///< A pattern goes inside a tar member if it reaches past that member's name.
    everywhere,  ///< Every tar member stands for its entries.
  };

  /// Each is a name, a directory, or a shell glob whose wildcards do not match a slash. None means
  /// all. If a member has exactly that name, the pattern means only that member.
  std::vector<std::string> patterns = {};
  depth inside = depth::as_asked;
  /// Whether to include the entries of a tar that a later one of the same name replaces.
  bool replaced = false;
  /// If set, it hears of a member whose entries cannot be read, and the others go on.
  std::function<void(const std::string& path, const error&)> on_damage = nullptr;
};

/// One of the files that a selection matches.
struct selected_file {
  /// Its name is its whole, safe path, such as "linux-6.1.tar/linux/Makefile".
  entry file;
  /// The number of the member that it is, or that it lies in.
  std::size_t member = 0;
  /// Where the path inside that member starts in `file.name`.
  std::size_t inner_start = 0;
  /// Up to here in the text, the selected files lie close together.
  std::uint64_t planned_end = 0;
};

/// Hears of a file that could not be read or written, after which the work goes on.
using problem_callback = std::function<void(const std::string& path, const error&)>;

/// The members of an archive, and the files inside those that are tars. Text that has no name
/// counts as a member too, so every byte is in exactly one.
///
/// With `extra_options::set_originals`, each original stands in the place of its text, and is found
/// by its own name or by its member's. Its offset lies beyond the text, and only tells it apart.
/// Copying all of one checks its SHA-256. Searching and salvaging go by `as_text()`.
///
/// All functions are safe from many threads at once. Copies share all that has been read.
class LZEND_API contents {
 public:
  /// If the archive has no members, its text gets the name `own_name`.
  explicit contents(archive source, std::string own_name = "unnamed");
  contents(archive source, std::string own_name, extra_options options);

  [[nodiscard]] const archive& source() const;
  /// The same archive, with no original in the place of a text.
  [[nodiscard]] const contents& as_text() const;
  /// Null unless an original has this number.
  [[nodiscard]] const original* original_of(std::size_t number) const;
  [[nodiscard]] std::size_t size() const;
  /// A member, with its name as the archive has it, which need not be a safe path.
  [[nodiscard]] member operator[](std::size_t number) const;
  /// Whether the archive is one text with no name. If that is a tar, as from `tar -I lzend`, its
  /// entries have no member's name before theirs.
  [[nodiscard]] bool is_nameless() const;
  /// In a recovered archive: whether the member's end is missing, with no telling how much.
  [[nodiscard]] bool is_cut(std::size_t number) const;
  /// The members' safe paths.
  [[nodiscard]] const name_tree& tree() const;

  /// The entries of a member, or null if it is no tar. They come from the catalogue, or else from
  /// the tar's headers.
  [[nodiscard]] std::shared_ptr<const tar_listing> inside(std::size_t number) const;
  /// The hard links in that listing. Null if the member is no tar.
  [[nodiscard]] std::shared_ptr<const link_groups> links_inside(std::size_t number) const;

  /// The member with this name, or else the file with this path. Symbolic links are not followed.
  /// Throws `errc::unknown_member` if there is none.
  [[nodiscard]] entry find(std::string_view name) const;

  /// Passes on the files that match, in the archive's order, until `take` returns false. If it
  /// never does, the result is the patterns that matched nothing.
  std::vector<std::string> select(  // NOLINT(modernize-use-nodiscard)
      const selection& wanted, const std::function<bool(const selected_file&)>& take) const;

  /// Passes on a range of a file, with the holes of a sparse one as zeros, or of a record's bases.
  /// `planned_end` is as for `archive::copy`. Throws `errc::out_of_range` if the range passes the
  /// file's end.
  void copy(const entry& file, extent range, const byte_callback& output,
            std::uint64_t planned_end = 0) const;
  [[nodiscard]] std::string read(const entry& file) const;

 private:
  class state;
  explicit contents(std::shared_ptr<state> made) : state_(std::move(made)) {}

  std::shared_ptr<state> state_;
};

/// The `errc::unknown_member` for a pattern that matches nothing.
LZEND_API error no_match_error(std::string_view pattern);

}  // namespace lzend
