// Finds the fresh hits of a string in a frame whose literals do not fit memory, in two passes over
// its blocks.
//
// The first searches each block's runs of literals, and lists the ends of runs that an occurrence
// may cross, going by the literals alone. The text around those borders is traced back to literals,
// which the second pass gathers. Then that text is searched too.
#include <mutex>

#include "access/behind_archive.hpp"
#include "expand/sequence_walk.hpp"
#include "search/border_sieve.hpp"

namespace lzend::detail {
namespace {

/// So many literals beside a border are compared with the string.
constexpr u64 literals_compared = 8;

class block_search {
 public:
  block_search(const archive& source, const loaded_frame& outline, const string_finder& key,
               const search_limits& limits)
      : source_(source),
        map_(outline.map),
        store_(outline.store),
        key_(key),
        bits_(key),
        reach_(key.text().size() - 1),
        limits_(limits) {}

  fresh_hits run() {
    for (const frame_block& next : map_.literal_blocks) next.announce_to(storage_of(source_));
    share_out(map_.literal_blocks.size(), limits_.threads, [&](u64 number) { sift_block(number); });
    trace_borders();
    for (u64 number = 0; number < wanted_.size(); ++number) {
      if (!wanted_[number].empty()) map_.literal_blocks[number].announce_to(storage_of(source_));
    }
    share_out(wanted_.size(), limits_.threads, [&](u64 number) { gather(number); });
    search_borders();
    return by_groups();
  }

 private:
  /// Some literals of a block, and where they go in `around_`.
  struct piece {
    u32 from;
    u32 size;
    u64 target;
  };

  /// Counts memory. A list may have twice the room that it uses.
  void spend(u64 bytes) {
    if ((spent_ += 2 * bytes) > limits_.memory || limits_.is_late()) throw gives_up();
  }

  /// Whether an occurrence may start before a run and reach into it.
  [[nodiscard]] bool may_enter(std::string_view run) const {
    u64 open = bits_.crossings;
    for (u64 i = 0; open != 0 && i < std::min(run.size(), literals_compared); ++i)
      open &= ~(bits_.others[static_cast<u8>(run[i])] >> i);
    return open != 0;
  }

  /// Whether one may start in a run and reach beyond it.
  [[nodiscard]] bool may_leave(std::string_view run) const {
    u64 open = bits_.crossings & ~(~u64{1} << std::min<u64>(run.size(), 63));
    for (u64 i = 1; open != 0 && i <= std::min(run.size(), literals_compared); ++i)
      open &= ~(bits_.others[static_cast<u8>(run[run.size() - i])] << i);
    return open != 0;
  }

  /// The sequence that has a literal.
  [[nodiscard]] u64 holder_of(u64 literal) const {
    const std::span<const placed_sequence> all(&store_[0], store_.size());
    const auto starts_by = [&](const placed_sequence& own) { return own.literal <= literal; };
    return static_cast<u64>(std::ranges::partition_point(all, starts_by) - all.begin()) - 1;
  }

  // A run that goes on in the next block counts as two.
  void sift_block(u64 number) {
    const frame_block& block = map_.literal_blocks[number];
    std::vector<u64> hits;
    std::vector<u64> borders;
    const auto add = [&](std::vector<u64>& list, u64 position) {
      constexpr u64 paid_at_once = 256;
      if (list.size() % paid_at_once == paid_at_once - 1) spend(paid_at_once * sizeof(u64));
      list.push_back(position);
    };
    use_literals(source_, block, [&](std::string_view literals) {
      u64 found = key_.find(literals, 0);
      for (u64 index = holder_of(block.first_literal), from = 0; from < literals.size(); ++index) {
        const placed_sequence& own = store_[index];
        const u64 end = std::min(store_[index + 1].literal - block.first_literal, literals.size());
        const u64 start = own.literals_start() + (block.first_literal + from - own.literal);
        for (; found < end; found = key_.find(literals, found + 1)) {
          if (found + reach_ < end) add(hits, start + (found - from) + reach_);
        }
        const std::string_view run = literals.substr(from, end - from);
        if (may_enter(run)) add(borders, start);
        if (may_leave(run)) add(borders, start + run.size());
        from = end;
      }
    });
    const std::scoped_lock lock(mutex_);
    spend(sizeof(u64) * (hits.size() + borders.size()));
    hits_.insert(hits_.end(), hits.begin(), hits.end());
    borders_.insert(borders_.end(), borders.begin(), borders.end());
    if (hits_.size() > limits_.fresh) throw gives_up();
  }

