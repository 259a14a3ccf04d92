#include "remote/whole_download.hpp"

#include <lzend/error.hpp>

#include <utility>

#include "base/system.hpp"
#include "storage/file_storage.hpp"
#include "storage/memory_storage.hpp"

namespace lzend::detail {
namespace {

class whole_transfer final : public transfer {
 public:
  whole_transfer(std::optional<file_version> known, u64 memory, bool may_spool)
      : transfer(std::nullopt), known_(std::move(known)), memory_(memory), may_spool_(may_spool) {}

  maybe_fault begin(const http_answer& answer) override {
    if (answer.range && answer.range->size != answer.file_size)
      return {
          {transfer_fault::kind::lasting, "the server answers with a range when asked for all"}};
    answer_ = answer;
    if (answer.file_size.value_or(0) > memory_) {
      if (maybe_fault refusal = spool({})) return refusal;
    } else {
      held_.reserve(answer.file_size.value_or(memory_));
    }
    return known_ ? known_->compare(answer) : std::nullopt;
  }

  maybe_fault take(std::string_view bytes) override {
    received_ += bytes.size();
    if (file_.get() >= 0 || received_ > memory_) return spool(bytes);
    held_ += bytes;
    return std::nullopt;
  }

  maybe_fault end() override {
    const u64 promised = answer_.file_size.value_or(known_ ? known_->size : received_);
    if (received_ > promised) return transfer_fault::of_change("size");
    return received_ == promised ? maybe_fault() : short_answer(received_, promised);
  }

  whole_download result() {
    answer_.file_size = received_;
    if (file_.get() >= 0)
      return {std::make_shared<file_storage>(file_.get(), 0), file_version::of(answer_)};
    return {std::make_shared<memory_storage>(std::move(held_)), file_version::of(answer_)};
  }

 private:
  maybe_fault spool(std::string_view bytes) try {
    if (!may_spool_) {
      return {{transfer_fault::kind::lasting,
               "cannot be fetched in parts, and is too large to be held without a temporary file; "
               "allow one, or download it",
               EFBIG}};
    }
    if (file_.get() < 0) {
      file_.reset(open_nameless_file());
      if (file_.get() < 0) throw_nameless_file_error();
      write_nameless_file(file_.get(), held_);
      std::string().swap(held_);
    }
    write_nameless_file(file_.get(), bytes);
    return std::nullopt;
  } catch (const error& problem) {
    return {{transfer_fault::kind::lasting, problem.what(), problem.code().value()}};
  }

  std::optional<file_version> known_;
  u64 memory_;
  bool may_spool_;
  http_answer answer_;
  u64 received_ = 0;
  std::string held_;
  owned_descriptor file_;
};

}  // namespace

// Without ranges, each try has to start again.
whole_download download(remote_file& file, const std::optional<file_version>& known, u64 memory,
                        bool may_spool) {
  for (remote_file::patience tries(file);;) {
    const auto work = std::make_shared<whole_transfer>(known, memory, may_spool);
    const maybe_fault& fault = file.carry_out(work);
    if (!fault) return work->result();
    tries.bear(*fault);
  }
}

}  // namespace lzend::detail
