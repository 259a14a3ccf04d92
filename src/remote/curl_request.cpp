#include "remote/curl_request.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <lzend/text.hpp>

#include <utility>

#include "remote/url_parts.hpp"

namespace lzend::detail {
namespace {

using fault_kind = transfer_fault::kind;

constexpr u64 most_redirects = 20;

bool is_redirect(int status) {
  return (status >= 301 && status <= 303) || status == 307 || status == 308;
}

int close_on_exec(void* /*unused*/, curl_socket_t socket, curlsocktype /*purpose*/) {
  fcntl(socket, F_SETFD, FD_CLOEXEC);
  return CURL_SOCKOPT_OK;
}

std::pair<fault_kind, int> nature_of(CURLcode result) {
  switch (result) {
    case CURLE_COULDNT_RESOLVE_PROXY:
    case CURLE_COULDNT_RESOLVE_HOST:
      return {fault_kind::absent, EHOSTUNREACH};
    case CURLE_COULDNT_CONNECT:
      return {fault_kind::absent, ECONNREFUSED};
    case CURLE_OPERATION_TIMEDOUT:
      return {fault_kind::passing, ETIMEDOUT};
    case CURLE_PARTIAL_FILE:
    case CURLE_GOT_NOTHING:
    case CURLE_SEND_ERROR:
    case CURLE_RECV_ERROR:
    case CURLE_SSL_CONNECT_ERROR:
    case CURLE_HTTP2:
    case CURLE_HTTP2_STREAM:
      return {fault_kind::passing, ECONNRESET};
    case CURLE_URL_MALFORMAT:
      return {fault_kind::lasting, EINVAL};
    default:
      return {fault_kind::lasting, EIO};
  }
}

}  // namespace

curl_request::curl_request(std::shared_ptr<server_link> link, std::shared_ptr<transfer> work)
    : link_(std::move(link)),
      work_(std::move(work)),
      handle_(curl_.easy_init(), curl_.easy_cleanup),
      url_(link_->place.empty() ? link_->given_url : link_->place),
      skips_redirects_(!link_->place.empty()) {
  if (!handle_) throw std::bad_alloc();
}

template <class Value>
Value curl_request::info(CURLINFO which) const {
  Value value{};
  return curl_.easy_getinfo(handle(), which, &value) == CURLE_OK ? value : Value{};
}

std::string curl_request::header(const char* name) const {
  curl_header* found = nullptr;
  return curl_.easy_header(handle(), name, 0, CURLH_HEADER, -1, &found) == CURLHE_OK ? found->value
                                                                                     : "";
}

long curl_request::connection() const { return std::max(info<long>(CURLINFO_LOCAL_PORT), 0L); }

bool curl_request::prepare() {
  message_[0] = '\0';
  last_news_ = clock::now();
  has_begun_ = false;
  fault_.reset();
  const auto set = [&](CURLoption option, auto value) {
    const CURLcode result = curl_.easy_setopt(handle(), option, value);
    if (result != CURLE_OK && !fault_) fault_ = fault_of(result);
  };
  const url_settings& settings = link_->settings;
  const bool is_secure = url_parts::of(url_)->is_secure;
  set(CURLOPT_ERRORBUFFER, message_.data());
  set(CURLOPT_URL, url_.c_str());
  set(CURLOPT_PROTOCOLS_STR, "http,https");
  if (const auto& range = work_->range())
    set(CURLOPT_RANGE,
        (std::to_string(range->offset) + '-' + std::to_string(range->end() - 1)).c_str());
  set(CURLOPT_USERAGENT, (std::string("lzend/") + version()).c_str());
  set(CURLOPT_ACCEPT_ENCODING, "identity");
  set(CURLOPT_HTTP_CONTENT_DECODING, 0L);
  set(CURLOPT_NETRC, long{CURL_NETRC_OPTIONAL});
  set(CURLOPT_FILETIME, 1L);
  set(CURLOPT_WRITEFUNCTION, &on_bytes);
  set(CURLOPT_WRITEDATA, static_cast<void*>(this));
  set(CURLOPT_SOCKOPTFUNCTION, &close_on_exec);
  set(CURLOPT_BUFFERSIZE, long{64 * kibibyte});
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_QUICK_EXIT, 1L);  // A search for a host's address is not waited for once given up.
  set(CURLOPT_CONNECTTIMEOUT, long{settings.timeout.count()});
  if (link_->last_stall) {
    const auto age = std::chrono::floor<std::chrono::seconds>(last_news_ - *link_->last_stall);
    set(CURLOPT_MAXLIFETIME_CONN, std::max(long{age.count()}, 1L));
  }
  set(CURLOPT_PIPEWAIT, is_secure ? 1L : 0L);
  if (!settings.authority_file.empty()) set(CURLOPT_CAINFO, settings.authority_file.c_str());
  if (!settings.authority_directory.empty()) {
    set(CURLOPT_CAPATH, settings.authority_directory.c_str());
  } else if (const char* bundle = info<const char*>(CURLINFO_CAINFO);
             !settings.authority_file.empty() || (bundle != nullptr && access(bundle, R_OK) == 0)) {
    // Beside a directory, the bundle would be parsed and held for each connection. Not every TLS
    // library has this option.
    curl_.easy_setopt(handle(), CURLOPT_CAPATH, nullptr);
  }
  return !fault_;
}

