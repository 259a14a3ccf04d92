#include <lzend/append.hpp>
#include <lzend/text.hpp>

#include <set>
#include <utility>

#include "access/behind_archive.hpp"
#include "base/memory_budget.hpp"
#include "base/wording.hpp"
#include "codec/original_encoder.hpp"
#include "rewrite/carrying.hpp"
#include "rewrite/file_growth.hpp"
#include "rewrite/old_options.hpp"
#include "rewrite/own_base.hpp"
#include "rewrite/packed_tail.hpp"
#include "rewrite/replacement.hpp"
#include "rewrite/replay.hpp"

namespace lzend {

using detail::u64;

class archive_appender::work final : public detail::text_encoder {
 public:
  work(const std::string& path, const append_options& options, const extra_options& extra)
      : options_(options),
        bases_(extra.bases()),
        keeps_originals_(extra.originals()),
        path_(path),
        file_(path, options.mode, options.on_temporary) {
    options_.parsing.memory = detail::budget_or_default(options.parsing.memory);
    parsing_ = bases_.empty() ? writer_options_for(options.parsing).parsing : parsing::packed;
    if (file_.old_size() == 0) {
      expect_level_for_originals();
      if (extra.in_place() && parsing_ != parsing::packed)
        throw error(errc::bad_argument, "a new archive needs a level to grow in place, such as -3");
      return;
    }
    extra.in_place() ? open_to_grow() : open_old(nullptr);
    if (before().format != format::lzend) {
      throw error(errc::wrong_format, "the Toolkit's format cannot grow; convert it first");
    }
    names_memory_ =
        detail::budget_of(source()).memory() - detail::budget_of(source()).for_rewrite();
    options_.parsing.memory -= names_memory_;
    parsing_ = last().parsing == parsing::unknown ? parsing::greedy : last().parsing;
    expect_level_for_originals();
    for (const member& next : before().members) names_.insert(next.name);
    list_originals(source(), [this](const original& next) {
      if (!next.name.empty()) names_.insert(next.name);
    });
    if (!growth_) choose_tail();
  }

  [[nodiscard]] const archive_info& before() const { return old_ ? old_->info() : nothing_; }
  [[nodiscard]] lzend::parsing parsing() const { return parsing_; }
  [[nodiscard]] bool parses_again() const {
    return !resumes() &&
           std::ranges::count(tail_, parsing::packed, &detail::archive_part::parsing) != 0;
  }
  [[nodiscard]] const torn_end& torn() const { return torn_; }
  void cut_back() noexcept {
    if (growth_) growth_->cut_back();
  }
  [[nodiscard]] bool has_member(std::string_view name) const { return names_.contains(name); }
  [[nodiscard]] u64 written() const {
    if (growth_) return growth_->size();
    return encoder_ ? file_.size() : file_.old_size();
  }
  [[nodiscard]] const std::string& warning() const { return warning_; }

  [[nodiscard]] u64 least_memory() const {
    return keeps_originals_ ? detail::budget_with_originals(least_for_text()) : least_for_text();
  }

  [[nodiscard]] u64 least_for_text() const {
    if (!old_) return least_memory_with(options_.parsing, extra_options().set_bases(bases_));
    if (growth_ || last().increment)
      return names_memory_ + detail::budget_for_increment(options_for_increment(), last_frame());
    return names_memory_ + (resumes() ? least_memory_for(last().options)
                                      : detail::budget_beside_parser(source(), tail_, reparsing()));
  }

  void write(std::string_view text) override {
    if (!text.empty()) begun().write(text);
  }

  void add_member(std::string_view name, u64 size) override {
    if (!names_.emplace(name).second) refuse_name(name);
    added_.push_back({std::string(name), 0, size});
    if (encoder_) pass_members();
  }

  void add_recipe(std::string_view bytes) override { begun().add_recipe(bytes); }
  void add_original(const original& file) override {
    if (file.name != file.member && !names_.insert(file.name).second) refuse_name(file.name);
    begun().add_original(file);
  }
  u64 text_size() override { return begun().text_size(); }

  void set_memory(u64 bytes) override {
    bytes = detail::budget_or_default(bytes);
    options_.parsing.memory = bytes - std::min(bytes - 1, names_memory_);
    if (encoder_) encoder_->set_memory(options_.parsing.memory);
  }

  void finish() override {
    const bool adds = !old_ || encoder_ || !added_.empty();
    if (adds) begun().finish();
    if (growth_) {
      file_.expect_named();
      growth_->commit();
    } else if (adds) {
      warning_ = file_.commit();
    }
    file_.give_up();
  }

