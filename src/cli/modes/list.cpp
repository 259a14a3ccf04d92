// -l.
#include <array>
#include <ctime>
#include <set>
#include <utility>

#include "cli/command.hpp"

namespace lzend::cli {
namespace {

const char* name_of(parsing kind) {
  if (kind == parsing::greedy) return "greedy";
  if (kind == parsing::packed) return "packed";
  return kind == parsing::fast ? "fast" : "unknown";
}

const char* name_of(entry_type type) {
  constexpr std::array names = {"file", "directory", "symlink", "hardlink", "special", "record"};
  return names.at(static_cast<std::size_t>(type));
}

const char* format_of(const archive_info& info) {
  return info.format == format::toolkit ? "toolkit" : "lzend";
}

std::string ratio_of(const archive_info& info) {
  return with_decimals(static_cast<double>(info.text_size) / static_cast<double>(info.file_size),
                       3);
}

/// Writes one archive's listing, in pieces.
class lister {
 public:
  explicit lister(output& out) : out_(out) {}
  virtual ~lister() = default;

  virtual void begin(const std::string& path, const archive& source, std::uint64_t memory) = 0;
  virtual void add_member(const member& next) = 0;
  virtual void begin_originals() = 0;
  virtual void add_original(const original& next) = 0;
  virtual void begin_files() = 0;
  virtual void add_file(const entry& next) = 0;
  virtual void end() = 0;

 protected:
  void flush(std::size_t least = std::size_t{64} << 10) {
    if (text_.size() < least) return;
    out_.write(text_);
    text_.clear();
  }

  std::string text_;

 private:
  output& out_;
};

class table_lister final : public lister {
 public:
  using lister::lister;

  void begin(const std::string& path, const archive& source, std::uint64_t memory) override {
    const archive_info& info = source.info();
    text_ = display_name(path) + '\n';
    const auto row = [&](std::string label, const std::string& value) {
      label.resize(14, ' ');
      text_ += "  " + label + value + '\n';
    };
    const auto size = [](std::uint64_t bytes) {
      return std::to_string(bytes) + " bytes (" + readable_size(bytes) + ")";
    };
    const char* unlimited = info.parsing == parsing::unknown ? "unknown" : "none";
    row("format", format_of(info));
    row("uncompressed", size(info.text_size));
    row("compressed", size(info.file_size));
    row("ratio", ratio_of(info));
    row("phrases", std::to_string(info.phrases));
    row("limit", info.limit == no_limit ? unlimited : size(info.limit));
    row("parsing", name_of(info.parsing));
    if (info.level != 0) {
      row("level", std::to_string(info.level));
      row("unwrapped", info.unwrapped ? "yes" : "no");
    }
    for (const wanted_base& base : source.wanted_bases())
      row("base", describe(base) + (base.is_given ? ", which is given" : ", which is not given"));
    row("frames", std::to_string(info.frames));
    row("decode memory", std::to_string((memory + mebibyte - 1) / mebibyte) + " MiB");
    row("members", std::to_string(info.members.size()));
    if (has_originals(source)) row("originals", "yes");
  }

  void add_member(const member& next) override {
    if (!std::exchange(has_heading_, true)) (aligned("offset"), aligned("size")) += "  name\n";
    aligned(std::to_string(next.offset));
    aligned(std::to_string(next.size)) += "  " + printable(next.name) + '\n';
    flush();
  }

  void begin_originals() override {
    aligned("size") += "  SHA-256";
    text_.append(2 * sizeof(original::sha256) - 7, ' ') += "  original\n";
  }

  void add_original(const original& next) override {
    aligned(std::to_string(next.size)) +=
        "  " + sha256_text(next) + "  " + printable(next.name) + '\n';
    flush();
  }

  void begin_files() override {
    text_ += "  mode      ";
    aligned("size") += "  time (UTC)        name\n";
  }

