#include "remote/curl_library.hpp"

#include <dlfcn.h>

#include <lzend/error.hpp>
#include <lzend/text.hpp>

#include <string>

namespace lzend::detail {
namespace {

[[noreturn]] void refuse_curl(const std::string& cause) {
  throw error(errc::unsupported, "reading a URL needs libcurl 7.87 or later: " + cause);
}

// Debian gives the build with GnuTLS another name.
void* open_curl() {
  if (void* usual = dlopen("libcurl.so.4", RTLD_LAZY)) return usual;
  const std::string cause = printable(dlerror());
  if (void* other = dlopen("libcurl-gnutls.so.4", RTLD_LAZY)) return other;
  refuse_curl(cause);
}

curl_library load_curl() {
  void* const library = open_curl();
  const auto find = [&]<class Function>(Function& function, const char* name) {
    function = reinterpret_cast<Function>(dlsym(library, name));
    if (function == nullptr) refuse_curl(std::string("this one lacks ") + name);
  };
  decltype(&curl_global_init) global_init = nullptr;
  decltype(&curl_version_info) version_info = nullptr;
  find(global_init, "curl_global_init");
  find(version_info, "curl_version_info");
  if (global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) refuse_curl("this one fails to start");
  if (const auto* own = version_info(CURLVERSION_NOW);
      own->version_num < CURL_VERSION_BITS(7, 87, 0))
    refuse_curl(std::string("this is ") + own->version);
  curl_library all{};
  find(all.easy_init, "curl_easy_init");
  find(all.easy_cleanup, "curl_easy_cleanup");
  find(all.easy_setopt, "curl_easy_setopt");
  find(all.easy_getinfo, "curl_easy_getinfo");
  find(all.easy_header, "curl_easy_header");
  find(all.easy_strerror, "curl_easy_strerror");
  find(all.multi_init, "curl_multi_init");
  find(all.multi_cleanup, "curl_multi_cleanup");
  find(all.multi_setopt, "curl_multi_setopt");
  find(all.multi_add_handle, "curl_multi_add_handle");
  find(all.multi_remove_handle, "curl_multi_remove_handle");
  find(all.multi_perform, "curl_multi_perform");
  find(all.multi_poll, "curl_multi_poll");
  find(all.multi_wakeup, "curl_multi_wakeup");
  find(all.multi_info_read, "curl_multi_info_read");
  return all;
}

}  // namespace

const curl_library& curl_library::get() {
  static const curl_library loaded = load_curl();
  return loaded;
}

}  // namespace lzend::detail