  void on_failure() noexcept override {
    if (encoder_) encoder_->on_failure();
    if (growth_) growth_->give_up();
    file_.give_up();
  }
  [[nodiscard]] u64 lendable_memory() const override {
    return encoder_ ? encoder_->lendable_memory() : 0;
  }
  [[nodiscard]] phrase_tally tally() const override {
    return encoder_ ? encoder_->tally() : phrase_tally{};
  }
  [[nodiscard]] bool has_reached_limit() const override {
    return encoder_ && encoder_->has_reached_limit();
  }
  [[nodiscard]] bool has_outgrown_memory() const override {
    return encoder_ && encoder_->has_outgrown_memory();
  }
  [[nodiscard]] double busy_seconds(stage part) const override {
    return encoder_ ? encoder_->busy_seconds(part) : 0;
  }

 private:
  [[nodiscard]] const detail::archive_part& last() const {
    return detail::map_of(source()).parts().back();
  }
  [[nodiscard]] const archive& source() const { return *old_; }

  [[noreturn]] static void refuse_name(std::string_view name) {
    throw error(errc::bad_argument, "the archive has a member '" + printable(name) + "' already");
  }

  void expect_level_for_originals() const {
    if (keeps_originals_ && parsing_ != parsing::packed) detail::refuse_originals_without_level();
  }

  [[nodiscard]] extra_options with_flag(extra_options extra) const {
    return extra.set_originals(keeps_originals_);
  }

  void open_old(const extra_options::fault_callback& on_torn_append) {
    old_.reset();
    old_ =
        archive::open(file_.old_descriptor(), archive::recovery::never, {options_.parsing.memory},
                      extra_options().set_bases(bases_).set_on_torn_append(on_torn_append));
  }

  // With no packed text to go on from, a torn end could not be told from a cut archive. Such a file
  // is replaced, as by any append.
  void open_to_grow() {
    open_old([](const data_error& /*tear*/) {});
    if (last().parsing != parsing::packed) {
      throw error(errc::bad_argument,
                  "only an archive that has a level can grow in place; --convert -3 makes one");
    }
    growth_.emplace(file_.old_descriptor(), file_.old_size());
    if (before().torn_at) torn_ = growth_->mend();
    if (torn_.is_completed) open_old(nullptr);
    if (detail::last_base(source()) != nullptr) return;
    if (before().torn_at) open_old(nullptr);
    growth_.reset();
  }

  [[nodiscard]] const detail::packed_frame& last_frame() const {
    return *detail::packed_map(source(), before().frames - 1);
  }
  [[nodiscard]] parser_options options_for_increment() const {
    return detail::options_to_append(last().options, options_.parsing);
  }

  /// Whether the old text stays as it is, and need not be parsed again.
  [[nodiscard]] bool resumes() const { return parsing_ == parsing::packed && tail_.size() == 1; }
  /// The old archive's options, with the engine that was asked for if that has a say.
  [[nodiscard]] parser_options reparsing() const {
    parser_options options = last().options;
    if (parsing_ != parsing::packed && !options.fast) options.engine = options_.parsing.engine;
    return options;
  }

  [[nodiscard]] u64 tail_size() const { return before().text_size - tail_[0].text.offset; }

  // The text behind the last member gets one name. A member lies in one archive, so if that text is
  // in several, they become one.
  void choose_tail() {
    const detail::part_span parts = detail::map_of(source()).parts();
    tail_ = parts.last(1);
    u64 count = 0;
    while (count < parts.size() && parts.last(count + 1)[0].member_count == 0) {
      if (parts.last(++count)[0].text.size != 0) tail_ = parts.last(count);
    }
    // An increment, and so its base, may have other descendants.
    if (std::ranges::any_of(tail_, [](const auto& part) { return part.increment != nullptr; })) {
      tail_ = parts.last(1);
      count = std::min<u64>(count, 1);
    }
    if (count == 0 || tail_size() == 0) return;
    // Earlier text with no name keeps its path.
    const bool is_taken = std::ranges::any_of(
        parts.first(parts.size() - count),
        [](const auto& part) { return part.member_count == 0 && part.text.size != 0; });
    old_text_name_ = detail::free_name_for_text([&](const std::string& name) {
      return has_member(name) || (is_taken && name == "unnamed");
    });
    names_.insert(*old_text_name_);
  }

  void pass_members() {
    if (old_text_name_ && !added_.empty()) {
      encoder_->add_member(*std::exchange(old_text_name_, {}), tail_size());
    }
    for (const member& next : std::exchange(added_, {})) encoder_->add_member(next.name, next.size);
  }

