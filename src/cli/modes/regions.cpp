// --region.
#include <algorithm>

#include "cli/command.hpp"

namespace lzend::cli {
namespace {

/// Those that --member names, or else every member that can be indexed.
void visit_fasta_files(
    command& run, const contents& source, const std::string& archive_name, bool warns,
    const std::function<void(const std::string& name, const fasta_index&)>& take) {
  const auto index_of = [&](const std::string& name, extent text) -> std::optional<fasta_index> {
    try {
      return fasta_index(source.source(), text);
    } catch (const error& problem) {
      if (problem.cause() != errc::wrong_format) throw;
      const std::string message = archive_name + ": '" + printable(name) + "' " + problem.what();
      if (!run.settings().members.empty() || source.size() == 1) throw failure(message);
      if (warns && text.size != 0 && source.source().read(text.offset, 1) == ">")
        run.report().warning(message);
      return std::nullopt;
    }
  };
  for (const std::string& name : run.settings().members) {
    const entry file = source.find(name);
    take(name, *index_of(name, {file.offset, file.data.empty() ? file.size : 0}));
  }
  for (std::size_t i = 0; run.settings().members.empty() && i < source.size(); ++i) {
    const member next = source[i];
    if (const auto index = index_of(next.name, {next.offset, next.size})) take(next.name, *index);
  }
}

/// Finds the regions that a FASTA file may have, without asking it about all of them.
class region_list {
 public:
  explicit region_list(const std::vector<std::string>& regions) {
    by_name_.reserve(2 * regions.size());
    for (std::size_t i = 0; i < regions.size(); ++i) {
      for (const std::string_view name : fasta_index::names_in(regions[i]))
        by_name_.emplace_back(name, i);
    }
    std::ranges::sort(by_name_);
  }

  /// Their numbers, in order.
  [[nodiscard]] std::vector<std::size_t> within(const fasta_index& index) const {
    std::vector<std::size_t> numbers;
    for (const entry& record : index.records()) {
      for (auto next = std::ranges::lower_bound(by_name_, row(record.name, 0));
           next != by_name_.end() && next->first == record.name; ++next) {
        numbers.push_back(next->second);
      }
    }
    std::ranges::sort(numbers);
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    return numbers;
  }

 private:
  using row = std::pair<std::string_view, std::size_t>;
  std::vector<row> by_name_;
};

}  // namespace

void write_regions(command& run) {
  const std::string& path = run.inputs()[0];
  const std::vector<std::string>& regions = run.settings().regions;
  run.attempt(display_name(path), [&] {
    output out = run.open_output(run.settings().output, {path});
    input file = run.open_input(path);
    const contents source = run.contents_of(run.open_archive(file), path);
    const bool is_named = !run.settings().members.empty();
    std::vector<bool> found(regions.size());
    const auto refuse = [&](const std::string& region) {
      throw failure(file.name() + ": no sequence has the name in the region '" + printable(region) +
                    "'");
    };
    const region_list all(regions);
    // A region that several files have needs titles that tell them apart.
    std::vector<std::size_t> answers(regions.size(), is_named ? run.settings().members.size() : 0);
    if (!is_named && source.size() > 1) {
      visit_fasta_files(run, source, file.name(), false,
                        [&](const std::string& /*name*/, const fasta_index& index) {
                          for (const std::size_t i : all.within(index)) ++answers[i];
                        });
    }
    visit_fasta_files(
        run, source, file.name(), true, [&](const std::string& name, const fasta_index& index) {
          std::size_t next = 0;
          for (const std::size_t i : all.within(index)) {
            if (i != next++ && is_named) refuse(regions[next - 1]);
            const auto place = index.find(regions[i]);
            found[i] = true;
            if (place->is_truncated) {
              run.report().notice(file.name() + ": the region '" + printable(regions[i]) +
                                  "' passes the end of its sequence");
            }
            index.print(*place, answers[i] > 1 ? regions[i] + ' ' + printable(name) : regions[i],
                        run.text_to(out));
          }
          if (next != regions.size() && is_named) refuse(regions[next]);
        });
    for (std::size_t i = 0; i < regions.size(); ++i) {
      if (!found[i]) refuse(regions[i]);
    }
    out.commit({file.status()}, -1);
  });
}

}  // namespace lzend::cli
