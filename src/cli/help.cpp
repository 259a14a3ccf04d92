#include "options.hpp"

namespace lzend::cli {

const char* help_text() {
  return R"(Usage: lzend [OPTION]... [FILE]...
Compress FILEs by their LZ-End parsing, or read any part of such an archive.
With no FILE, or when FILE is -, read standard input.

What to do (the default is to compress FILE to FILE.lzend):
  -z, --compress         compress
  -d, --decompress       decompress; members come back to back
  -t, --test             check archives
  -l, --list             show sizes and members; with --json, for scripts
      --member NAME      write one member (repeatable)
      --range OFFSET:LENGTH
                         write a range of the text, or of the one member
                         (repeatable)
      --verify           compare: lzend --verify ORIGINAL ARCHIVE
      --convert          rewrite an archive in --format, without parsing again

Input:
      --from-gzip, --from-bzip2, --from-xz, --from-zstd
                         decompress the input on the fly
      --from-auto        the same by magic bytes; plain input passes through
      --files-from LIST  read file names from LIST (- for standard input)
      --null             names in LIST end with NUL, not newline

Output:
  -c, --stdout           write to standard output
  -o, --output FILE      write to FILE; with -c or -o, all inputs go into one
                         archive as named members
  -f, --force            overwrite files; allow terminals and symbolic links
  -k, --keep             keep the input (the default)
      --rm               remove the input once the output is safely on disk
      --format FORMAT    lzend (default), toolkit or tsv
      --int-size N       bytes in an integer of the toolkit format: 4 to 8 (5)

Parsing:
      --limit SIZE       the longest phrase (8Mi), or none
      --engine ENGINE    leap (default), or phased: the paper's algorithm
      --fast             quicker and a little larger; not the greedy parsing
  -M, --memory SIZE      bound the peak memory (75% of what is allowed)
  -T, --threads N        1 keeps reading and parsing on one thread

Messages:
  -q, --quiet            no warnings or progress; twice, no errors either
  -v, --verbose          a line for each file
      --stats[=json]     a summary on standard error
  -h, --help             show this help
  -V, --version          show the version

A SIZE may end in K, M, G, T (powers of 1000) or Ki, Mi, Gi, Ti (of 1024).
Exit status: 0 on success, 1 after an error, 2 after a warning.

Examples:
  zcat x.gz | lzend - > x.lzend
  lzend --from-xz linux-*.tar.xz -o linux.lzend
  lzend --member linux-6.1.176-1.tar linux.lzend | tar t
  lzend --range 3Gi:4Ki linux.lzend
)";
}

}  // namespace lzend::cli
