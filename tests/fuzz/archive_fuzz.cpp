#include "format/torn_append.hpp"
#include "fuzz/fuzz.hpp"
#include "storage/memory_storage.hpp"
#include "support/reseal.hpp"

namespace lzend::testing {
namespace {

/// A repair keeps all whole archives, and adds no more than the one that it completes.
void mend_torn_end(const std::string& bytes) {
  const detail::memory_storage file(bytes);
  detail::file_survey before;
  std::optional<detail::end_repair> repair;
  static_cast<void>(cause_of([&] {
    before = detail::survey(file);
    if (before.torn && before.torn->is_append)
      repair = detail::plan_repair(file, before.torn->offset);
  }));
  if (!repair) return;
  const detail::file_survey after =
      detail::survey(detail::memory_storage(bytes.substr(0, repair->offset) + repair->bytes));
  require(!after.torn &&
              after.archives.size() == before.archives.size() + (repair->bytes.empty() ? 0 : 1),
          "a whole file");
}

}  // namespace
}  // namespace lzend::testing

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace lzend::testing;
  const std::string bytes(data, data + size);
  const time_bound bound(size);
  compare_readers(bytes);
  compare_readers(reseal(bytes));
  lzend::testing::mend_torn_end({reinterpret_cast<const char*>(data), size});
  return 0;
}
