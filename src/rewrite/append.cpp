#include <lzend/append.hpp>
#include <lzend/text.hpp>

#include <set>

#include "access/archive_state.hpp"
#include "base/memory_budget.hpp"
#include "rewrite/packed_tail.hpp"
#include "rewrite/replacement.hpp"
#include "rewrite/replay.hpp"

namespace lzend {

using detail::u64;

class archive_appender::work final : public detail::text_encoder {
 public:
  work(const std::string& path, const append_options& options)
      : options_(options), file_(path, options.mode, options.on_temporary) {
    options_.parsing.memory = detail::budget_or_default(options.parsing.memory);
    parsing_ = writer_options_for(options.parsing).parsing;
    if (file_.old_descriptor() < 0) return;
    old_ = archive::from_descriptor(file_.old_descriptor(), {options_.parsing.memory}).state_;
    if (before().format != format::lzend) {
      throw error(errc::wrong_format, "the Toolkit's format cannot grow; convert it first");
    }
    parsing_ = last().parsing == parsing::unknown ? parsing::greedy : last().parsing;
    for (const member& next : before().members) names_.insert(next.name);
    if (last().first_member != before().members.size() || last().text_start == before().text_size)
      return;
    old_text_name_ = "unnamed";
    for (u64 number = 2; !names_.insert(*old_text_name_).second; ++number) {
      old_text_name_ = "unnamed." + std::to_string(number);
    }
  }

  [[nodiscard]] const archive_info& before() const { return old_ ? old_->info() : nothing_; }
  [[nodiscard]] lzend::parsing parsing() const { return parsing_; }
  [[nodiscard]] bool has_member(std::string_view name) const { return names_.contains(name); }
  [[nodiscard]] u64 written() const { return file_.size(); }

  void write(std::string_view text) override { begun().write(text); }

  void add_member(std::string_view name, u64 size) override {
    if (!names_.emplace(name).second) {
      throw error(errc::bad_argument, "the archive has a member '" + printable(name) + "' already");
    }
    added_.push_back({std::string(name), 0, size});
  }

  void set_memory(u64 bytes) override {
    options_.parsing.memory = detail::budget_or_default(bytes);
    if (encoder_) encoder_->set_memory(bytes);
  }

  void finish() override {
    text_encoder& out = begun();
    if (old_text_name_ && !added_.empty()) {
      out.add_member(*old_text_name_, before().text_size - last().text_start);
    }
    for (const member& next : std::span(before().members).subspan(old_ ? last().first_member : 0)) {
      out.add_member(next.name, next.size);
    }
    for (const member& next : added_) out.add_member(next.name, next.size);
    out.finish();
    file_.commit();
  }

  [[nodiscard]] phrase_tally tally() const override {
    return encoder_ ? encoder_->tally() : phrase_tally{};
  }

 private:
  [[nodiscard]] const archive::state::part& last() const { return old_->parts().back(); }

  text_encoder& begun() {
    if (encoder_) return *encoder_;
    const byte_callback output = [this](std::string_view bytes) { file_.write(bytes); };
    if (!old_) {
      file_.begin(0);
      encoder_ = detail::make_text_encoder(output, options_.parsing, format::lzend, 0);
      return *encoder_;
    }
    for (const auto& part : old_->parts()) detail::check_blocks(old_->file(), part.place);
    if (parsing_ == parsing::packed) {
      encoder_ = detail::packed_tail(old_->file(), last().place)
                     .resume(options_.parsing, output, [this](u64 size) { file_.begin(size); });
    } else {
      parse_again(output);
    }
    return *encoder_;
  }

  // The decoder and the parser work side by side, and share the budget until the old text is done.
  void parse_again(const byte_callback& output) {
    const u64 budget = options_.parsing.memory;
    const u64 decoding = last().decode_memory + 1;
    if (decoding >= budget) throw memory_error("decoding the old text", 2 * decoding, budget);
    const bool fast = parsing_ == parsing::fast;
    const parser_options options{last().limit, fast ? engine::leap : options_.parsing.engine, fast,
                                 budget - decoding};
    file_.begin(last().place.start);
    encoder_ = detail::make_text_encoder(output, options, format::lzend, 0);
    detail::replay(old_->file(), {decoding}, [&](std::string_view text) {
      encoder_->write(text);
      if (options_.on_old_text) options_.on_old_text(text.size());
    }).decode(last().place, true);
    encoder_->set_memory(budget);
  }

  append_options options_;
  detail::replacement file_;
  std::shared_ptr<archive::state> old_;
  archive_info nothing_;
  lzend::parsing parsing_;
  std::set<std::string, std::less<>> names_;
  std::optional<std::string> old_text_name_;
  std::vector<member> added_;
  std::unique_ptr<text_encoder> encoder_;
};

archive_appender::archive_appender(const std::string& path, const append_options& options) {
  auto own = std::make_unique<work>(path, options);
  work_ = own.get();
  start(std::move(own));
}

const archive_info& archive_appender::before() const { return work_->before(); }
parsing archive_appender::parsing() const { return work_->parsing(); }
bool archive_appender::has_member(std::string_view name) const { return work_->has_member(name); }
std::uint64_t archive_appender::written() const { return work_->written(); }

}  // namespace lzend
