// Goes through the lines of each file, but for those that the guide lets it skip. Every line that
// is passed on has been read from the file and judged by the matcher.
#include "search/line_ends.hpp"
#include "search/search_guide.hpp"

namespace lzend {
namespace {

using detail::u64;
using binary_files = search_options::binary_files;

constexpr u64 npos = std::string_view::npos;
/// As much as GNU grep reads at first.
constexpr u64 binary_probe = 96 * detail::kibibyte;
/// Reads start this short after a skip, and double while nothing is skipped.
constexpr u64 first_step = 192;
constexpr u64 widest_step = 256 * detail::kibibyte;

/// Offsets count from the start of the file.
class file_searcher {
 public:
  file_searcher(const contents& source, detail::search_guide& guide, line_matcher& matcher,
                line_sink& sink, const search_options& options)
      : source_(source),
        guide_(guide),
        matcher_(matcher),
        sink_(sink),
        options_(options),
        nul_too_(options.binary != binary_files::text),
        most_memory_(
            detail::shares::longest_line(detail::archive_access::of(source.source()).memory())) {}

  /// False if the sink was.
  bool search(const selected_file& file) {
    file_ = &file;
    result_ = {};
    is_binary_.reset();
    start_ = scanned_ = passed_ = counted_ = after_left_ = 0;
    number_ = 1;
    stopped_ = ended_ = false;
    buffer_.clear();
    for (u64 step = first_step; scanned_ < size() && !is_done();) {
      const u64 target = after_left_ != 0 ? scanned_ : next_target();
      if (target >= size()) break;
      step = guide_.is_blind()                          ? widest_step
             : target <= end() + 4 * step && end() != 0 ? std::min(2 * step, widest_step)
                                                        : first_step;
      if (target > end()) skip_to(target);
      scan(read_lines(target, step));
    }
    return !stopped_ && sink_.on_file_end(file, result_);
  }

 private:
  [[nodiscard]] u64 size() const { return file_->file.size; }
  [[nodiscard]] u64 end() const { return start_ + buffer_.size(); }
  [[nodiscard]] bool is_guided() const { return file_->file.data.empty(); }
  [[nodiscard]] bool is_full() const { return result_.count >= options_.most; }
  [[nodiscard]] bool is_done() const {
    return stopped_ || ended_ || (is_full() && after_left_ == 0);
  }

  void read(extent range, std::string& out) {
    if (is_guided())
      return guide_.read({file_->file.offset + range.offset, range.size}, file_->planned_end, out);
    source_.copy(file_->file, range, [&](std::string_view part) { out += part; });
  }

  // The guide's verdicts on lines do not hold for the first and the last, which the file's ends
  // cut.
  u64 next_target() {
    if (!is_guided()) return scanned_;
    const u64 origin = file_->file.offset;
    const u64 target = guide_.next(origin + scanned_, origin + size()) - origin;
    if (!guide_.judges_lines()) return target;
    if (scanned_ == 0) return 0;
    const bool only_counts = options_.count_only && options_.binary != binary_files::skip;
    const auto known = only_counts && target < size()
                           ? guide_.count_matches(origin + scanned_, origin + size())
                           : std::nullopt;
    if (!known) return std::min(target, size() - 1);
    result_.count = std::min(result_.count + *known, options_.most);
    start_ = scanned_ = passed_ = line_start_before(size(), 0);
    buffer_.clear();
    return is_full() ? size() : scanned_;
  }

  /// Where the line starts that lies `more` lines before the one at a position. It goes back no
  /// further than what has been scanned.
  u64 line_start_before(u64 position, u64 more) {
    for (u64 step = first_step; position > scanned_; step = std::min(2 * step, widest_step)) {
      const u64 count = std::min(step, position - scanned_);
      position -= count;
      aside_.clear();
      read({position, count}, aside_);
      for (std::string_view rest = aside_;; --more) {
        const u64 found = detail::last_line_end(rest, nul_too_);
        if (found == npos) break;
        if (more == 0) return position + found + 1;
        rest = rest.substr(0, found);
      }
    }
    return scanned_;
  }

  void skip_to(u64 target) {
    const u64 start = line_start_before(target, options_.before);
    if (start == scanned_) return;
    if (options_.numbers && counted_ >= start_) number_at(scanned_);
    start_ = scanned_ = passed_ = start;
    buffer_.clear();
  }

  /// Reads on beyond `target`, and returns where the last whole line ends.
  u64 read_lines(u64 target, u64 step) {
    for (;; step = std::min(2 * step, widest_step)) {
      const u64 old_size = buffer_.size();
      const u64 count =
          std::min({std::max(target, end()) + step, size(), end() + widest_step}) - end();
      if (2 * (old_size + count) > most_memory_) {
        throw memory_error("searching a line this long", 16 * (old_size + count), 4 * most_memory_);
      }
      read({end(), count}, buffer_);
      if (end() == size()) {
        const char last = buffer_.back();
        if (last != '\n' && (last != 0 || !nul_too_)) buffer_ += '\n';
        return end();
      }
      const u64 found = detail::last_line_end(std::string_view(buffer_).substr(old_size), nul_too_);
      if (found != npos) return start_ + old_size + found + 1;
      // A line may be as long as the text, and the guide may know that it holds no match.
      if (guide_.is_due() && is_guided() && after_left_ == 0) return scanned_;
    }
  }

  /// The line that starts at this offset.
  [[nodiscard]] std::string_view line_at(u64 offset) const {
    const std::string_view rest = lines_.substr(offset - start_);
    return rest.substr(0, rest.find('\n'));
  }
  [[nodiscard]] u64 start_of_line(u64 offset) const {
    return start_ + lines_.substr(0, offset - start_).rfind('\n') + 1;
  }

