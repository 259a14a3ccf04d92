// .xz files. Blocks that state their sizes, as those of `xz -T` do, are decoded side by side.
//
// It goes through the container with liblzma's calls for headers, blocks and the index. The
// library's own threaded decoder fixes its share of memory when it starts, and cannot give any back
// to a parser whose index grows.
#include <array>

#include "base/lzma_steps.hpp"
#include "base/shares.hpp"
#include "sources/piece_queue.hpp"

namespace lzend::detail {
namespace {

[[noreturn]] void refuse_xz(lzma_ret result) {
  if (result == LZMA_MEM_ERROR) throw std::bad_alloc();
  if (result == LZMA_OPTIONS_ERROR) throw source_fault{errc::unsupported, "unknown options"};
  throw source_fault{errc::damaged, "invalid data, or a wrong checksum"};
}

void expect_ok(lzma_ret result) {
  if (result != LZMA_OK) refuse_xz(result);
}

class block_header {
 public:
  /// `bytes` has the whole header.
  block_header(std::string_view bytes, lzma_check check) {
    filters_[0].id = LZMA_VLI_UNKNOWN;
    fields.version = 1;
    fields.header_size = static_cast<u32>(size_of(bytes[0]));
    fields.check = check;
    fields.filters = filters_.data();
    result = lzma_block_header_decode(&fields, nullptr, as_bytes(bytes.data()));
    if (result == LZMA_OK) memory = lzma_raw_decoder_memusage(filters_.data());
    if (memory == UINT64_MAX) result = LZMA_OPTIONS_ERROR;
  }
  block_header(const block_header&) = delete;
  block_header& operator=(const block_header&) = delete;
  ~block_header() { lzma_filters_free(filters_.data(), nullptr); }

  static u64 size_of(char first) { return 4 * (u64{static_cast<u8>(first)} + 1); }

  lzma_block fields{};
  lzma_ret result;
  u64 memory = 0;

 private:
  std::array<lzma_filter, LZMA_FILTERS_MAX + 1> filters_{};
};

class xz_block_decoder final : public compressed_stream_decoder {
 public:
  explicit xz_block_decoder(source_host& host) : host_(host), pieces_(host) {}
  ~xz_block_decoder() override {
    lzma_end(&stream_);
    lzma_index_hash_end(index_, nullptr);
  }

  [[nodiscard]] bool may_start(std::string_view /*start*/) const override { return position_ == 0; }
  [[nodiscard]] bool looks_ahead() const override { return true; }
  void begin(std::string_view /*start*/) override {}

  bool decode(std::string_view& input, char*& output, char* output_end, bool last) override {
    const u64 offered = input.size();
    const auto cut_next = [&](u64 room, piece& out) { return cut(input, room, out); };
    // A step that only changes the place is followed by the next.
    for (place before = place::ended; input.size() == offered && output != output_end &&
                                      place_ != place::ended && before != place_;) {
      before = place_;
      if (place_ == place::between_blocks &&
          (!pieces_.fill(last, cut_next) || pieces_.deliver(output, output_end)))
        break;
      step(input, output, output_end, last);
    }
    position_ += offered - input.size();
    return place_ == place::ended;
  }

 private:
  enum class place { at_header, between_blocks, in_block, in_index, at_footer, in_padding, ended };

  /// `input` starts at `position_`.
  piece_queue::cut cut(std::string_view input, u64 room, piece& out) {
    ahead_ = std::max(ahead_, position_);
    const std::string_view bytes = input.substr(ahead_ - position_);
    if (bytes.empty() || (bytes[0] != 0 && bytes.size() < block_header::size_of(bytes[0]))) {
      return piece_queue::cut::needs_input;
    }
    if (bytes[0] == 0) return piece_queue::cut::none;
    const auto header = std::make_shared<block_header>(bytes, flags_.check);
    const u64 text = header->fields.uncompressed_size;
    const u64 size = header->result == LZMA_OK ? lzma_block_total_size(&header->fields) : 0;
    if (size == 0 || std::max(size, text) > shares::xz_block(room) ||
        4 * size + text + header->memory > room) {
      return piece_queue::cut::none;
    }
    if (bytes.size() < size) return piece_queue::cut::needs_input;
    const auto work = [header, coded = std::string(bytes.substr(0, size)),
                       text](byte_buffer& buffer) {
      lzma_stream stream{};
      const lzma_ender ender(&stream, lzma_end);
      buffer.resize(text + 1);
      return lzma_block_decoder(&stream, &header->fields) == LZMA_OK &&
             decode_in_steps(stream, std::string_view(coded).substr(header->fields.header_size),
                             buffer.resize(text)) == LZMA_STREAM_END;
    };
    out = {ahead_, ahead_ + size, 4 * size + text + header->memory, work};
    ahead_ += size;
    return piece_queue::cut::made;
  }