std::size_t curl_request::on_bytes(char* bytes, std::size_t size, std::size_t count, void* self) {
  curl_request& own = *static_cast<curl_request*>(self);
  own.last_news_ = clock::now();
  try {
    own.pass_on({bytes, size * count});
    return own.fault_ ? CURL_WRITEFUNC_ERROR : size * count;
  } catch (const std::bad_alloc&) {
    return CURL_WRITEFUNC_ERROR;
  }
}

void curl_request::pass_on(std::string_view bytes) {
  if (fault_) return;
  if (is_redirect(status())) {
    if ((ignored_ += bytes.size()) > mebibyte)
      fault_ = {fault_kind::lasting, "the server sends a redirect of over 1 MiB"};
    return;
  }
  if (!std::exchange(has_begun_, true)) fault_ = begin_answer();
  if (!fault_ && !bytes.empty()) fault_ = work_->take(bytes);
}

maybe_fault curl_request::begin_answer() {
  if (status() != 200 && status() != 206) {
    transfer_fault fault = transfer_fault::of_status(status(), "the server");
    fault.pause = std::chrono::seconds(info<curl_off_t>(CURLINFO_RETRY_AFTER));
    return fault;
  }
  http_answer answer;
  answer.tag = header("ETag");
  if (const auto time = info<curl_off_t>(CURLINFO_FILETIME_T); time >= 0) answer.modified = time;
  if (const auto size = info<curl_off_t>(CURLINFO_CONTENT_LENGTH_DOWNLOAD_T); size >= 0)
    answer.file_size = size;
  // Some servers send a range with the status 200.
  if (const std::string range = header("Content-Range");
      (status() == 206 || !range.empty()) && !answer.read_content_range(range)) {
    return {{fault_kind::lasting, "the server answers with an impossible Content-Range, '" +
                                      printable(range.substr(0, cache_line)) + "'"}};
  }
  return work_->begin(answer);
}

// As in curl, the login of the given URL goes only to its own scheme, host and port.
maybe_fault curl_request::follow_redirect() {
  const auto refuse = [](const std::string& how) {
    return transfer_fault{fault_kind::lasting, "the server redirects " + how};
  };
  const char* const target = info<const char*>(CURLINFO_REDIRECT_URL);
  if (target == nullptr) return refuse("without saying where to");
  std::string next = target;
  const std::optional<url_parts> parts = url_parts::of(next);
  if (!parts) return refuse("to another scheme than http or https, which is not followed");
  if (url_parts::of(url_)->is_secure && !parts->is_secure)
    return refuse("from https to http, which is not followed");
  if (++redirects_ > most_redirects)
    return refuse("more than " + std::to_string(most_redirects) + " times");
  if (const url_parts given = *url_parts::of(link_->given_url);
      parts->login.empty() && parts->origin() == given.origin())
    next.insert(parts->scheme.size(), given.login);
  url_ = std::move(next);
  return std::nullopt;
}

transfer_fault curl_request::fault_of(CURLcode result) const {
  if (const long tunnel = info<long>(CURLINFO_HTTP_CONNECTCODE); tunnel >= 400) {
    return transfer_fault::of_status(static_cast<int>(tunnel), "the proxy");
  }
  const auto [nature, number] = nature_of(result);
  if (result == CURLE_OPERATION_TIMEDOUT) {
    return {nature,
            "nothing has come from the server for " +
                std::to_string(link_->settings.timeout.count()) + " s",
            number};
  }
  if (result == CURLE_URL_MALFORMAT && redirects_ == 0) {
    return {nature, "is no valid URL; write a space, and any of @/?# in a password, as %XX",
            number};
  }
  // The longer message may quote a URL, such as a proxy's with its password.
  const std::string_view longer = message_.data();
  const bool is_safe = !longer.empty() && longer.find_first_of("@?") == std::string_view::npos;
  return {nature, printable(is_safe ? longer : curl_.easy_strerror(result)), number};
}

bool curl_request::goes_on_after(CURLcode result) {
  if (result == CURLE_OPERATION_TIMEDOUT) link_->last_stall = clock::now();
  if (status() >= 400) pass_on({});  // It tells more than a body that never came.
  if (!fault_ && result != CURLE_OK) fault_ = fault_of(result);
  if (!fault_ && is_redirect(status())) {
    fault_ = follow_redirect();
    if (!fault_) return true;
  }
  pass_on({});  // An answer with no body has not begun yet.
  if (!fault_) fault_ = work_->end();
  if (!fault_) {
    if (redirects_ != 0) link_->place = url_;
    if (info<long>(CURLINFO_HTTP_VERSION) >= CURL_HTTP_VERSION_2_0) link_->note_multiplexing();
    return false;
  }
  // A redirect may have led to a signed URL that has expired since, or to a mirror that has gone.
  if (skips_redirects_ && link_->place == url_) link_->place.clear();
  if (std::exchange(skips_redirects_, false) && fault_->nature == fault_kind::lasting &&
      fault_->status != 0) {
    url_ = link_->given_url;
    return true;
  }
  if (url_ != link_->given_url)
    fault_->text += " (after a redirect to " + printable(url_parts::of(url_)->origin()) + ")";
  return false;
}

}  // namespace lzend::detail