  void add_file(const entry& next) override {
    (text_ += "  ") += std::string_view("-dlh?>").at(static_cast<std::size_t>(next.type));
    for (unsigned i = 0; i < 9; ++i) {
      text_ += !next.in_tar ? ' ' : (next.mode & 0400U >> i) != 0 ? "rwx"[i % 3] : '-';
    }
    aligned(std::to_string(next.size)) += "  ";
    (text_ += next.in_tar ? time_of(next.seconds) : std::string(time_width, ' ')) += "  ";
    text_ += printable(next.name);
    if (!next.link.empty()) {
      text_ +=
          (next.type == entry_type::symbolic_link ? " -> " : " link to ") + printable(next.link);
    }
    text_ += '\n';
    flush();
  }

  void end() override { flush(0); }

 private:
  static constexpr std::size_t time_width = 16;

  std::string& aligned(const std::string& cell) {
    constexpr std::size_t width = 15;
    return text_.append(width - std::min(cell.size(), width - 1), ' ') += cell;
  }

  const std::string& time_of(std::time_t seconds) {
    if (!time_.empty() && seconds == seconds_) return time_;
    seconds_ = seconds;
    std::tm parts{};
    time_.assign(2 * time_width, '\0');
    time_.resize(gmtime_r(&seconds, &parts) == nullptr
                     ? 0
                     : std::strftime(time_.data(), time_.size(), "%F %R", &parts));
    time_.resize(std::max(time_.size(), time_width), ' ');
    return time_;
  }

  bool has_heading_ = false;
  std::time_t seconds_ = 0;
  std::string time_;
};

class json_lister final : public lister {
 public:
  using lister::lister;

  void begin(const std::string& path, const archive& source, std::uint64_t memory) override {
    const archive_info& info = source.info();
    text_ = "{\"file\": " + json_string(without_secrets(path));
    field("format", json_string(format_of(info)));
    field("uncompressed_bytes", std::to_string(info.text_size));
    field("compressed_bytes", std::to_string(info.file_size));
    field("ratio", ratio_of(info));
    field("phrases", std::to_string(info.phrases));
    field("limit", info.limit == no_limit ? "null" : std::to_string(info.limit));
    field("parsing", json_string(name_of(info.parsing)));
    if (info.level != 0) {
      field("level", std::to_string(info.level));
      field("unwrapped", info.unwrapped ? "true" : "false");
    }
    add_bases(source.wanted_bases());
    field("frames", std::to_string(info.frames));
    field("decode_memory_bytes", std::to_string(memory));
    field("members", "[");
  }

  void add_member(const member& next) override {
    begin_item(next.name, {next.offset, next.size});
    text_ += '}';
  }

  void begin_originals() override { begin_list("originals"); }

  void add_original(const original& next) override {
    begin_item(next.name);
    field("size", std::to_string(next.size));
    field("sha256", json_string(sha256_text(next)));
    field("member", json_string(next.member));
    field("text_offset", std::to_string(next.text.offset));
    field("text_size", std::to_string(next.text.size));
    text_ += '}';
  }

  void begin_files() override { begin_list("files"); }

  void add_file(const entry& next) override {
    begin_item(next.name, {next.offset, next.size});
    field("type", '"' + std::string(name_of(next.type)) + '"');
    if (next.in_tar) {
      field("mode", std::to_string(next.mode));
      field("mtime", std::to_string(next.seconds));
    }
    if (!next.link.empty()) field("link", json_string(next.link));
    if (!next.data.empty()) field("sparse", "true");
    text_ += '}';
  }

  void end() override {
    text_ += "]}\n";
    flush(0);
  }

 private:
  void field(std::string_view key, const std::string& value) {
    text_.append(", \"").append(key).append("\": ").append(value);
  }

  void add_bases(const std::vector<wanted_base>& all) {
    if (all.empty()) return;
    field("bases", "[");
    for (const wanted_base& base : all) {
      text_.append(&base == all.data() ? "" : ", ")
          .append("{\"name\": ")
          .append(json_string(base.name));
      field("id", json_string(id_text(base)));
      field("given", base.is_given ? "true}" : "false}");
    }
    text_ += ']';
  }

  void begin_list(std::string_view key) {
    text_ += ']';
    field(key, "[");
    is_first_ = true;
  }

