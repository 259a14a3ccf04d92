#include "storage/foreign_storage.hpp"

#include <lzend/error.hpp>
#include <lzend/url.hpp>

#include <algorithm>

namespace lzend::detail {
namespace {

[[noreturn]] void throw_read_error(const std::string& cause) {
  throw error(errc::io, "read error: " + cause, std::make_error_code(std::errc::io_error));
}

// A storage that lies in another archive may meet damage there, or pass that one's budget. Neither
// says anything about this archive.
template <class Call>
auto with_io_errors(Call call) try {
  return call();
} catch (const error& problem) {
  if (problem.cause() == errc::io && dynamic_cast<const data_error*>(&problem) == nullptr) throw;
  throw_read_error(problem.what());
}

}  // namespace

foreign_storage::foreign_storage(std::shared_ptr<const storage> own) : own_(std::move(own)) {
  if (!own_) throw error(errc::bad_argument, "the storage is null");
  size_ = with_io_errors([&] { return own_->size(); });
}

std::shared_ptr<const storage> foreign_storage::around(std::shared_ptr<const storage> bytes) {
  if (dynamic_cast<const foreign_storage*>(bytes.get()) != nullptr) return bytes;
  return std::make_shared<foreign_storage>(std::move(bytes));
}

std::size_t foreign_storage::read(u64 offset, char* buffer, std::size_t length) const {
  const u64 count = with_io_errors([&] { return own_->read(offset, buffer, length); });
  if (count != length) {
    throw_read_error("the storage gave " + std::to_string(count) + " of the " +
                     std::to_string(length) + " bytes at offset " + std::to_string(offset));
  }
  return count;
}

bool foreign_storage::is_remote(const storage& file) {
  const auto* guard = dynamic_cast<const foreign_storage*>(&file);
  return dynamic_cast<const url_storage*>(guard != nullptr ? guard->own_.get() : &file) != nullptr;
}

// A hint comes from an index, which may be damaged.
void foreign_storage::will_read(u64 offset, u64 length) const {
  if (offset < size_ && length != 0)
    with_io_errors([&] { own_->will_read(offset, std::min(length, size_ - offset)); });
}

}  // namespace lzend::detail
