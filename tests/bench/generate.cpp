// Writes a synthetic input to standard output. The same arguments always give the same bytes.
//
//   generate genome BYTES [BASE_BYTES]   copies of a random base, each with 0.01% of it mutated
//   generate family BYTES BASE_BYTES     the same, but each from a random earlier one, with indels
//   generate period BYTES PERIOD         a random word over and over; period 0 is zeros
//   generate runs BYTES                  a b aa b aaa b ...
//   generate fibonacci BYTES
//   generate random BYTES
//
// With OFFSET in the environment, a genome starts at that offset.
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <random>
#include <string>
#include <string_view>
#include <vector>

namespace {

using u64 = std::uint64_t;

constexpr u64 piece_size = u64{1} << 18;
constexpr u64 bases_a_mutation = 10'000;
constexpr std::string_view bases = "ACGT";

/// Writes until it has written its share.
class bounded_output {
 public:
  explicit bounded_output(u64 bytes) : left_(bytes) {}

  [[nodiscard]] bool wants_more() const { return left_ != 0; }
  void put(std::string_view bytes) {
    const u64 size = std::min<u64>(bytes.size(), left_);
    left_ = std::fwrite(bytes.data(), 1, size, stdout) == size ? left_ - size : 0;
  }

 private:
  u64 left_;
};

std::string random_bytes(std::mt19937_64& random, u64 size) {
  std::string bytes(size, '\0');
  for (char& byte : bytes) byte = static_cast<char>(random());
  return bytes;
}

void genome(bounded_output& out, u64 base_size, u64 offset) {
  std::mt19937_64 random(14);
  std::string text = random_bytes(random, base_size);
  for (char& byte : text) byte = bases[static_cast<unsigned char>(byte) % 4];
  for (u64 copy = offset / base_size; out.wants_more(); ++copy, offset = 0) {
    random.seed(copy);
    std::vector<std::pair<u64, char>> undo;
    for (u64 i = 0; i < base_size / bases_a_mutation; ++i) {
      const u64 at = random() % base_size;
      undo.emplace_back(at, text[at]);
      text[at] = bases[(bases.find(text[at]) + 1 + random() % 3) % 4];
    }
    out.put(std::string_view(text).substr(offset % base_size));
    for (; !undo.empty(); undo.pop_back()) text[undo.back().first] = undo.back().second;
  }
}

/// Turns a version into its child `number`.
void mutate(std::string& text, u64 number) {
  std::mt19937_64 random(number);
  std::vector<u64> places(text.size() / bases_a_mutation);
  for (u64& place : places) place = random() % text.size();
  std::sort(places.begin(), places.end());
  std::string child;
  u64 done = 0;
  for (const u64 place : places) {
    if (place < done) continue;
    child.append(text, done, place - done);
    const u64 kind = random() % 8;  // An insertion, a deletion, or else another base.
    if (kind != 1) child += bases[(bases.find(text[place]) + 1 + random() % 3) % 4];
    done = place + (kind == 0 ? 0 : 1);
  }
  text = child.append(text, done);
}

// A version is made again from its line of ancestors, which is short.
void family(bounded_output& out, u64 base_size) {
  std::mt19937_64 random(14);
  std::string base = random_bytes(random, base_size);
  for (char& byte : base) byte = bases[static_cast<unsigned char>(byte) % 4];
  for (std::vector<u64> parents{0}; out.wants_more();
       parents.push_back(random() % parents.size())) {
    std::vector<u64> line;
    for (u64 number = parents.size() - 1; number != 0; number = parents[number])
      line.push_back(number);
    std::string text = base;
    for (; !line.empty(); line.pop_back()) mutate(text, line.back());
    out.put(text);
  }
}

void periodic(bounded_output& out, u64 period) {
  std::mt19937_64 random(period);
  std::string text = period == 0 ? std::string(1, '\0') : random_bytes(random, period);
  while (text.size() < piece_size) text += text;
  while (out.wants_more()) out.put(text);
}

// Putting two consecutive Fibonacci words in the place of a and b gives the same infinite word.
void fibonacci(bounded_output& out) {
  std::string shorter = "a";
  std::string longer = "ab";
  while (longer.size() < 8 * piece_size) {
    shorter.insert(0, longer);
    shorter.swap(longer);
  }
  for (const char letter : longer) {
    if (out.wants_more()) out.put(letter == 'a' ? longer : shorter);
  }
}

bool generate(const std::vector<std::string>& words) {
  if (words.size() < 2) return false;
  bounded_output out(std::stoull(words[1]));
  if (words[0] == "genome") {
    const char* offset = std::getenv("OFFSET");
    genome(out, words.size() > 2 ? std::stoull(words[2]) : 100'000'000,
           offset != nullptr ? std::stoull(offset) : 0);
  } else if (words[0] == "family" && words.size() > 2) {
    family(out, std::stoull(words[2]));
  } else if (words[0] == "period" && words.size() > 2) {
    periodic(out, std::stoull(words[2]));
  } else if (words[0] == "runs") {
    for (std::string run = "ab"; out.wants_more(); run.insert(0, 1, 'a')) out.put(run);
  } else if (words[0] == "fibonacci") {
    fibonacci(out);
  } else if (words[0] == "random") {
    for (std::mt19937_64 random(14); out.wants_more();) out.put(random_bytes(random, piece_size));
  } else {
    return false;
  }
  return true;
}

}  // namespace

int main(int argc, char** argv) {
  if (!generate({argv + 1, argv + argc})) {
    std::cerr << "usage: generate genome|family|period|runs|fibonacci|random BYTES [PARAMETER]\n";
    return 1;
  }
  return std::fflush(stdout) != 0 || std::ferror(stdout) != 0 ? 1 : 0;
}
