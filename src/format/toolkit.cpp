#include "format/toolkit.hpp"

#include <algorithm>
#include <utility>

namespace lzend::detail {
namespace {

/// How the phrases of one file are laid out.
class record_layout {
 public:
  explicit record_layout(std::string_view signature) : int_size_(toolkit_int_size(signature)) {}

  [[nodiscard]] u64 record_size() const { return 1 + 2 * int_size_; }
  [[nodiscard]] u64 group_size() const { return group_phrases * record_size(); }

  /// Decodes the whole records in `bytes`, which lie at `offset`, and adds them to `totals`.
  void read(std::string_view bytes, u64 offset, frame_totals& totals, phrase_group& out) const {
    out.count = bytes.size() / record_size();
    out.offset = offset;
    for (u64 i = 0; i < out.count; ++i, offset += record_size()) {
      const std::string_view record = bytes.substr(i * record_size());
      const u64 source = get_fixed(record.substr(1, int_size_));
      const u64 length = get_fixed(record.substr(1 + int_size_, int_size_));
      if (length == 0 || length - 1 > totals.text_size ||
          (length > 1 && source >= totals.phrases)) {
        throw_damaged("an impossible phrase", offset);
      }
      out.phrases[i] = {length, static_cast<phrase_id>(length > 1 ? source + 1 : 0),
                        static_cast<u8>(record[0])};
      if (!totals.has_room(length)) {
        throw data_error(errc::unsupported, "damaged, or more phrases or text than lzend can hold",
                         offset);
      }
      totals.count(length);
    }
    if (bytes.size() % record_size() != 0) throw_truncated(out.offset + bytes.size());
  }

 private:
  u64 int_size_;
};

class toolkit_writer final : public phrase_writer {
 public:
  toolkit_writer(std::string& out, u64 int_size) : out_(out), int_size_(int_size) {
    if (int_size < narrowest_toolkit_integer || int_size > widest_toolkit_integer) {
      throw error(errc::bad_argument, "the integer size must be from 4 to 8");
    }
    out_ += toolkit_signature(int_size);
  }

  void put(const frame_phrase& next) override {
    // The Toolkit's programs hold positions in integers of this size too.
    text_size_ += next.length;
    if (int_size_ < widest_toolkit_integer && text_size_ >= bit(8 * int_size_)) {
      throw error(errc::does_not_fit, "the text is too long for the Toolkit's " +
                                          std::to_string(int_size_) +
                                          "-byte integers; choose a larger integer size");
    }
    out_ += static_cast<char>(next.byte);
    put_fixed(out_, next.source == 0 ? 0 : next.source - 1, int_size_);
    put_fixed(out_, next.length, int_size_);
  }

 private:
  std::string& out_;
  u64 int_size_;
  u64 text_size_ = 0;
};

class toolkit_stream final : public phrase_stream {
 public:
  toolkit_stream(byte_gatherer& bytes, std::string_view signature)
      : bytes_(bytes), layout_(signature) {}

  event next(std::string_view& input, bool last) override {
    if (!ended_) {
      const auto whole = bytes_.peek(input, layout_.group_size());
      if (!whole && !last) return event::needs_input;
      const std::string_view bytes = whole.value_or(bytes_.held());
      layout_.read(bytes, bytes_.offset(), totals_, group_);
      ended_ = !whole;
      bytes_.drop(input, bytes.size());
      return event::group;
    }
    summary_ = {totals_.memory, std::nullopt, bytes_.offset()};
    return std::exchange(totals_, {}).phrases != 0 ? event::frame_end : event::finished;
  }

 private:
  byte_gatherer& bytes_;
  record_layout layout_;
  frame_totals totals_;
  bool ended_ = false;
};

class toolkit_index final : public phrase_index {
 public:
  explicit toolkit_index(const storage& file)
      : file_(file), records_(file), layout_(records_.view(0, signature_size)) {}

  archive_facts add(const archive_place& place) override {
    file_.will_read(0, place.end);
    frame_totals totals;
    phrase_group group;
    for (u64 number = 0; offset_of(number) < place.end; ++number) {
      starts_.push_back(totals.text_size);
      read(number, totals, group);
    }
    starts_.push_back(totals.text_size);
    if (totals.phrases != 0) frames_.push_back(totals);
    return {};
  }

  u64 group_at(u64 /*frame*/, u64 position) override {
    const auto after = std::upper_bound(starts_.begin(), starts_.end(), position);
    return static_cast<u64>(after - starts_.begin()) - 1;
  }

  u64 read_group(u64 /*frame*/, u64 group, phrase_group& out) override {
    frame_totals totals{group * group_phrases, starts_[group],
                        group * group_phrases * frame_totals::memory_a_phrase};
    read(group, totals, out);
    if (totals.text_size != starts_[group + 1]) throw_damaged("the file has changed", out.offset);
    return starts_[group];
  }

 private:
  [[nodiscard]] u64 offset_of(u64 group) const {
    return signature_size + group * layout_.group_size();
  }

  void read(u64 group, frame_totals& totals, phrase_group& out) {
    const u64 offset = offset_of(group);
    const u64 size = std::min(layout_.group_size(), file_.size() - offset);
    layout_.read(records_.view(offset, size), offset, totals, out);
  }

  const storage& file_;
  read_ahead records_;
  record_layout layout_;
  std::vector<u64> starts_;  // Of each group's text, and the end of the last.
};

}  // namespace

std::unique_ptr<phrase_writer> make_toolkit_writer(std::string& out, unsigned int_size) {
  return std::make_unique<toolkit_writer>(out, int_size);
}
std::unique_ptr<phrase_stream> make_toolkit_stream(byte_gatherer& bytes,
                                                   std::string_view signature) {
  return std::make_unique<toolkit_stream>(bytes, signature);
}
std::unique_ptr<phrase_index> make_toolkit_index(const storage& file) {
  return std::make_unique<toolkit_index>(file);
}

}  // namespace lzend::detail
