#include "base/access_rights.hpp"

#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <lzend/error.hpp>
#include <lzend/file.hpp>
#include <lzend/text.hpp>

#include <filesystem>
#include <optional>

#include "base/system.hpp"

namespace lzend {
namespace detail {
namespace {

constexpr const char* acl_name = "system.posix_acl_access";
/// Linux allows no more for a value, nor for the list of names.
constexpr u64 largest_attribute = 64 * kibibyte;

std::optional<std::string> attribute_of(int file, const char* name) {
  std::string value(largest_attribute, '\0');
  const ssize_t size = fgetxattr(file, name, value.data(), value.size());
  if (size < 0) return std::nullopt;
  value.resize(static_cast<u64>(size));
  return value;
}

/// Sets it, or removes it.
bool copy_attribute(int from, int to, const char* name) {
  const auto value = attribute_of(from, name);
  if (value == attribute_of(to, name)) return true;
  return (value ? fsetxattr(to, name, value->data(), value->size(), 0) : fremovexattr(to, name)) ==
         0;
}

struct stat status_of(int file) {
  struct stat status {};
  if (fstat(file, &status) != 0) throw_system_error("");
  return status;
}

/// As far as the process may: only root can give a file away.
struct stat copy_owner(const struct stat& source, int to) {
  if (fchown(to, source.st_uid, source.st_gid) != 0) {
    [[maybe_unused]] const int ignored = fchown(to, static_cast<uid_t>(-1), source.st_gid);
  }
  return status_of(to);
}

/// As `plain_mode`, but those who may enter a directory count as its readers and writers.
unsigned readers_mode(int file) {
  const unsigned mode = plain_mode(file);
  return S_ISDIR(status_of(file).st_mode) ? (mode & 0111) * 6 : mode;
}

}  // namespace

void copy_access_exactly(int old_file, int new_file) {
  const auto refuse = [](const std::string& what) {
    throw error(errc::io, "a new file could not have the archive's " + what + "; it is unchanged",
                std::make_error_code(std::errc::operation_not_permitted));
  };
  const struct stat source = status_of(old_file);
  const struct stat got = copy_owner(source, new_file);
  // An owner or a group makes no difference if it has the same rights as everybody else.
  const mode_t mode = source.st_mode & 07777;
  const bool group_matters = attribute_of(old_file, acl_name) || (mode >> 3 & 6) != (mode & 6);
  if (got.st_uid != source.st_uid && (group_matters || (mode >> 6 & 6) != (mode & 6)))
    refuse("owner");
  if (got.st_gid != source.st_gid && group_matters) refuse("group");

  std::string names(largest_attribute, '\0');
  names.resize(
      static_cast<u64>(std::max<ssize_t>(flistxattr(old_file, names.data(), names.size()), 0)));
  for (u64 at = 0; at < names.size(); at = names.find('\0', at) + 1) {
    const std::string name = &names[at];
    // The kernel's own signatures of the content would be wrong for the new one.
    if (name == acl_name || name == "security.ima" || name == "security.evm") continue;
    if (!copy_attribute(old_file, new_file, name.c_str())) refuse("attribute " + printable(name));
  }
  if (!copy_attribute(old_file, new_file, acl_name)) refuse("ACL");
  fchmod(new_file, got.st_uid == source.st_uid ? mode : mode & 0777);
  if ((status_of(new_file).st_mode & 0777) != (mode & 0777)) refuse("mode");
}

}  // namespace detail

// An ACL is a version, and then 8 bytes for each entry: a tag, the rights, and an id.
unsigned plain_mode(int descriptor) {
  constexpr char named_user = 2;
  constexpr char owning_group = 4;
  constexpr char named_group = 8;
  const unsigned mode = detail::status_of(descriptor).st_mode & 0777;
  const std::string acl = detail::attribute_of(descriptor, detail::acl_name).value_or("");
  const unsigned mask = mode >> 3 & 7;
  unsigned group = mask;
  unsigned others = mode & 7;
  for (std::size_t at = 4; at + 8 <= acl.size(); at += 8) {
    const unsigned rights = static_cast<unsigned char>(acl[at + 2]) & mask;
    if (acl[at] == owning_group || acl[at] == named_user) group &= rights;
    if (acl[at] == named_user || acl[at] == named_group) others &= rights;
  }
  return (mode & 0700) | group << 3 | others;
}

unsigned mode_for_copy(int descriptor, const std::string& directory) {
  const struct stat source = detail::status_of(descriptor);
  unsigned mode = detail::readers_mode(descriptor);
  // A directory that is yet to be made takes after the one above it.
  struct stat place {};
  std::filesystem::path nearest = directory;
  while (stat((nearest / ".").c_str(), &place) != 0 && nearest.has_relative_path())
    nearest = nearest.parent_path();
  const gid_t group = (place.st_mode & S_ISGID) != 0 ? place.st_gid : getegid();
  const unsigned shared = mode >> 3 & mode & 7;
  if (group != source.st_gid) mode = (mode & 0700) | shared << 3 | shared;
  // Those whom an inherited ACL names get up to the group's bits.
  if (getxattr((nearest / ".").c_str(), "system.posix_acl_default", nullptr, 0) > 0 &&
      (shared & 4) == 0)
    mode &= 0707;
  return mode;
}

bool has_more_readers(int copy, int original) {
  using detail::acl_name;
  const unsigned allowed = detail::readers_mode(original) & 044;
  if (allowed == 044) return false;
  const struct stat own = detail::status_of(copy);
  const struct stat source = detail::status_of(original);
  if (own.st_uid != source.st_uid && own.st_uid != geteuid() && own.st_uid != 0) return true;
  const auto acl = detail::attribute_of(copy, acl_name);
  const unsigned given = own.st_mode & 044;
  if (own.st_gid == source.st_gid && acl == detail::attribute_of(original, acl_name))
    return (given & ~(S_ISDIR(source.st_mode) ? allowed : source.st_mode)) != 0;
  return (given & ~(own.st_gid == source.st_gid && !acl ? allowed : 0U)) != 0;
}

// As in xz, failing to copy an owner is no fault. Some file systems have no modes.
void copy_access(int from, int to) {
  const struct stat source = detail::status_of(from);
  const mode_t own_rights = S_ISDIR(source.st_mode) ? 0700 : 0;
  const bool same_group = detail::copy_owner(source, to).st_gid == source.st_gid;
  if (same_group && detail::copy_attribute(from, to, detail::acl_name)) {
    fchmod(to, (source.st_mode & 0777) | own_rights);
    return;
  }
  // Another group must not gain what only the source's had.
  const mode_t mode = plain_mode(from);
  const mode_t shared = mode >> 3 & mode & 7;
  fremovexattr(to, detail::acl_name);
  fchmod(to, (same_group ? mode : (mode & 0700) | shared << 3 | shared) | own_rights);
}

}  // namespace lzend
