#pragma once

#include <sys/stat.h>

#include <lzend/contents.hpp>

#include <map>
#include <mutex>
#include <optional>

namespace lzend::mount {

/// The files that a mount shows. Safe from many threads.
class view {
 public:
  /// The low half is a node of the members' tree. For what lies in a tar, the high half is that
  /// member's number plus 1, and the low half a node of its own tree. The top bit stands for the
  /// .fai beside a member.
  using file_id = std::uint64_t;
  static constexpr file_id root = 0;

  /// `model` has the owner, the times and the widest permissions of all that is shown. With
  /// `inside`, tar members are directories, and FASTA members have a .fai.
  /// `on_no_index` hears of a member for which that does not fit the budget.
  view(contents source, const struct stat& model, bool inside, problem_callback on_no_index)
      : source_(std::move(source)),
        model_(model),
        inside_(inside),
        on_no_index_(std::move(on_no_index)) {}

  [[nodiscard]] const contents& source() const { return source_; }

  std::optional<file_id> find(file_id directory, std::string_view name);
  /// All but `st_ino`.
  struct stat status_of(file_id file);
  [[nodiscard]] file_id parent_of(file_id directory) const;
  /// Passes on the children from a place on, which is 0 for the first, each with the place after
  /// it, until `take` returns false. A place is below 2^34.
  void list(file_id directory, std::uint64_t place,
            const std::function<bool(std::string_view name, file_id, std::uint64_t next)>& take);
  std::string link_of(file_id file);
  /// It is shorter at the file's end.
  void read(file_id file, extent range, std::string& out);

 private:
  struct location {
    /// Null in the members' tree.
    std::shared_ptr<const tar_listing> listing;
    std::shared_ptr<const link_groups> links;
    const name_tree* tree;
    file_id base;
    name_tree::node_id node;

    /// For a node of the same tree. All the names of a file lead to one id.
    [[nodiscard]] file_id id_of(name_tree::node_id other) const {
      if (!listing) return other;
      const auto linked = links->find(other);
      return base | (linked == links->end() ? other : linked->second.first);
    }
    [[nodiscard]] const name_tree::node& get() const { return (*tree)[node]; }
  };

  /// A tar member that is shown as a directory is the root of its own tree.
  [[nodiscard]] location locate(file_id file) const;
  [[nodiscard]] std::shared_ptr<const tar_listing> tar_of(std::size_t member) const;
  /// Null if the node is no FASTA member, or the name of its .fai is taken.
  std::shared_ptr<const std::string> fai_of(name_tree::node_id node);
  /// 0 if there is none. It is remembered when the text is not.
  std::uint64_t fai_size(name_tree::node_id node);

  enum class shown_as : char { unknown, bytes, tar };

  contents source_;
  struct stat model_;
  bool inside_;
  problem_callback on_no_index_;
  mutable std::mutex shown_mutex_;
  mutable std::vector<shown_as> shown_;  // By member.
  std::mutex mutex_;
  std::vector<std::uint64_t> fai_sizes_;  // By node.
  /// Those that were asked for last.
  std::map<name_tree::node_id, std::shared_ptr<const std::string>> fais_;
  std::uint64_t fai_memory_ = 0;
};

}  // namespace lzend::mount