  void begin_item(const std::string& name) {
    flush();
    text_.append(std::exchange(is_first_, false) ? "" : ", ")
        .append("{\"name\": ")
        .append(json_string(name));
  }

  void begin_item(const std::string& name, extent text) {
    begin_item(name);
    field("offset", std::to_string(text.offset));
    field("size", std::to_string(text.size));
  }

  bool is_first_ = true;
};

void add_records(const contents& source, const entry& file, lister& out) {
  std::optional<fasta_index> index;
  try {
    index.emplace(source.source(), extent{file.offset, file.size});
  } catch (const error& problem) {
    if (problem.cause() != errc::wrong_format) throw;
    return;
  }
  for (entry next : index->records()) {
    if (!source.is_nameless()) next.name.insert(0, file.name + '/');
    out.add_file(next);
  }
}

/// Returns the patterns that match nothing. They go by the files' own names.
std::vector<std::string> list_as_they_came(const options& settings, const contents& source,
                                           lister& out) {
  std::vector<const original*> chosen;
  auto unmatched =
      source.select({settings.members, selection::depth::members}, [&](const selected_file& next) {
        const original* own = source.original_of(next.member);
        if (own != nullptr) chosen.push_back(own);
        const member text = own != nullptr ? member{own->member, own->text.offset, own->text.size}
                                           : source[next.member];
        if (!source.source().info().members.empty()) out.add_member(text);
        return true;
      });
  out.begin_originals();
  for (const original* next : chosen) out.add_original(*next);
  return unmatched;
}

/// Those of the members that have been listed.
void add_originals(const options& settings, const contents& source,
                   const std::set<std::string>& listed, lister& out) {
  out.begin_originals();
  list_originals(source.source(), [&](const original& next) {
    if (settings.members.empty() ? !settings.excluded.excludes(next.member)
                                 : listed.contains(next.member)) {
      out.add_original(next);
    }
  });
}

/// Returns the patterns that match nothing.
std::vector<std::string> list_contents(const options& settings, const contents& source,
                                       lister& out) {
  if (settings.originals) return list_as_they_came(settings, source, out);
  selection wanted = settings.wanted();
  wanted.replaced = true;
  std::vector<std::string> unmatched;
  std::set<std::string> listed;
  const bool lists_originals = settings.json && has_originals(source.source());
  bool has_files = settings.inside;
  if (wanted.patterns.empty()) {
    for (const member& next : source.source().info().members) {
      if (!settings.excluded.excludes(next.name)) out.add_member(next);
    }
  } else {
    std::optional<std::size_t> last;
    unmatched = source.select(wanted, [&](const selected_file& next) {
      has_files = has_files || next.file.in_tar;
      if (std::exchange(last, next.member) != next.member && !source.is_nameless()) {
        out.add_member(source[next.member]);
        if (lists_originals) listed.insert(source[next.member].name);
      }
      return true;
    });
  }
  if (lists_originals) add_originals(settings, source, listed, out);
  if (!has_files) return unmatched;
  out.begin_files();
  return source.select(wanted, [&](const selected_file& next) {
    out.add_file(next.file);
    if (settings.inside && !next.file.in_tar) add_records(source, next.file, out);
    return true;
  });
}

}  // namespace

void list(command& run) {
  for (const std::string& path : run.inputs()) {
    run.attempt(display_name(path), [&] {
      output out = run.open_output(std::nullopt, {});
      input file = run.open_input(path);
      const contents source = run.contents_of(run.open_archive(file), path);
      const archive_info& info = source.source().info();
      run.done().add(info);

      table_lister table(out);
      json_lister json(out);
      lister& listing = run.settings().json ? static_cast<lister&>(json) : table;
      listing.begin(path, source.source(), run.process_memory(info.decode_memory));
      const std::vector<std::string> unmatched = list_contents(run.settings(), source, listing);
      listing.end();
      out.commit({}, -1);
      for (const std::string& pattern : unmatched) {
        run.report().error(file.name() + ": " + no_match_error(pattern).what());
      }
    });
  }
}

}  // namespace lzend::cli
