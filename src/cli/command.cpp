#include "cli/command.hpp"

#include <algorithm>

#include "cli/files/input_list.hpp"
#include "cli/refusal.hpp"
#include "tool/base_files.hpp"
#include "tool/failure.hpp"
#include "tool/units.hpp"
#include "tool/urls.hpp"

namespace lzend::cli {
namespace {

/// What the process holds beside the library's tables: its code, buffers and caches. It is the same
/// with any -T, so that frames end at the same places.
constexpr std::uint64_t fixed_overhead = 16 * mebibyte;

bool decodes_all(const options& settings) {
  return settings.members.empty() && !settings.originals &&
         (settings.is("decompress") || settings.is("test") || settings.is("verify"));
}

}  // namespace

command::command(const options& settings)
    : report_(settings), settings_(settings), inputs_(chosen_inputs(settings, report_, walked_)) {
  std::ranges::sort(walked_);
  std::uint64_t names = settings.lists.used();
  for (const std::string& path : walked_) names += memory_of_input(settings, path) / 4;
  for (const std::string& name : settings.members) names += memory_of_input(settings, name);
  std::uint64_t expected = 0;
  const bool sizes_known = settings.mode->reads != operands::one_archive &&
                           settings.mode->reads != operands::archive_and_patterns;
  bool has_pipe = false;
  bool has_url = false;
  struct stat status {};
  for (const std::string& path : inputs_) {
    names += memory_of_input(settings, path);
    has_url = has_url || is_remote(path);
    if (!status_of(path, status) || S_ISDIR(status.st_mode)) continue;
    guarded_.add(status);
    expected += static_cast<std::uint64_t>(status.st_size);
    has_pipe = has_pipe || !S_ISREG(status.st_mode);
  }
  if (settings.files_from && status_of(*settings.files_from, status)) guarded_.add(status);
  budget_ = {settings.parsing.memory, fixed_overhead + names / mebibyte * mebibyte};
  // A piped archive takes up to a quarter, and a salvage halves the budget.
  if (has_pipe && !settings.takes_text() && !decodes_all(settings)) budget_.growth = 4.0 / 3;
  if (settings.is("salvage")) budget_.growth *= 2;
  tool::make_room_for_urls(budget_, has_url, settings.bases);
  bases_ = open_bases(settings.bases, budget_, settings.may_spool,
                      [&](const std::string& text) { report_.notice(text); });
  for (const std::string& path : settings.bases) {
    if (!status_of(path, status)) continue;
    guarded_.add(status);
    base_files_.add(status);
  }
  if (settings.is("compress") && (!bases_.empty() || settings.originals))
    least_to_append_ = least_memory_with(settings.parsing, extra_to_store());
  if (sizes_known && !has_pipe && !has_url) done().expected.set(expected);
}

std::string command::explain(const std::exception& problem, bool is_archive) const {
  const auto* lack = dynamic_cast<const memory_error*>(&problem);
  const auto* own = dynamic_cast<const error*>(&problem);
  if (hides_originals_ && own != nullptr && own->cause() == errc::unknown_member)
    return own->what() +
           std::string("; gzip files are found under their own names with --originals");
  if (lack == nullptr) return tool::explain(problem, budget_, is_archive);
  const memory_error whole =
      with_whole_figure(*lack, settings_, inputs_, library_memory(), least_to_append_);
  if (dynamic_cast<const limit_error*>(lack) == nullptr)
    return tool::explain(whole, budget_, is_archive);
  return tool::explain(limit_error(whole.needed(), whole.allowed()), budget_, is_archive);
}

extra_options command::extra_to_store() {
  return extra().set_originals(settings_.originals).set_on_notice([this](const std::string& text) {
    report_.notice(text);
  });
}

extra_options command::extra_for(const output& out) {
  output_name_ = out.name();
  const auto tell = [this, name = out.name()](const error& problem) {
    report_.notice(name + ": its old blocks " + problem.what());
  };
  return extra_to_store().set_output_file(out.number()).set_on_spool_failure(tell);
}

extra_options command::extra_to_read(const input& file) {
  return extra().set_on_torn_append([this, name = file.name()](const data_error& tear) {
    report_.warning(name + ": " + explain_torn_append(tear));
  });
}

void command::blame(const std::string& name, const std::function<void()>& work,
                    bool is_archive) const {
  try {
    work();
  } catch (const failure&) {
    throw;
  } catch (const output_error& problem) {
    throw failure(output_name_.value_or(name) + ": " + problem.what());
  } catch (const foreign_error& problem) {
    throw failure(name + ": " + problem.what());
  } catch (const data_error& problem) {
    throw damaged_data(name + ": " + explain(problem, is_archive));
  } catch (const std::exception& problem) {
    throw failure(name + ": " + explain(problem, is_archive && !settings_.takes_text()));
  }
}

bool command::attempt(const std::string& name, const std::function<void()>& work) {
  try {
    blame(name, work);
    return true;
  } catch (const skipped& problem) {
    report_.warning(problem.what());
  } catch (const unreadable& problem) {
    name == display_name("-") ? report_.error(problem.what()) : report_.failed_read(problem.what());
  } catch (const failure& problem) {
    report_.error(problem.what());
  }
  return false;
}

input command::open_input(const std::string& path, int cancel) {
  if (!is_remote(path)) return {path, done().read, cancel};
  std::shared_ptr<const storage> remote;
  blame(display_name(path), [&] {
    remote = tool::open_url(
        path, budget_, settings_.may_spool,
        [this](const std::string& text) { report_.notice(text); },
        decodes_all(settings_) ? url_storage::use::all : url_storage::use::parts);
  });
  if (inputs_.size() == 1 && settings_.mode->reads == operands::archives)
    done().expected.set(remote->size());
  return {path, remote, done().read};
}

void command::expect_archive(const input& file) const {
  if (isatty(file.number()) == 1 && !settings_.force) {
    throw failure("an archive is not read from a terminal; use -f to force it, or -h for help");
  }
}

archive_options command::options_for(const input& file, std::uint64_t memory) {
  const auto warn = [&](const std::string& text) {
    report_.warning(file.name() + ": " + text + "; 'lzend --salvage' saves what is left of it");
  };
  return {memory, warn, settings_.parsing.threads};
}

archive command::open_archive(input& file, std::uint64_t memory) {
  expect_archive(file);
  file.wait();
  budget_.holds_pipe = file.is_stream();
  return file.open_archive(archive::recovery::never, options_for(file, memory),
                           extra_to_read(file).set_may_lack_base(settings_.is("list")));
}

archive command::open_or_recover(input& file, bool opens_tear) {
  expect_archive(file);
  file.wait();
  budget_.holds_pipe = file.is_stream();
  archive_options how = options_for(file, library_memory());
  if (opens_tear) how.on_warning = nullptr;
  const auto tell = [&](const data_error& fault) {
    report_.error(file.name() + ": " + explain(fault));
  };
  return file.open_archive(archive::recovery::if_damaged, how,
                           extra_to_read(file).set_on_fault(tell));
}

mode_t command::mode_by_walk(const std::string& path,
                             const std::vector<std::string>& inputs) const {
  if (settings_.has_one_output()) return mode_for(walked_, directory_of(path));
  if (!settings_.output_directory || settings_.mirror) return 0666;
  std::vector<std::string> above;
  for (std::size_t slash = 0; (slash = inputs[0].find('/', slash)) != std::string::npos; ++slash) {
    for (const std::string& name : {inputs[0].substr(0, slash), inputs[0].substr(0, slash + 1)}) {
      if (std::ranges::binary_search(walked_, name)) above.push_back(name);
    }
  }
  return mode_for(above, directory_of(path));
}

void command::prepare_to_rebuild(const archive& source, const std::string& path) {
  expect_rebuildable(source);
  if (!has_originals(source))
    report_.notice(display_name(path) +
                   ": has no originals; --originals keeps them as files are stored");
}

contents command::contents_of(archive source, const std::string& path) {
  const auto tell = [this, path](const std::string& member, const std::string& flaw,
                                 bool is_partial) {
    const std::string message = display_name(path) + ": '" + printable(member) + "' " + flaw;
    // Who names a file gets all of it, or hears that it is not there.
    const bool names_file = settings_.mode->makes != product::files && !settings_.inside;
    is_partial && !names_file ? report_.warning(message) : report_.notice(message);
  };
  hides_originals_ = !settings_.originals && has_originals(source);
  if (settings_.originals && !settings_.is("list")) prepare_to_rebuild(source, path);
  const auto tell_fault = [this, path](const data_error& fault) {
    report_.error(display_name(path) + ": some originals are lost: " + explain(fault));
  };
  return {std::move(source), name_of_text(path),
          extra_options()
              .set_excluded(settings_.excluded)
              .set_on_flaw(tell)
              .set_originals(settings_.originals)
              .set_on_fault(tell_fault)};
}

entry find_bytes(const contents& source, const std::string& name) {
  entry file = source.find(name);
  if (file.has_bytes()) return file;
  throw error(errc::bad_argument,
              "'" + printable(name) + "' is " +
                  (file.link.empty() ? "no regular file; use -x"
                                     : "a link to '" + printable(file.link) + "'"));
}

}  // namespace lzend::cli
