#include "tasks.hpp"
#include "units.hpp"

namespace lzend::cli {
namespace {

const char* name_of(parsing kind) {
  if (kind == parsing::greedy) return "greedy";
  if (kind == parsing::packed) return "packed";
  return kind == parsing::fast ? "fast" : "unknown";
}

const char* format_of(const archive_info& info) {
  return info.format == format::toolkit ? "toolkit" : "lzend";
}

std::string ratio_of(const archive_info& info) {
  return with_decimals(static_cast<double>(info.text_size) / static_cast<double>(info.file_size),
                       3);
}

std::string right_aligned(const std::string& text) {
  constexpr std::size_t width = 15;
  return std::string(width - std::min(text.size(), width - 1), ' ') + text;
}

std::string as_table(const std::string& name, const archive_info& info, std::uint64_t memory) {
  std::string out = name + '\n';
  const auto row = [&](std::string label, const std::string& value) {
    label.resize(14, ' ');
    out += "  " + label + value + '\n';
  };
  const auto size = [](std::uint64_t bytes) {
    return std::to_string(bytes) + " bytes (" + readable_size(bytes) + ")";
  };
  const char* unlimited = info.parsing == parsing::unknown ? "unknown" : "none";
  row("format", format_of(info));
  row("uncompressed", size(info.text_size));
  row("compressed", size(info.file_size));
  row("ratio", ratio_of(info));
  row("phrases", std::to_string(info.phrases));
  row("limit", info.limit == no_limit ? unlimited : size(info.limit));
  row("parsing", name_of(info.parsing));
  if (info.level != 0) {
    row("level", std::to_string(info.level));
    row("unwrapped", info.unwrapped ? "yes" : "no");
  }
  row("frames", std::to_string(info.frames));
  row("decode memory", std::to_string((memory + mebibyte - 1) / mebibyte) + " MiB");
  row("members", std::to_string(info.members.size()));
  if (!info.members.empty()) out += right_aligned("offset") + right_aligned("size") + "  name\n";
  for (const member& next : info.members) {
    out += right_aligned(std::to_string(next.offset)) + right_aligned(std::to_string(next.size)) +
           "  " + printable(next.name) + '\n';
  }
  return out;
}

std::string as_json(const std::string& path, const archive_info& info, std::uint64_t memory) {
  std::string out = "{\"file\": " + json_string(path);
  const auto field = [&](const char* key, const std::string& value) {
    out += ", " + json_string(key) + ": " + value;
  };
  field("format", json_string(format_of(info)));
  field("uncompressed_bytes", std::to_string(info.text_size));
  field("compressed_bytes", std::to_string(info.file_size));
  field("ratio", ratio_of(info));
  field("phrases", std::to_string(info.phrases));
  field("limit", info.limit == no_limit ? "null" : std::to_string(info.limit));
  field("parsing", json_string(name_of(info.parsing)));
  if (info.level != 0) {
    field("level", std::to_string(info.level));
    field("unwrapped", info.unwrapped ? "true" : "false");
  }
  field("frames", std::to_string(info.frames));
  field("decode_memory_bytes", std::to_string(memory));
  field("members", "[");
  for (const member& next : info.members) {
    out += (out.back() == '[' ? "{\"name\": " : ", {\"name\": ") + json_string(next.name);
    field("offset", std::to_string(next.offset));
    field("size", std::to_string(next.size));
    out += '}';
  }
  return out + "]}\n";
}

}  // namespace

void list(command& run) {
  for (const std::string& path : run.inputs()) {
    run_to_stdout(run, path, [&](task& /*job*/, output& out) {
      input file(path, run.done().read);
      const archive source = run.open_archive(file);
      run.done().add(source.info());
      const std::uint64_t memory = run.process_memory(source.info().decode_memory);
      out.write(run.settings().json ? as_json(path, source.info(), memory)
                                    : as_table(file.name(), source.info(), memory));
    });
  }
}

}  // namespace lzend::cli
