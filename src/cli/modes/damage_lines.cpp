#include "cli/modes/damage_lines.hpp"

#include <lzend/text.hpp>

namespace lzend::cli {

namespace {

std::string quoted(const std::string& name) { return '\'' + printable(name) + '\''; }

}  // namespace

void describe_damage(const contents& left, const damage_report& damage,
                     const std::function<void(const std::string&)>& say) {
  for (const damaged_member& hit : damage.members) {
    const member whole = left[hit.member];
    std::string line = whole.name.empty() ? "the unnamed text at " + std::to_string(whole.offset)
                                          : quoted(whole.name);
    line += " has lost";
    for (const extent& hole : hit.holes) {
      line += ' ' + std::to_string(hole.offset) + ':' + std::to_string(hole.size);
    }
    if (hit.is_cut) line += hit.holes.empty() ? " its end" : " and its end";
    say(line);
    for (const std::string& file : hit.files) {
      say(quoted(left.is_nameless() ? file : whole.name + '/' + file) + " is damaged");
    }
  }
  if (damage.is_cut) say("more text may have followed, of which nothing is left");
  if (has_lost_names(left.source()))
    say("text is left whose members' names, if it had any, are lost");
  if (damage.members.empty()) say("all the text that is left is whole");
}

}  // namespace lzend::cli
