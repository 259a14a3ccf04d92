#include "access/mixed_reader.hpp"

#include "format/toolkit.hpp"
#include "format/v1/v1.hpp"

namespace lzend::detail {

packed_reader& mixed_reader::packed() {
  if (!packed_) packed_ = std::make_unique<packed_reader>(file_, budget_, threads_);
  return *packed_;
}

phrase_reader& mixed_reader::reader_of_phrases(file_format format) {
  const bool is_toolkit = format == file_format::toolkit;
  std::unique_ptr<phrase_reader>& reader = is_toolkit ? toolkit_ : version_1_;
  if (!reader) {
    reader = std::make_unique<phrase_reader>(
        is_toolkit ? make_toolkit_index(file_) : v1::make_index(file_), budget_);
  }
  return *reader;
}

void mixed_reader::add_route(frame_reader& reader) {
  auto known = std::ranges::find(readers_, &reader, &std::pair<frame_reader*, u64>::first);
  if (known == readers_.end()) known = readers_.emplace(known, &reader, 0);
  routes_.push_back({&reader, known->second++});
}

archive_facts mixed_reader::add(const archive_place& place) {
  phrase_reader& reader = reader_of_phrases(place.version);
  archive_facts facts = reader.add(place);
  for (const frame_facts& next : facts.frames) {
    add_route(reader);
    count_frame(next.memory);
    largest_phrase_frame_ = std::max(largest_phrase_frame_, next.memory);
  }
  return facts;
}

const packed_frame& mixed_reader::add(packed_frame frame) {
  const packed_frame& added = packed().add(std::move(frame));
  add_route(*packed_);
  count_frame(added.whole_memory());
  return added;
}

void mixed_reader::add(std::shared_ptr<const patchy_phrases> frame) {
  if (!patchy_) patchy_ = std::make_unique<patchy_reader>(file_, budget_);
  patchy_->add(std::move(frame));
  add_route(*patchy_);
}

void mixed_reader::extend_last(const packed_frame& own) {
  const u64 before = packed_->map_of(routes_.back().number).whole_memory();
  count_frame(packed_->extend_last(own).whole_memory() - before);
}

// Each reader may use the whole budget. So unless all frames fit at once, a reader gives back its
// memory when another's turn comes.
mixed_reader::route mixed_reader::take_turn(u64 frame) {
  const route own = routes_[frame];
  if (all_frames_ <= budget_) return own;
  frame_reader* before = last_reader_.exchange(own.reader);
  if (before != nullptr && before != own.reader) before->unload();
  return own;
}

window_handle mixed_reader::window(u64 frame, u64 offset, u64 wanted, u64 planned) {
  const route own = take_turn(frame);
  return own.reader->window(own.number, offset, wanted, planned);
}

std::vector<text_check> mixed_reader::checks(u64 frame) {
  return routes_[frame].reader->checks(routes_[frame].number);
}

std::vector<phrase> mixed_reader::phrases(u64 frame, u64 first, u64 before) {
  const route own = take_turn(frame);
  return own.reader->phrases(own.number, first, before);
}

void mixed_reader::load_all() {
  if (all_frames_ > budget_) throw memory_error("loading", all_frames_, budget_);
  for (const auto& [reader, frames] : readers_) reader->load_all();
}

void mixed_reader::unload() {
  for (const auto& [reader, frames] : readers_) reader->unload();
}

void mixed_reader::set_aside(u64 bytes) {
  for (const auto& [reader, frames] : readers_) reader->set_aside(bytes);
}

const packed_frame* mixed_reader::packed_map(u64 frame) const {
  const route own = routes_[frame];
  return own.reader == packed_.get() ? &packed_->map_of(own.number) : nullptr;
}

std::shared_ptr<const loaded_frame> mixed_reader::load_packed(u64 frame) {
  return packed_->loaded(routes_[frame].number);
}

std::shared_ptr<const loaded_frame> mixed_reader::load_outline(u64 frame, u64 extra) {
  return packed_->outline(take_turn(frame).number, extra);
}

void mixed_reader::use_literals(const frame_block& from, const byte_callback& use) {
  packed_->use_literals(from, use);
}

}  // namespace lzend::detail
