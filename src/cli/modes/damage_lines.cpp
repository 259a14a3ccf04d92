#include "cli/modes/damage_lines.hpp"

#include <lzend/text.hpp>

#include <utility>

namespace lzend::cli {

namespace {

constexpr std::size_t holes_a_line = 10000;

std::string quoted(const std::string& name) { return '\'' + printable(name) + '\''; }

}  // namespace

void describe_damage(const contents& left, const damage_report& damage,
                     const lost_originals& originals,
                     const std::function<void(const std::string&)>& say) {
  for (const damaged_member& hit : damage.members) {
    const member whole = left[hit.member];
    const std::string start =
        (whole.name.empty() ? "the unnamed text at " + std::to_string(whole.offset)
                            : quoted(whole.name)) +
        " has lost";
    std::string line = start;
    for (std::size_t i = 0; i < hit.holes.size(); ++i) {
      if (i != 0 && i % holes_a_line == 0) say(std::exchange(line, start));
      line += ' ' + std::to_string(hit.holes[i].offset) + ':' + std::to_string(hit.holes[i].size);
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
  for (const std::string& name : originals.names)
    say((name.empty() ? "an original with no name" : "the original " + quoted(name)) + " is lost");
  if (originals.has_more) say("originals may be lost together with their names");
}

}  // namespace lzend::cli
