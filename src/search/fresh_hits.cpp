#include "search/fresh_hits.hpp"

#include <bitset>

#include "base/jobs.hpp"
#include "expand/sequence_walk.hpp"
#include "search/line_ends.hpp"

namespace lzend::detail {
namespace {

/// Gathered text is searched at about this size, while it is still in the cache.
constexpr u64 search_batch = 64 * kibibyte;

struct gives_up {};

/// Stretches of the inner text, back to back.
class gathered_text {
 public:
  explicit gathered_text(const sequence_store& store) : store_(store) {}

  [[nodiscard]] u64 size() const { return size_; }
  [[nodiscard]] std::string_view view(u64 from = 0) const {
    return {bytes_.data() + from, size_ - from};
  }
  [[nodiscard]] std::span<char> bytes() { return {bytes_.data(), size_}; }

  /// Empties it, and goes on at this position of the text.
  void restart(u64 position) {
    size_ = 0;
    pieces_.assign(1, {0, position});
  }
  void jump_to(u64 position) { pieces_.push_back({size_, position}); }
  void truncate(u64 size) { size_ = size; }

  /// Adds `count` bytes that equal the text from `from` on, which lies in sequence `least` or
  /// later.
  void spell(u64 from, u64 count, u64 least = 0) {
    spell_text(store_, from, {as_bytes(grow(count)), count}, stack_, least);
  }
  void add(std::string_view more) {
    copy_bytes(as_bytes(grow(more.size())), as_bytes(more.data()), more.size());
  }

  /// Where a byte lies in the text. With `count`, nothing unless so many lie in a row up to it. The
  /// offsets of calls must not fall.
  std::optional<u64> position_of(u64 offset, u64& piece, u64 count = 1) const {
    while (piece + 1 < pieces_.size() && pieces_[piece + 1].offset <= offset) ++piece;
    const u64 within = offset - pieces_[piece].offset;
    return within + 1 >= count ? std::optional(pieces_[piece].position + within) : std::nullopt;
  }

  /// Drops all but the last `count` bytes, or all before the last jump.
  void keep_last(u64 count) {
    count = std::min(count, size_ - pieces_.back().offset);
    const u64 end = pieces_.back().position + (size_ - pieces_.back().offset);
    std::memmove(bytes_.data(), bytes_.data() + size_ - count, count);
    restart(end - count);
    size_ = count;
  }

 private:
  struct piece_start {
    u64 offset;
    u64 position;
  };

  char* grow(u64 count) {
    if (size_ + count > bytes_.size()) bytes_.resize(std::max(size_ + count, 2 * bytes_.size()));
    return bytes_.data() + std::exchange(size_, size_ + count);
  }

  const sequence_store& store_;
  std::string bytes_;
  u64 size_ = 0;
  std::vector<piece_start> pieces_;
  std::vector<text_stretch> stack_;
};

std::string_view literals_of(const sequence_store& store, u64 index) {
  return as_text(store.literals() + store[index].literal,
                 store[index + 1].literal - store[index].literal);
}

/// Tells from the two bytes next to a border whether a string can reach across it.
class border_filter {
 public:
  explicit border_filter(const string_finder& wanted) : fold_(wanted.ignores_case() ? 0x20 : 0) {
    const std::string& text = wanted.text();
    for (u64 i = 1; i < text.size(); ++i) {
      after_.allow(code(text[i]), i + 1 < text.size() ? code(text[i + 1]) : any);
      before_.allow(code(text[i - 1]), i > 1 ? code(text[i - 2]) : any);
    }
  }

  [[nodiscard]] bool may_enter(std::string_view literals) const {
    return after_.allows(code(literals[0]), literals.size() > 1 ? code(literals[1]) : any);
  }
  [[nodiscard]] bool may_leave(std::string_view literals) const {
    return before_.allows(code(literals.back()),
                          literals.size() > 1 ? code(literals.end()[-2]) : any);
  }

 private:
  static constexpr u64 any = 256;

  struct side {
    void allow(u64 nearest, u64 next) {
      next == any ? table[nearest].set() : table[nearest].set(next).set(any);
    }
    [[nodiscard]] bool allows(u64 nearest, u64 next) const { return table[nearest][next]; }
    std::array<std::bitset<any + 1>, 256> table;
  };

  [[nodiscard]] u64 code(char byte) const { return static_cast<u8>(byte) | fold_; }

  u64 fold_;
  side after_;
  side before_;
};

/// What `search_groups` needs to know of a string.
class string_hunter {
 public:
  string_hunter(const sequence_store& store, const string_finder& wanted,
                const border_filter& borders)
      : text(store),
        store_(store),
        wanted_(wanted),
        borders_(borders),
        reach_(wanted.text().size() - 1) {}

  void begin(u64 position) {
    const u64 count = std::min(position, reach_);
    text.restart(position - count);
    text.spell(position - count, count);
  }

  u64 add_copy(u64 index) {
    const placed_sequence& here = store_[index];
    const u64 head = borders_.may_leave(literals_of(store_, index - 1)) ? reach_ : 0;
    const u64 tail = borders_.may_enter(literals_of(store_, index)) ? reach_ : 0;
    if (head + tail >= here.copy) {
      text.spell(here.source_start(), here.copy, here.source);
      return here.copy;
    }
    text.spell(here.source_start(), head, here.source);
    text.jump_to(here.literals_start() - tail);
    text.spell(here.source_end() - tail, tail, here.source);
    return std::min<u64>(reach_, here.copy);
  }

