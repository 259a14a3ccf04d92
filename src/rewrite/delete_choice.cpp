#include "rewrite/delete_choice.hpp"

#include <lzend/contents.hpp>
#include <lzend/text.hpp>

#include <map>
#include <set>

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

}  // namespace

std::vector<member> members_to_delete(const archive& source,
                                      const std::vector<std::string>& patterns) {
  if (patterns.empty()) throw error(errc::bad_argument, "no member to delete is named");
  if (source.info().members.empty())
    throw error(errc::unknown_member, "the archive has no named members");
  const contents all(source);
  refuse_vague_patterns(all, patterns);

  std::vector<bool> chosen(all.size());
  // A selection ignores a leading slash. Here it matches only a name that has one too.
  const auto choose = [&](const std::vector<std::string>& some, bool are_absolute) {
    bool any = false;
    const auto unmatched =
        all.select({some, selection::depth::members}, [&](const selected_file& next) {
          if (!are_absolute || all[next.member].name.starts_with('/'))
            chosen[next.member] = any = true;
          return true;
        });
    if (!any || !unmatched.empty()) refuse_unmatched(unmatched.empty() ? some[0] : unmatched[0]);
  };
  std::set<std::string, std::less<>> absolute;
  std::vector<std::string> others;
  for (const std::string& pattern : patterns) {
    pattern.starts_with('/') ? static_cast<void>(absolute.insert(pattern))
                             : others.push_back(pattern);
  }
  // Whole names can be chosen together, however many they are.
  for (const member& next : source.info().members) {
    if (absolute.erase(next.name) != 0) others.push_back(next.name);
  }
  if (!others.empty()) choose(others, false);
  for (const std::string& pattern : absolute) choose({pattern}, true);

  std::vector<member> going;
  for (std::size_t number = 0; number < all.size(); ++number) {
    if (chosen[number]) going.push_back(all[number]);
  }
  return going;
}

}  // namespace lzend::detail
