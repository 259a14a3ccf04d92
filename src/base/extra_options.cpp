#include <lzend/extra_options.hpp>

namespace lzend {

struct extra_options::values {
  exclusion excluded;
  flaw_callback on_flaw;
  failure_callback on_spool_failure;
  fault_callback on_fault;
  base_list bases;
  fault_callback on_torn_append;
  warning_callback on_warning;
  warning_callback on_notice;
  std::stop_token stop_token;
  int output_file = -1;
  bool may_spool = true;
  bool may_lack_base = false;
  bool in_place = false;
  bool originals = false;
};

const extra_options::values& extra_options::get() const {
  static const values defaults;
  return values_ ? *values_ : defaults;
}

// Copies share their values, so a change is made to new ones.
extra_options::values& extra_options::change() {
  const auto own = std::make_shared<values>(get());
  values_ = own;
  return *own;
}

extra_options& extra_options::set_excluded(exclusion paths) {
  change().excluded = std::move(paths);
  return *this;
}
const exclusion& extra_options::excluded() const { return get().excluded; }

extra_options& extra_options::set_on_flaw(flaw_callback tell) {
  change().on_flaw = std::move(tell);
  return *this;
}
const extra_options::flaw_callback& extra_options::on_flaw() const { return get().on_flaw; }

extra_options& extra_options::set_may_spool(bool allowed) {
  change().may_spool = allowed;
  return *this;
}
bool extra_options::may_spool() const { return get().may_spool; }

extra_options& extra_options::set_on_spool_failure(failure_callback tell) {
  change().on_spool_failure = std::move(tell);
  return *this;
}
const extra_options::failure_callback& extra_options::on_spool_failure() const {
  return get().on_spool_failure;
}

extra_options& extra_options::set_output_file(int descriptor) {
  change().output_file = descriptor;
  return *this;
}
int extra_options::output_file() const { return get().output_file; }

extra_options& extra_options::set_on_fault(fault_callback tell) {
  change().on_fault = std::move(tell);
  return *this;
}
const extra_options::fault_callback& extra_options::on_fault() const { return get().on_fault; }

extra_options& extra_options::set_bases(base_list bases) {
  change().bases = std::move(bases);
  return *this;
}
const base_list& extra_options::bases() const { return get().bases; }

extra_options& extra_options::set_may_lack_base(bool allowed) {
  change().may_lack_base = allowed;
  return *this;
}
bool extra_options::may_lack_base() const { return get().may_lack_base; }

extra_options& extra_options::set_on_torn_append(fault_callback tell) {
  change().on_torn_append = std::move(tell);
  return *this;
}
const extra_options::fault_callback& extra_options::on_torn_append() const {
  return get().on_torn_append;
}

extra_options& extra_options::set_in_place(bool wanted) {
  change().in_place = wanted;
  return *this;
}
bool extra_options::in_place() const { return get().in_place; }

extra_options& extra_options::set_on_warning(warning_callback tell) {
  change().on_warning = std::move(tell);
  return *this;
}
const warning_callback& extra_options::on_warning() const { return get().on_warning; }

extra_options& extra_options::set_originals(bool wanted) {
  change().originals = wanted;
  return *this;
}
bool extra_options::originals() const { return get().originals; }

extra_options& extra_options::set_on_notice(warning_callback tell) {
  change().on_notice = std::move(tell);
  return *this;
}
const warning_callback& extra_options::on_notice() const { return get().on_notice; }

extra_options& extra_options::set_stop_token(std::stop_token token) {
  change().stop_token = std::move(token);
  return *this;
}
const std::stop_token& extra_options::stop_token() const { return get().stop_token; }

}  // namespace lzend