  void step(std::string_view& input, char*& output, char* output_end, bool last) {
    switch (place_) {
      case place::between_blocks:
        return begin_block(input);
      case place::in_block:
        return decode_block(input, output, output_end);
      case place::in_index:
        return take_index(input);
      case place::in_padding:
        return skip_padding(input, last);
      default:
        if (input.size() < LZMA_STREAM_HEADER_SIZE) return;
        place_ == place::at_header ? take_header(as_bytes(input.data()))
                                   : take_footer(as_bytes(input.data()));
        input.remove_prefix(LZMA_STREAM_HEADER_SIZE);
    }
  }

  void take_header(const u8* bytes) {
    expect_ok(lzma_stream_header_decode(&flags_, bytes));
    index_ = lzma_index_hash_init(index_, nullptr);
    if (index_ == nullptr) throw std::bad_alloc();
    if (lzma_check_is_supported(flags_.check) == 0) {
      host_.warn("its integrity check is of an unknown type, and was not verified");
    }
    place_ = place::between_blocks;
  }

  void begin_block(std::string_view& input) {
    if (!input.empty() && input[0] == 0) {
      place_ = place::in_index;
      return;
    }
    if (input.empty() || input.size() < block_header::size_of(input[0])) return;
    expect_ok(header_.emplace(input, flags_.check).result);
    host_.reserve(header_->memory);
    if (const auto found = pieces_.take(position_)) {
      input.remove_prefix(found->end - found->start);
      return end_block();
    }
    expect_ok(lzma_block_decoder(&stream_, &header_->fields));
    input.remove_prefix(header_->fields.header_size);
    place_ = place::in_block;
  }

  void decode_block(std::string_view& input, char*& output, char* output_end) {
    const lzma_ret result = step_stream(stream_, input, output, output_end,
                                        [&] { return lzma_code(&stream_, LZMA_RUN); });
    if (result == LZMA_STREAM_END) return end_block();
    if (result != LZMA_BUF_ERROR) expect_ok(result);
  }

  void end_block() {
    expect_ok(lzma_index_hash_append(index_, lzma_block_unpadded_size(&header_->fields),
                                     header_->fields.uncompressed_size));
    place_ = place::between_blocks;
  }

  void take_index(std::string_view& input) {
    if (input.empty()) return;
    std::size_t read = 0;
    const lzma_ret result =
        lzma_index_hash_decode(index_, as_bytes(input.data()), &read, input.size());
    input.remove_prefix(read);
    if (result == LZMA_STREAM_END) {
      place_ = place::at_footer;
    } else {
      expect_ok(result);
    }
  }

  void take_footer(const u8* bytes) {
    lzma_stream_flags footer{};
    expect_ok(lzma_stream_footer_decode(&footer, bytes));
    if (footer.backward_size != lzma_index_hash_size(index_)) refuse_xz(LZMA_DATA_ERROR);
    expect_ok(lzma_stream_flags_compare(&flags_, &footer));
    place_ = place::in_padding;
  }

  /// Zeros may follow a stream, four at a time, and then another stream.
  void skip_padding(std::string_view& input, bool last) {
    const u64 zeros = std::min(input.find_first_not_of('\0'), input.size());
    input.remove_prefix(zeros);
    if (input.empty() && !last) return;
    if ((position_ + zeros) % 4 != 0) refuse_xz(LZMA_DATA_ERROR);
    place_ = input.empty() ? place::ended : place::at_header;
  }

  source_host& host_;
  place place_ = place::at_header;
  u64 position_ = 0;
  u64 ahead_ = 0;  // Where the next piece would start.
  lzma_stream_flags flags_{};
  lzma_index_hash* index_ = nullptr;
  std::optional<block_header> header_;
  lzma_stream stream_{};
  piece_queue pieces_;
};

}  // namespace

std::unique_ptr<compressed_stream_decoder> make_xz_block_decoder(source_host& host) {
  return std::make_unique<xz_block_decoder>(host);
}

}  // namespace lzend::detail
