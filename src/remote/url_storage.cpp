#include <lzend/url.hpp>

#include <algorithm>

#include "base/fork_count.hpp"
#include "base/shares.hpp"
#include "base/stopping.hpp"
#include "remote/range_reader.hpp"
#include "remote/url_parts.hpp"
#include "remote/whole_download.hpp"

namespace lzend {

using detail::u64;

namespace detail {
namespace {

/// What the first request brings, which may be all of a small file.
u64 first_request(url_storage::use planned, u64 memory) {
  return std::clamp(planned == url_storage::use::all ? memory / 16 : 0, 64 * kibibyte,
                    4 * mebibyte);
}

constexpr u64 least_url_memory = 256 * kibibyte;

}  // namespace

/// What one process has of a URL.
struct url_session {
  url_session(const std::string& url, const url_settings& settings, bool was_reached,
              const warning_callback& on_notice)
      : file(url, settings, was_reached, on_notice) {}

  remote_file file;
  std::optional<range_reader> ranges;
  patient_mutex downloading;
  const u64 forks = fork_count();
  /// That of the parent process, which is never freed.
  const url_session* inherited = nullptr;
};

}  // namespace detail

class url_storage::state {
  using url_session = detail::url_session;

 public:
  state(std::string url, u64 memory, bool may_spool, warning_callback on_notice, use planned)
      : url_(std::move(url)),
        memory_(std::max(memory, detail::least_url_memory)),
        may_spool_(may_spool),
        on_notice_(std::move(on_notice)) {
    if (!detail::url_parts::of(url_) || url_.find('\0') != std::string::npos)
      throw error(errc::bad_argument, "a URL starts with http:// or https://, and has no NUL");
    auto own = std::make_unique<url_session>(url_, settings_, false, on_notice_);
    open(*own, {0, detail::first_request(planned, memory_)});
    session_ = own.release();
  }
  state(const state&) = delete;
  state& operator=(const state&) = delete;
  ~state() {
    if (session_.load()->forks == detail::fork_count()) delete session_;
  }

  [[nodiscard]] const detail::file_version& version() const { return version_; }

  std::size_t read(u64 offset, std::span<char> out) {
    if (!is_whole_) {
      url_session& own = session();
      const detail::maybe_fault refusal = own.ranges->read(offset, out);
      if (!refusal) return out.size();
      const std::scoped_lock lock(own.downloading);
      own.ranges->free_memory();
      if (!is_whole_) fetch_all(own, version_, refusal->text);
    }
    return whole_->read(offset, out.data(), out.size());
  }

  void will_read(extent range) {
    if (!is_whole_) session().ranges->will_read(range);
  }

 private:
  // It uses GET, as a signed URL may refuse HEAD, and no range from the end, which some object
  // stores lack.
  void open(url_session& own, extent start) {
    for (detail::remote_file::patience tries(own.file);;) {
      auto first = std::make_shared<detail::range_transfer>(start, std::nullopt);
      const detail::maybe_fault fault = own.file.carry_out(first);
      if (!fault || !first->bytes().empty()) {
        version_ = *first->version();
        own.ranges.emplace(own.file, version_, memory_, may_spool_, std::move(first));
        return;
      }
      // An empty file has no range to give.
      if (fault->nature == detail::transfer_fault::kind::no_ranges || fault->status == 416) {
        version_ = fetch_all(own, std::nullopt, fault->status == 0 ? fault->text : "");
        return;
      }
      tries.bear(*fault);
    }
  }

  detail::file_version fetch_all(url_session& own, const std::optional<detail::file_version>& known,
                                 const std::string& reason) {
    if (on_notice_ && !reason.empty() && !has_told_.exchange(true))
      on_notice_(reason + ", so the whole file is fetched first");
    detail::whole_download all = detail::download(own.file, known, memory_, may_spool_);
    whole_ = std::move(all.bytes);
    is_whole_ = true;
    return all.version;
  }

  url_session& session() {
    url_session* seen = session_;
    if (seen->forks == detail::fork_count()) return *seen;
    auto own = std::make_unique<url_session>(url_, settings_, true, on_notice_);
    own->ranges.emplace(own->file, version_, memory_, may_spool_, nullptr);
    own->inherited = seen;
    if (!session_.compare_exchange_strong(seen, own.get())) return *seen;
    seen->ranges->abandon();
    return *own.release();
  }

  const std::string url_;
  const detail::url_settings settings_ = detail::url_settings::from_environment();
  const u64 memory_;
  const bool may_spool_;
  const warning_callback on_notice_;
  detail::file_version version_;
  std::atomic<url_session*> session_ = nullptr;
  std::atomic<bool> has_told_ = false;
  std::shared_ptr<const storage> whole_;
  std::atomic<bool> is_whole_ = false;  // Whether that is set.
};

u64 url_storage::memory_within(u64 budget, u64 count) {
  return std::max(detail::shares::fetched_bytes(budget) / std::max<u64>(count, 1),
                  detail::least_url_memory);
}

url_storage::url_storage(const std::string& url, u64 memory, bool may_spool,
                         warning_callback on_notice, use planned)
    : state_(std::make_unique<state>(url, memory, may_spool, std::move(on_notice), planned)) {
  if (planned == use::all) will_read(0, size());
}

url_storage::~url_storage() = default;

u64 url_storage::size() const { return state_->version().size; }

std::optional<std::int64_t> url_storage::modified() const { return state_->version().modified; }

std::size_t url_storage::read(u64 offset, char* buffer, std::size_t length) const {
  if (offset >= size() || length == 0) return 0;
  return state_->read(offset, {buffer, std::min<u64>(length, size() - offset)});
}

void url_storage::will_read(u64 offset, u64 length) const { state_->will_read({offset, length}); }

}  // namespace lzend