  void search(std::vector<u64>& hits) {
    u64 piece = 0;
    for (u64 at = 0; (at = wanted_.find(text.view(), at)) != std::string_view::npos; ++at) {
      if (const auto end = text.position_of(at + reach_, piece, reach_ + 1)) hits.push_back(*end);
    }
    text.keep_last(reach_);
  }

  gathered_text text;

 private:
  const sequence_store& store_;
  const string_finder& wanted_;
  const border_filter& borders_;
  u64 reach_;
};

/// The same for lines. The gathered text always starts with a line.
class line_hunter {
 public:
  line_hunter(const sequence_store& store, const line_matcher& matcher, bool nul_too, u64 longest)
      : text(store),
        store_(store),
        matcher_(matcher.clone()),
        tail_(store),
        nul_too_(nul_too),
        longest_(longest) {}

  void begin(u64 position) {
    const std::string_view rest = last_line_of(0, position, 0);
    text.restart(position - rest.size());
    text.add(rest);
  }

  u64 add_copy(u64 index) {
    const placed_sequence& here = store_[index];
    const u64 start = text.size();
    u64 end = std::string_view::npos;
    for (u64 done = 0, step = first_step; end == std::string_view::npos; done += step, step *= 4) {
      if (done >= here.copy) return here.copy;
      text.spell(here.source_start() + done, std::min<u64>(step, here.copy - done), here.source);
      end = first_line_end(text.view(start + done), nul_too_);
      if (end != std::string_view::npos) end += done;
    }
    if (text.size() - start == here.copy) return here.copy;
    text.truncate(start + end + 1);
    const std::string_view rest = last_line_of(here.source_start(), here.source_end(), here.source);
    text.jump_to(here.literals_start() - rest.size());
    text.add(rest);
    return end + 1;
  }

  void search(std::vector<u64>& hits) {
    if (nul_too_) nuls_to_newlines(text.bytes());
    const std::string_view lines = text.view().substr(0, text.view().rfind('\n') + 1);
    u64 piece = 0;
    for (u64 at = 0; at < lines.size(); ++at) {
      const u64 found = matcher_->find(lines.substr(at));
      if (found == std::string_view::npos) break;
      at = lines.find('\n', at + found);
      hits.push_back(*text.position_of(at, piece));
    }
    text.keep_last(text.size() - lines.size());
    if (text.size() > longest_) throw gives_up();
  }

  gathered_text text;

 private:
  /// Most lines are shorter than this on either side of a border.
  static constexpr u64 first_step = 80;

  /// What follows the last line end in the text [from, until), or else all of that.
  std::string_view last_line_of(u64 from, u64 until, u64 least) {
    for (u64 step = first_step;; step *= 4) {
      const u64 count = std::min(step, until - from);
      tail_.restart(0);
      tail_.spell(until - count, count, least);
      const u64 start = last_line_end(tail_.view(), nul_too_) + 1;
      if (start != 0 || count == until - from) return tail_.view(start);
      if (count > longest_) throw gives_up();
    }
  }

  const sequence_store& store_;
  std::unique_ptr<line_matcher> matcher_;
  gathered_text tail_;
  bool nul_too_;
  u64 longest_;
};

/// Each group finds the hits that end in its own text.
template <class Hunter, class... Arguments>
std::optional<fresh_hits> search_groups(const loaded_frame& frame, const search_limits& limits,
                                        const Arguments&... arguments) try {
  fresh_hits found;
  found.groups.resize(frame.map.groups.size());
  std::atomic<u64> count = 0;
  share_out<std::optional<Hunter>>(
      found.groups.size(), limits.threads, [&](std::optional<Hunter>& hunter, u64 number) {
        if (!hunter) hunter.emplace(frame.store, arguments...);
        const frame_block& place = frame.map.groups[number];
        fresh_hits::of_group& out = found.groups[number];
        u64 due = search_batch;
        const auto search = [&] {
          const u64 before = out.hits.size();
          hunter->search(out.hits);
          if ((count += out.hits.size() - before) > limits.hits || limits.is_late())
            throw gives_up();
          due = 2 * hunter->text.size() + search_batch;
        };
        hunter->begin(place.inner_start);
        out.searched.resize(place.entry.totals.sequences);
        for (u64 i = 0; i < out.searched.size(); ++i) {
          const u64 index = place.first_sequence + i;
          if (frame.store[index].copy != 0)
            out.searched[i] = static_cast<u32>(hunter->add_copy(index));
          for (std::string_view rest = literals_of(frame.store, index); !rest.empty();) {
            const std::string_view part = rest.substr(0, search_batch);
            rest.remove_prefix(part.size());
            hunter->text.add(part);
            if (hunter->text.size() >= due) search();
          }
        }
        search();
      });
  found.count = count;
  return found;
} catch (const gives_up&) {
  return std::nullopt;
}

}  // namespace

std::optional<fresh_hits> find_fresh(const loaded_frame& frame, const string_finder& wanted,
                                     const search_limits& limits) {
  return search_groups<string_hunter>(frame, limits, wanted, border_filter(wanted));
}

std::optional<fresh_hits> find_fresh(const loaded_frame& frame, const line_matcher& matcher,
                                     bool nul_ends_lines, const search_limits& limits) try {
  return search_groups<line_hunter>(frame, limits, matcher, nul_ends_lines, limits.line);
} catch (const std::exception&) {
  return std::nullopt;  // The matcher may have failed on a line that no file has.
}

}  // namespace lzend::detail