  /// Where the context before a line starts.
  [[nodiscard]] u64 context_start(u64 offset) const {
    for (u64 left = options_.before; left != 0 && offset > std::max(passed_, start_); --left)
      offset = start_of_line(offset - 1);
    return offset;
  }

  void scan(u64 until) {
    lines_ = std::string_view(buffer_).substr(0, until - start_);
    if (nul_too_ && lines_.find('\0') != npos) {
      detail::nuls_to_newlines(zapped_ = lines_);
      lines_ = zapped_;
    }
    while (scanned_ < until && !is_done()) {
      const u64 found = is_full() ? npos : matcher_.find(lines_.substr(scanned_ - start_));
      const u64 match = found == npos ? until : start_of_line(scanned_ + found);
      take_lines(match, options_.invert);
      if (match < until) take_lines(match + line_at(match).size() + 1, !options_.invert);
    }
    if (is_done() || until >= size()) return;
    const u64 kept = context_start(until);
    if (options_.numbers && counted_ >= start_ && counted_ < kept) number_at(kept);
    buffer_.erase(0, kept - start_);
    start_ = kept;
  }

  void take_lines(u64 until, bool selected) {
    if (options_.count_only && selected && scanned_ < until && !skips_file()) {
      const u64 lines =
          options_.invert
              ? detail::count_newlines(lines_.substr(scanned_ - start_, until - scanned_))
              : 1;
      result_.count = std::min(result_.count + lines, options_.most);
    }
    while (!options_.count_only && scanned_ < until && !is_done() &&
           (selected || after_left_ != 0)) {
      const std::string_view line = line_at(scanned_);
      if (selected && !is_full()) {
        select(line);
      } else {
        --after_left_;
        pass(scanned_, line, false);
      }
      scanned_ += line.size() + 1;
    }
    scanned_ = until;
  }

  bool is_binary() {
    if (!is_binary_) {
      const u64 count = std::min(size(), binary_probe);
      const bool at_hand = start_ == 0 && buffer_.size() >= count;
      aside_.clear();
      if (!at_hand) read({0, count}, aside_);
      is_binary_ = std::string_view(at_hand ? buffer_ : aside_).substr(0, count).find('\0') != npos;
    }
    return *is_binary_;
  }

  bool skips_file() { return ended_ = options_.binary == binary_files::skip && is_binary(); }

  bool has_nul_beside(std::string_view line) {
    if (buffer_[scanned_ - start_ + line.size()] == 0) return true;
    if (scanned_ > start_) return buffer_[scanned_ - start_ - 1] == 0;
    aside_.clear();
    if (scanned_ != 0) read({scanned_ - 1, 1}, aside_);
    return aside_.starts_with('\0');
  }

  void select(std::string_view line) {
    if (skips_file()) return;
    ++result_.count;
    if (nul_too_ && (is_binary() || has_nul_beside(line))) {
      ended_ = result_.binary = true;
      return;
    }
    for (u64 at = context_start(scanned_); at < scanned_; at = passed_)
      pass(at, line_at(at), false);
    pass(scanned_, line, true);
    after_left_ = options_.after;
  }

  void pass(u64 offset, std::string_view line, bool selected) {
    passed_ = offset + line.size() + 1;
    stopped_ =
        stopped_ ||
        !sink_.on_line(*file_, {line, offset, options_.numbers ? number_at(offset) : 0, selected});
  }

  /// The lines that were skipped are counted only once a number is needed.
  u64 number_at(u64 offset) {
    if (counted_ < start_) {
      number_ += guide_.count_newlines(file_->file.offset + counted_, file_->file.offset + start_);
      counted_ = start_;
    }
    number_ += detail::count_newlines(
        std::string_view(buffer_).substr(counted_ - start_, offset - counted_));
    counted_ = offset;
    return number_;
  }

  const contents& source_;
  detail::search_guide& guide_;
  line_matcher& matcher_;
  line_sink& sink_;
  const search_options& options_;
  bool nul_too_;
  u64 most_memory_;

  const selected_file* file_ = nullptr;
  file_result result_;
  std::optional<bool> is_binary_;
  bool stopped_ = false;  // By the sink.
  bool ended_ = false;    // By a binary line.

  /// The file from `start_` on, which is the start of a line.
  std::string buffer_;
  u64 start_ = 0;
  /// Its whole lines, with newlines for the NULs that end them.
  std::string_view lines_;
  std::string zapped_;
  std::string aside_;
  u64 scanned_ = 0;  // The lines before this have been judged.
  u64 passed_ = 0;   // None before this is passed on any more.
  u64 after_left_ = 0;
  u64 counted_ = 0;  // `number_` is that of the line here.
  u64 number_ = 1;
};

}  // namespace

std::vector<std::string> search_lines(const contents& source, line_matcher& matcher,
                                      line_sink& sink, const search_options& options) {
  detail::search_guide guide(detail::archive_access::of(source.source()),
                             {matcher.required(), &matcher, options.binary != binary_files::text,
                              options.files.patterns.empty() && !options.accept, !options.invert});
  file_searcher searcher(source, guide, matcher, sink, options);
  selection files = options.files;
  if (!files.on_damage) files.on_damage = options.on_problem;
  return source.select(files, [&](const selected_file& next) {
    if (!next.file.has_bytes() || (options.accept && !options.accept(next))) return true;
    try {
      return searcher.search(next);
    } catch (const data_error& problem) {
      if (!options.on_problem) throw;
      options.on_problem(next.file.name, problem);
      return true;
    }
  });
}

}  // namespace lzend
