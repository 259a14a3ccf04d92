#include <lzend/builder.hpp>

#include "access/given_bases.hpp"
#include "base/shares.hpp"
#include "codec/original_encoder.hpp"
#include "codec/packed_encoder.hpp"
#include "codec/tar_notice.hpp"

namespace lzend {

std::unique_ptr<detail::text_encoder> detail::make_increment_encoder(byte_callback output,
                                                                     parser_options options,
                                                                     const extra_options& extra,
                                                                     const packed_tuning& tuning) {
  const given_bases& bases = *given_bases::of(extra.bases());
  options = going_on_with(options, bases.last_facts());
  auto encoder =
      std::make_unique<packed_encoder>(std::move(output), options, extra, written_part{}, tuning);
  if (std::optional<borrowed_past> past = bases.last_past()) {
    encoder->go_on_from(std::move(*past));
    encoder->set_ancestors(bases.last_line());
  }
  return encoder;
}

std::unique_ptr<detail::text_encoder> detail::make_text_encoder(byte_callback output,
                                                                const parser_options& options,
                                                                format to, unsigned int_size,
                                                                const extra_options& extra) {
  if (!extra.bases().empty()) {
    if (to != format::lzend || options.fast || options.engine != engine::leap)
      throw error(errc::bad_argument, "an increment has the packed parsing, and lzend's format");
    return make_increment_encoder(std::move(output), options, extra);
  }
  if (options.level != 0 && to == format::lzend) {
    return std::make_unique<packed_encoder>(std::move(output), options, extra);
  }
  if (extra.originals()) refuse_originals_without_level();
  return make_phrase_encoder(std::move(output), options, to, int_size);
}

void detail::refuse_originals_without_level() {
  throw error(errc::does_not_fit,
              "only an archive with a level, in lzend's format, can hold originals");
}

std::unique_ptr<detail::text_encoder> detail::with_layers(std::unique_ptr<text_encoder> encoder,
                                                          const parser_options& options,
                                                          const extra_options& extra) {
  if (extra.on_notice()) encoder = with_tar_notice(std::move(encoder), extra.on_notice());
  if (extra.originals()) encoder = with_originals(std::move(encoder), options, extra.on_notice());
  encoder->stop = extra.stop_token();
  return encoder;
}

archive_builder::archive_builder() = default;
archive_builder::~archive_builder() = default;

archive_builder::archive_builder(byte_callback output, const parser_options& options,
                                 lzend::format to, unsigned int_size)
    : archive_builder(std::move(output), options, to, int_size, {}) {}

archive_builder::archive_builder(byte_callback output, const parser_options& options,
                                 lzend::format to, unsigned int_size, const extra_options& extra) {
  start(detail::with_layers(
      detail::make_text_encoder(std::move(output), options, to, int_size, extra), options, extra));
}

void archive_builder::start(std::unique_ptr<detail::text_encoder> encoder) {
  state_ = std::make_unique<state>(std::move(encoder));
}

void archive_builder::write(std::string_view text) {
  state_->run([&](auto& encoder) { encoder.write(text); });
}

void archive_builder::add_member(std::string_view name, std::uint64_t size) {
  state_->run([&](auto& encoder) { encoder.add_member(name, size); });
}

std::uint64_t archive_builder::write_original(std::string_view bytes) {
  std::uint64_t text = 0;
  state_->run([&](auto& encoder) { text = encoder.write_original(bytes); });
  return text;
}

std::uint64_t archive_builder::end_original(std::string_view name, std::string_view text_name) {
  std::uint64_t text = 0;
  state_->run([&](auto& encoder) { text = encoder.end_original(name, text_name); });
  return text;
}

void archive_builder::set_memory(std::uint64_t bytes) {
  state_->run([&](auto& encoder) { encoder.set_memory(bytes); });
}

void archive_builder::finish() { state_->finish(); }

phrase_tally archive_builder::tally() const { return state_->encoder().tally(); }

bool archive_builder::has_reached_limit() const { return state_->encoder().has_reached_limit(); }

bool archive_builder::has_outgrown_memory() const {
  return state_->encoder().has_outgrown_memory();
}

std::uint64_t archive_builder::lendable_memory() const {
  return state_->encoder().lendable_memory();
}

double archive_builder::busy_seconds(stage part) const {
  return state_->encoder().busy_seconds(part);
}

std::uint64_t least_memory_with(const parser_options& options, const extra_options& extra) {
  const detail::given_bases* bases = detail::given_bases::of(extra.bases());
  const auto with_recipes = [&](std::uint64_t parser) {
    return extra.originals() ? detail::budget_with_originals(parser) : parser;
  };
  if (bases == nullptr) return with_recipes(least_memory_for(options));
  if (bases->last_frame() == nullptr) return with_recipes(detail::shares::enough_at_a_level);
  return with_recipes(detail::budget_for_increment(
      detail::going_on_with(options, bases->last_facts()), *bases->last_frame()));
}

}  // namespace lzend
