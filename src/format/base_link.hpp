// How an increment names its base, as lzend(5) specifies it.
#pragma once

#include <lzend/base.hpp>

#include <optional>

#include "format/block.hpp"

namespace lzend::detail {

/// The place in a base's frame from which an increment goes on. It is where that frame once ended.
struct base_point {
  // What the frame has before it, with what it has from bases of its own.
  u64 text = 0;
  u64 literals = 0;
  u64 sequences = 0;
  /// How many checks of the text the base itself has up to there.
  u64 checks = 0;
  /// Where the groups start that an append to the base may code again.
  u64 settled = 0;
  u64 id = 0;

  void put(std::string& out) const;
  static base_point read(field_reader& fields);
  bool operator==(const base_point&) const = default;
};

struct base_link {
  static constexpr u64 longest_name = 255;

  base_point point;
  /// A hint for people. Nothing is ever opened by it.
  std::string name = {};

  [[nodiscard]] wanted_base wanted(bool is_given = false) const {
    return {name, point.id, is_given};
  }

  /// Of the block that repeats the header's link, and adds the name.
  [[nodiscard]] std::string payload() const;
  /// Nothing for another block: another program may have used its letter.
  static std::optional<base_link> of(const block& from);
  /// Takes the name from a block, if that is a link to the same point.
  void take_name(const block& from);
};

}  // namespace lzend::detail