  /// The text that an occurrence which crosses a border lies in.
  [[nodiscard]] extent around(u64 border) const {
    const u64 from = border - std::min(border, reach_);
    return {from, std::min(border + reach_, store_.text_size()) - from};
  }

  void trace_borders() {
    spend(borders_.size() * reach_);
    around_.resize(borders_.size() * 2 * reach_);
    wanted_.resize(map_.literal_blocks.size());
    std::vector<text_stretch> stack;
    u64 target = 0;
    u64 pieces = 0;
    const auto want = [&](u64 literal, u64 count) {
      for (u64 size = 0; count != 0; literal += size, target += size, count -= size, ++pieces) {
        const u64 number = map_.block_of_literal(literal);
        const frame_block& block = map_.literal_blocks[number];
        const u64 from = literal - block.first_literal;
        size = std::min(count, block.entry.totals.literals - from);
        wanted_[number].push_back({static_cast<u32>(from), static_cast<u32>(size), target});
      }
      return true;
    };
    for (u64 i = 0; i < borders_.size(); ++i) {
      const extent text = around(borders_[i]);
      target = i * 2 * reach_;
      walk_sequences(store_, {text.offset, text.end(), store_.locate(text.offset)}, no_limit, stack,
                     want, want);
      if (i % 64 == 0) spend(std::exchange(pieces, 0) * sizeof(piece));
    }
  }

  void gather(u64 number) {
    if (wanted_[number].empty()) return;
    use_literals(source_, map_.literal_blocks[number], [&](std::string_view literals) {
      for (const piece& next : wanted_[number])
        literals.copy(&around_[next.target], next.size, next.from);
    });
    wanted_[number] = std::vector<piece>();
  }

  void search_borders() {
    for (u64 i = 0; i < borders_.size(); ++i) {
      const extent place = around(borders_[i]);
      const std::string_view text(&around_[i * 2 * reach_], place.size);
      for (u64 at = 0; (at = key_.find(text, at)) != std::string_view::npos; ++at) {
        spend(sizeof(u64));
        hits_.push_back(place.offset + at + reach_);
      }
    }
  }

  // An occurrence that crosses several borders has been found at each.
  fresh_hits by_groups() {
    std::ranges::sort(hits_);
    hits_.erase(std::unique(hits_.begin(), hits_.end()), hits_.end());
    fresh_hits found{std::vector<fresh_hits::of_group>(map_.groups.size()), hits_.size(), reach_};
    for (const u64 hit : hits_) found.groups[map_.group_at_inner(hit)].hits.add(hit);
    return found;
  }

  const archive& source_;
  const packed_frame& map_;
  const sequence_store& store_;
  const string_finder& key_;
  string_bits bits_;
  u64 reach_;
  const search_limits& limits_;
  std::atomic<u64> spent_ = 0;

  std::mutex mutex_;  // For the next two, in the first pass.
  std::vector<u64> hits_;
  std::vector<u64> borders_;
  std::string around_;                      // The text around each border, in equal shares.
  std::vector<std::vector<piece>> wanted_;  // By block.
};

}  // namespace

std::optional<fresh_hits> find_fresh_by_blocks(const archive& source, const loaded_frame& outline,
                                               const string_finder& wanted,
                                               const search_limits& limits) try {
  return block_search(source, outline, key_of(wanted), limits).run();
} catch (const gives_up&) {
  return std::nullopt;
} catch (const data_error&) {
  return std::nullopt;  // The search meets it again, in the files that it belongs to.
}

}  // namespace lzend::detail
