#include "mount/messages.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

#include <lzend/error.hpp>
#include <lzend/file.hpp>

namespace lzend::mount {
namespace {

// They change only while there is one thread.
int message_descriptor = STDERR_FILENO;
bool in_background = false;

}  // namespace

void say(const std::string& message) {
  if (in_background) syslog(LOG_ERR, "%s", message.c_str());
  try {
    if (message_descriptor >= 0) write_fully(message_descriptor, "lzend-mount: " + message + '\n');
  } catch (const error&) {
    return;  // There is nowhere left to say so.
  }
}

void prepare_for_background() {
  struct stat status {};
  const bool kept =
      isatty(STDERR_FILENO) == 1 || (fstat(STDERR_FILENO, &status) == 0 && S_ISREG(status.st_mode));
  message_descriptor = kept ? fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 3) : -1;
  openlog("lzend-mount", LOG_PID, LOG_USER);
  in_background = true;
}

}  // namespace lzend::mount
