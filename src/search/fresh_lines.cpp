#include "expand/sequence_walk.hpp"
#include "search/fresh_hits.hpp"
#include "search/line_ends.hpp"

namespace lzend::detail {
namespace {

/// Gathered text is searched at about this size, while it is still in the cache.
constexpr u64 search_batch = 64 * kibibyte;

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

  /// Where a gathered byte lies in the text. `piece` starts at 0, and lets a series of calls with
  /// rising offsets go on where the last has ended.
  u64 position_of(u64 offset, u64& piece) const {
    while (piece + 1 < pieces_.size() && pieces_[piece + 1].offset <= offset) ++piece;
    return pieces_[piece].position + (offset - pieces_[piece].offset);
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

/// Gathers the lines that have a literal or cross the border of a copy, and gives them to the
/// matcher. The gathered text always starts at the start of a line.
class line_hunter {
 public:
  line_hunter(const sequence_store& store, const line_matcher& matcher, bool nul_too, u64 longest)
      : text_(store),
        store_(store),
        matcher_(matcher.clone()),
        tail_(store),
        nul_too_(nul_too),
        longest_(longest) {}

  void search(const frame_block& group, hit_budget& budget, fresh_hits::of_group& out) {
    const std::string_view last_line = last_line_of(0, group.inner_start, 0);
    text_.restart(group.inner_start - last_line.size());
    text_.add(last_line);
    u64 due = search_batch;
    out.searched.resize(group.entry.totals.sequences);
    for (u64 i = 0; i < out.searched.size(); ++i) {
      const u64 index = group.first_sequence + i;
      const u64 first = store_[index].literal;
      if (store_[index].copy != 0) out.searched[i] = static_cast<u32>(add_copy(index));
      for (std::string_view rest =
               as_text(store_.literals() + first, store_[index + 1].literal - first);
           !rest.empty();) {
        const std::string_view part = rest.substr(0, search_batch);
        rest.remove_prefix(part.size());
        text_.add(part);
        if (text_.size() < due) continue;
        match_lines(budget, out.hits);
        due = 2 * text_.size() + search_batch;
      }
    }
    match_lines(budget, out.hits);
  }

 private:
  /// Most lines are shorter than this on either side of a border.
  static constexpr u64 first_step = 80;

  /// Gathers a copy's first line and its last. Returns how many bytes at its start were gathered.
  u64 add_copy(u64 index) {
    const placed_sequence& here = store_[index];
    const u64 start = text_.size();
    u64 end = std::string_view::npos;
    for (u64 done = 0, step = first_step; end == std::string_view::npos; done += step, step *= 4) {
      if (done >= here.copy) return here.copy;
      text_.spell(here.source_start() + done, std::min<u64>(step, here.copy - done), here.source);
      end = first_line_end(text_.view(start + done), nul_too_);
      if (end != std::string_view::npos) end += done;
    }
    if (text_.size() - start == here.copy) return here.copy;
    text_.truncate(start + end + 1);
    const std::string_view rest = last_line_of(here.source_start(), here.source_end(), here.source);
    text_.jump_to(here.literals_start() - rest.size());
    text_.add(rest);
    return end + 1;
  }

  void match_lines(hit_budget& budget, hit_list& hits) {
    const u64 old_size = hits.size();
    if (nul_too_) nuls_to_newlines(text_.bytes());
    const std::string_view lines = text_.view().substr(0, last_of(text_.view(), '\n') + 1);
    u64 piece = 0;
    for (u64 at = 0; at < lines.size(); ++at) {
      const u64 found = matcher_->find(lines.substr(at));
      if (found == std::string_view::npos) break;
      at = lines.find('\n', at + found);
      hits.add(text_.position_of(at, piece));
    }
    text_.keep_last(text_.size() - lines.size());
    if (text_.size() > longest_) throw gives_up();
    budget.spend(hits.size() - old_size);
  }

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

  gathered_text text_;
  const sequence_store& store_;
  std::unique_ptr<line_matcher> matcher_;
  gathered_text tail_;
  bool nul_too_;
  u64 longest_;
};

}  // namespace

std::optional<fresh_hits> find_fresh(const loaded_frame& frame, const line_matcher& matcher,
                                     bool nul_ends_lines, const search_limits& limits) try {
  return search_groups<line_hunter>(frame, limits, matcher, nul_ends_lines, limits.line);
} catch (const stopped&) {
  throw;
} catch (const std::exception&) {
  return std::nullopt;  // The matcher may have failed on a line that no file has.
}

}  // namespace lzend::detail
