// Passes every struct of release 2.0 to the library and back, with its last field set, so that a
// changed layout shows. Frozen.
#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/filtering_stream.hpp>
#include <iostream>
#include <lzend/iostreams.hpp>

namespace {

void require(bool condition, const char* claim) {
  if (!condition) throw std::runtime_error(claim);
}

}  // namespace

int main() {
  std::string text;
  for (int i = 0; i < 100; ++i) text += std::string(60, static_cast<char>('A' + i % 7)) + '\n';
  const auto into = [](std::string& out) { return [&out](std::string_view part) { out += part; }; };

  lzend::append_options appending;
  appending.parsing.level = 3;
  appending.parsing.unwrap = false;
  appending.on_old_text = [](std::uint64_t /*bytes*/) {};
  for (const char* name : {"a", "b"}) {
    lzend::archive_appender appender("interface.lzend", appending);
    appender.write(text);
    appender.add_member(name, text.size());
    appender.finish();
  }
  const lzend::archive source("interface.lzend", {0, nullptr, 2});
  const lzend::archive_info info = source.info();
  require(info.level == 3 && !info.unwrapped && !info.torn_at, "archive_info");
  require(info.members.at(1).name == "b" && source.find("b").offset == text.size(), "member");
  require(source.begin()->byte == 'A', "phrase_iterator");

  std::string bytes;
  std::uint64_t progress = 0;
  lzend::rewrite_options rewriting;
  rewriting.parse_again = lzend::parser_options{};
  rewriting.on_progress = [&](std::uint64_t done, const auto& /*tally*/) { progress = done; };
  source.rewrite(into(bytes), rewriting);
  require(progress == 2 * text.size(), "rewrite_options");

  std::string back;
  lzend::decoder_options decoding;
  decoding.on_tally = [&](const lzend::phrase_tally& tally) { progress = tally.phrases; };
  lzend::make_decoder(decoding)->pump(bytes, true, into(back));
  require(back == text + text && progress == lzend::archive::from_bytes(bytes).info().phrases,
          "decoder_options");

  std::string warning;
  lzend::source_options reading;
  reading.on_warning = [&](const std::string& words) { warning = words; };
  const std::string empty_gzip = std::string("\x1F\x8B\x08\0\0\0\0\0\0\x03\x03", 11).append(9, 0);
  lzend::make_source_decoder(lzend::compression::gzip, reading)
      ->pump(empty_gzip + "more", true, into(back));
  require(!warning.empty(), "source_options");

  bytes.clear();
  lzend::compressor filter;
  filter.add_member("c", text.size());
  boost::iostreams::filtering_ostream chain(filter | boost::iostreams::back_inserter(bytes));
  chain << text;
  lzend::close_chain(chain);
  require(lzend::archive::from_bytes(bytes).find("c").size == text.size(), "compressor");

  lzend::pending_file file("interface.copy");
  lzend::write_fully(file.descriptor(), bytes);
  file.commit(true);
  require(lzend::archive("interface.copy").read(0, text.size()) == text, "pending_file");
  std::cout << "all hold\n";
}
