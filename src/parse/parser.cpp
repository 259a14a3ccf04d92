#include <lzend/error.hpp>
#include <lzend/parser.hpp>
#include <lzend/writer.hpp>

#include "base/memory_budget.hpp"
#include "base/shares.hpp"
#include "base/sticky_failure.hpp"
#include "parse/leap/leap_engine.hpp"
#include "parse/packed/packed_engine.hpp"
#include "parse/phased/phased_engine.hpp"

namespace lzend {

std::unique_ptr<detail::parse_engine> detail::make_engine(phrase_handler& handler,
                                                          parser_options options,
                                                          const engine_tuning& tuning) {
  if (options.limit == 0) throw error(errc::bad_argument, "the limit must be at least 1");
  if (options.fast && options.engine != engine::leap) {
    throw error(errc::bad_argument, "only the leap engine has a fast mode");
  }
  // No frame is longer, so a larger limit never binds.
  if (options.limit > phrase_store::most_text) options.limit = no_limit;
  options.memory = budget_or_default(options.memory);
  if (options.level != 0) return make_packed_engine(handler, options);
  return options.engine == engine::leap ? make_leap_engine(handler, options, tuning)
                                        : make_phased_engine(handler, options, tuning);
}

std::uint64_t least_memory_for(parser_options options) try {
  if (options.level != 0) return detail::shares::enough_at_a_level;
  options.memory = 1;
  const parser refused([](const phrase& /*next*/) {}, options);
  return 1;
} catch (const memory_error& problem) {
  return problem.needed();
}

class parser::state final : public phrase_handler {
 public:
  state(phrase_handler* handler, phrase_callback callback, const parser_options& options,
        extra_options extra = {})
      : handler_(handler != nullptr ? *handler : *this),
        callback_(std::move(callback)),
        options_(options),
        extra_(std::move(extra)),
        // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): `engine_` owns it.
        engine_(detail::make_engine(handler_, options)) {}

  void on_phrase(const phrase& next) override { callback_(next); }
  void on_frame_break() override {
    if (std::exchange(has_broken_, true) || !extra_.on_warning()) return;
    extra_.on_warning()(
        "the index has filled the memory budget, so later phrases cannot copy from earlier ones, "
        "and are not those of the greedy parsing of the whole text");
  }

  void feed(std::string_view bytes) {
    const stop_scope heeded(extra_.stop_token());
    failure_.guard([&] { begun().feed(bytes); });
  }

  void finish() {
    const stop_scope heeded(extra_.stop_token());
    failure_.guard([&] {
      begun().finish();
      handler_.on_parsing_end();
    });
    engine_.reset();
    begun_ = false;
  }

  void set_memory(std::uint64_t bytes) {
    options_.memory = detail::budget_or_default(bytes);
    failure_.guard([&] { current().set_memory(options_.memory); });
  }

 private:
  detail::parse_engine& current() {
    if (!engine_) engine_ = detail::make_engine(handler_, options_);
    return *engine_;
  }

  detail::parse_engine& begun() {
    if (!std::exchange(begun_, true)) {
      handler_.on_parsing_begin(writer_options_for(options_).parsing, options_.limit);
    }
    return current();
  }

  phrase_handler& handler_;
  phrase_callback callback_;
  parser_options options_;
  extra_options extra_;
  std::unique_ptr<detail::parse_engine> engine_;
  detail::sticky_failure failure_;
  bool begun_ = false;
  bool has_broken_ = false;
};

parser::parser(phrase_handler& handler, const parser_options& options)
    : state_(std::make_unique<state>(&handler, nullptr, options)) {}
parser::parser(phrase_callback callback, const parser_options& options)
    : state_(std::make_unique<state>(nullptr, std::move(callback), options)) {}
parser::parser(phrase_callback callback, const parser_options& options, const extra_options& extra)
    : state_(std::make_unique<state>(nullptr, std::move(callback), options, extra)) {}
parser::parser(parser&& other) noexcept = default;
parser& parser::operator=(parser&& other) noexcept = default;
parser::~parser() = default;

void parser::feed(std::string_view bytes) { detail::unmoved(state_).feed(bytes); }
void parser::finish() { detail::unmoved(state_).finish(); }
void parser::set_memory(std::uint64_t bytes) { detail::unmoved(state_).set_memory(bytes); }

}  // namespace lzend
