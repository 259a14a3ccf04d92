#include "rewrite/delete_choice.hpp"

#include <lzend/contents.hpp>
#include <lzend/text.hpp>

#include <map>
#include <set>

#include "scan/path_pattern.hpp"

namespace lzend::detail {
namespace {

/// What a script makes of "$unset" or "$unset/" must delete nothing, and one name one member.
void refuse_vague_patterns(const contents& all, const std::vector<std::string>& patterns) {
  std::map<std::string_view, std::vector<std::size_t>> named;
  for (const std::string& pattern : patterns) named[pattern];
  for (std::size_t number = 0; number < all.size(); ++number) {
    const auto found = named.find(all[number].name);
    if (found != named.end() && found->second.size() < 2) found->second.push_back(number);
  }
  const auto path_of = [&](std::size_t number) {
    return "'./" + printable(all.tree().path(all.tree().node_of(number))) + "'";
  };
  for (const auto& [pattern, members] : named) {
    if (pattern.empty() || (members.empty() && name_tree::safe_path(pattern).empty())) {
      throw error(errc::bad_argument, "the pattern '" + printable(pattern) +
                                          "' names no member; '*' would delete them all");
    }
    if (members.size() < 2) continue;
    throw error(errc::unknown_member, "several members are named '" + printable(pattern) +
                                          "': the first is " + path_of(members[0]) +
                                          ", and the next " + path_of(members[1]));
  }
}

[[noreturn]] void refuse_unmatched(const std::string& pattern) {
  throw error(errc::unknown_member,
              no_match_error(pattern).what() + std::string("; only whole members can be deleted"));
}

/// A selection ignores a leading slash. Here it matches only a name that has one too.
void choose_absolute(const contents& all, const std::string& text, std::vector<bool>& chosen) {
  const name_tree& tree = all.tree();
  const path_pattern pattern(text);
  bool any = false;
  for (const path_pattern::match& found : pattern.find(tree)) {
    if (!tree[found.node].is_directory && pattern.reaches_past(found)) continue;
    visit_subtree(tree, found.node, [&](std::uint32_t item) {
      if (all[item].name.starts_with('/')) chosen[item] = any = true;
    });
  }
  if (!any) refuse_unmatched(text);
}

}  // namespace

std::vector<member> members_to_delete(const archive& source,
                                      const std::vector<std::string>& patterns) {
  if (patterns.empty()) throw error(errc::bad_argument, "no member to delete is named");
  if (source.info().members.empty())
    throw error(errc::unknown_member, "the archive has no named members");
  const contents all(source);
  refuse_vague_patterns(all, patterns);

  std::vector<bool> chosen(all.size());
  std::set<std::string, std::less<>> absolute;
  std::vector<std::string> others;
  for (const std::string& pattern : patterns) {
    pattern.starts_with('/') ? static_cast<void>(absolute.insert(pattern))
                             : others.push_back(pattern);
  }
  for (const member& next : source.info().members) {
    if (absolute.erase(next.name) != 0) others.push_back(next.name);
  }
  if (!others.empty()) {
    const auto unmatched =
        all.select({others, selection::depth::members}, [&](const selected_file& next) {
          chosen[next.member] = true;
          return true;
        });
    if (!unmatched.empty()) refuse_unmatched(unmatched[0]);
  }
  for (const std::string& pattern : absolute) choose_absolute(all, pattern, chosen);

  std::vector<member> going;
  for (std::size_t number = 0; number < all.size(); ++number) {
    if (chosen[number]) going.push_back(all[number]);
  }
  return going;
}

}  // namespace lzend::detail