  text_encoder& begun() {
    if (encoder_) return *encoder_;
    const byte_callback output = [this](std::string_view bytes) { file_.write(bytes); };
    if (!old_) {
      file_.begin(0);
      encoder_ = detail::make_text_encoder(output, options_.parsing, format::lzend, 0,
                                           with_flag(file_.as_output().set_bases(bases_)));
    } else if (growth_) {
      grow();
    } else {
      const detail::part_span parts = detail::map_of(source()).parts();
      for (const auto& part : parts.first(parts.size() - tail_.size())) {
        detail::visit_blocks(detail::storage_of(source()), part.place,
                             [](const detail::block& /*sound*/) {});
      }
      if (resumes()) {
        resume(output);
      } else {
        detail::with_whole_figure(source(), tail_, reparsing(), 0, [&] { parse_again(output); });
      }
    }
    pass_members();
    return *encoder_;
  }

  void grow() {
    detail::borrowed_past past = detail::past_at_end(source(), path_);
    growth_->begin();
    auto encoder = std::make_unique<detail::packed_encoder>(
        [this](std::string_view bytes) { growth_->write(bytes); }, options_for_increment(),
        with_flag(growth_->as_output()));
    encoder->go_on_from(std::move(past));
    encoder->set_ancestors(detail::line_at_end(source()));
    encoder_ = std::move(encoder);
  }

  void resume(const byte_callback& output) {
    detail::packed_tail tail(source());
    encoder_ = tail.resume(options_.parsing, output, [&](u64 size) {
      file_.begin(size);
      if (keeps_originals_)
        file_.overwrite(last().place.start + detail::signature_size, tail.header_for_originals());
      return file_.as_output();
    });
  }

  // The decoder and the parser work side by side, and share the budget until the old text is done.
  void parse_again(const byte_callback& output) {
    const u64 budget = options_.parsing.memory;
    const u64 decoding = detail::decoding_share(tail_, budget);
    const parser_options& given = options_.parsing;
    parser_options options = reparsing();
    if (parsing_ == parsing::packed) {
      options = detail::options_to_keep(source(), tail_, budget);
      options.level = std::max(options.level, given.level);
      options.unwrap = options.unwrap && given.unwrap;
      options.threads = given.threads;
    }
    options.memory = budget - decoding;
    file_.begin(tail_[0].place.start);
    const detail::carried_originals originals(source(), tail_, [&](const original& next) {
      return next.text.offset - tail_[0].text.offset;
    });
    encoder_ = detail::make_text_encoder(
        output, options, format::lzend, 0,
        file_.as_output().set_originals(keeps_originals_ || !originals.empty()));
    originals.write_to(*encoder_);
    for (const member& next : detail::map_of(source()).members_of(last())) {
      encoder_->add_member(next.name, next.size);
    }
    detail::replay(source(), tail_, {decoding, nullptr, 1}, [&](std::string_view text) {
      encoder_->write(text);
      if (options_.on_old_text) options_.on_old_text(text.size());
    });
    encoder_->set_memory(budget);
  }

  append_options options_;
  base_list bases_;
  bool keeps_originals_;
  std::string path_;
  detail::replacement file_;
  std::optional<detail::file_growth> growth_;  // If the file grows in place.
  torn_end torn_;
  std::optional<archive> old_;
  archive_info nothing_;
  u64 names_memory_ = 0;    // What the old names take of the budget.
  detail::part_span tail_;  // The archives that the new one replaces.
  lzend::parsing parsing_;
  std::set<std::string, std::less<>> names_;
  std::optional<std::string> old_text_name_;
  std::vector<member> added_;  // Until there is an encoder.
  std::string warning_;
  std::unique_ptr<text_encoder> encoder_;
};

archive_appender::archive_appender(const std::string& path, const append_options& options)
    : archive_appender(path, options, {}) {}

archive_appender::archive_appender(const std::string& path, const append_options& options,
                                   const extra_options& extra) {
  const stop_scope heeded(extra.stop_token());
  auto started = std::make_unique<work>(path, options, extra);
  work_ = started.get();
  start(detail::with_layers(std::move(started), options.parsing, extra));
}

const archive_info& archive_appender::before() const { return work_->before(); }
parsing archive_appender::parsing() const { return work_->parsing(); }
bool archive_appender::parses_again() const { return work_->parses_again(); }
const torn_end& archive_appender::torn() const { return work_->torn(); }
void archive_appender::cut_back() const noexcept { work_->cut_back(); }
bool archive_appender::has_member(std::string_view name) const { return work_->has_member(name); }
const std::string& archive_appender::warning() const { return work_->warning(); }
std::uint64_t archive_appender::least_memory() const { return work_->least_memory(); }
std::uint64_t archive_appender::written() const { return work_->written(); }

}  // namespace lzend
