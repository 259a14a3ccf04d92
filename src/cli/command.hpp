#pragma once

#include <functional>
#include <string>
#include <vector>

#include "cli/files/input.hpp"
#include "cli/files/output.hpp"
#include "cli/files/privacy.hpp"
#include "cli/flags/options.hpp"
#include "cli/reporter.hpp"

namespace lzend::cli {

/// One run: its options and inputs, its share of memory, and how its failures become messages.
class command {
 public:
  explicit command(const options& settings);

  [[nodiscard]] const options& settings() const { return settings_; }
  /// Those of the options, with directories walked.
  [[nodiscard]] const std::vector<std::string>& inputs() const { return inputs_; }
  /// Whether a directory was among them.
  [[nodiscard]] bool has_walked() const { return !walked_.empty(); }
  /// The directories that were walked.
  [[nodiscard]] const std::vector<std::string>& walked() const { return walked_; }
  [[nodiscard]] reporter& report() { return report_; }
  [[nodiscard]] totals& done() { return report_.done(); }
  [[nodiscard]] protected_files& guarded() { return guarded_; }

  /// The part of --memory that is left for the library, beside `other` bytes.
  [[nodiscard]] std::uint64_t library_memory(std::uint64_t other = 0) const {
    return budget_.for_library(other);
  }
  /// The --memory under which the library gets `bytes`, with local files.
  [[nodiscard]] std::uint64_t process_memory(std::uint64_t bytes) const {
    return bytes + budget_.overhead - budget_.all_urls;
  }

  /// Whether this is one of the files of --base.
  [[nodiscard]] bool is_base(const struct stat& status) const {
    return base_files_.contains(status);
  }

  /// What the options say beyond the library's structs.
  [[nodiscard]] extra_options extra() const {
    return extra_options().set_may_spool(settings_.may_spool).set_bases(bases_);
  }
  /// The same for storing inputs, with notices about them.
  [[nodiscard]] extra_options extra_to_store();
  /// The same for writing an archive to `out`.
  [[nodiscard]] extra_options extra_for(const output& out);
  /// The same for reading an archive, with a warning for a torn append.
  [[nodiscard]] extra_options extra_to_read(const input& file);
  /// From now on, the figure in a refusal covers what an append needs for the old archive.
  void note_append(const std::string& name, const archive_appender& target) {
    output_name_ = name;
    least_to_append_ = target.least_memory();
  }

  /// Runs `work`. Whatever it throws becomes a `failure` that names the file. `is_archive` says
  /// that this is one of ours, rather than a source.
  void blame(const std::string& name, const std::function<void()>& work,
             bool is_archive = true) const;
  /// The cause of a problem with an archive, and what to try next.
  [[nodiscard]] std::string explain(const std::exception& problem, bool is_archive = true) const;

  /// Runs `work`, and reports its failure instead of throwing. Returns whether it succeeded.
  bool attempt(const std::string& name, const std::function<void()>& work);

  /// Whether this input is an archive on a server.
  [[nodiscard]] bool is_remote(const std::string& path) const {
    return !settings_.takes_text() && names_url(path);
  }
  /// Opens an input that should be an archive. `cancel` is as for `input`.
  [[nodiscard]] input open_input(const std::string& path, int cancel = -1);
  /// Refuses to wait for an archive from a terminal.
  void expect_archive(const input& file) const;
  /// Warns of a torn archive among whole ones.
  [[nodiscard]] archive open_archive(input& file) { return open_archive(file, library_memory()); }
  /// Reports an error, and gives what is left, if the archive's header or its end is damaged.
  /// Without `opens_tear`, a torn archive behind whole ones is left out, with a warning.
  archive open_or_recover(input& file, bool opens_tear);
  [[nodiscard]] archive open_archive(input& file, std::uint64_t memory);
  /// For --originals: refuses a budget that is too small, and tells of an archive that has none.
  void prepare_to_rebuild(const archive& source, const std::string& path);
  /// The files of the archive at `path`, as the options want them.
  [[nodiscard]] contents contents_of(archive source, const std::string& path);
  /// No path means standard output. A new file is as private as the most private of `inputs`.
  [[nodiscard]] output open_output(const std::optional<std::string>& path,
                                   const std::vector<std::string>& inputs) {
    return {path, settings_, guarded_, done().written, path ? mode_at(*path, inputs) : 0};
  }
  /// The mode of that new file. It lets in nobody whom a file that it replaces kept out.
  [[nodiscard]] mode_t mode_at(const std::string& path,
                               const std::vector<std::string>& inputs) const {
    return mode_for(inputs, directory_of(path)) & mode_by_walk(path, inputs) &
           mode_for({path}, directory_of(path));
  }
  /// The most that the walked directories allow a file that takes these inputs out of them.
  [[nodiscard]] mode_t mode_by_walk(const std::string& path,
                                    const std::vector<std::string>& inputs) const;
  /// Writes text, and counts it.
  [[nodiscard]] byte_callback text_to(output& out) {
    return [this, &out](std::string_view text) {
      out.write(text);
      done().text.add(text.size());
    };
  }

 private:
  archive_options options_for(const input& file, std::uint64_t memory);

  reporter report_;
  const options& settings_;
  std::vector<std::string> walked_;
  std::vector<std::string> inputs_;
  protected_files guarded_;
  process_budget budget_{};
  base_list bases_;
  protected_files base_files_;
  bool hides_originals_ = false;  // Whether the last `contents` has some, and shows their text.
  std::uint64_t least_to_append_ = 0;       // To an archive, or to bases.
  std::optional<std::string> output_name_;  // Of the archive that is being written.
};

/// The file that --member names, which must be one that has bytes.
entry find_bytes(const contents& source, const std::string& name);

}  // namespace lzend::cli
