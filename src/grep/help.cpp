#include "grep/options.hpp"

namespace lzend::grep {

const char* help_text() {
  return R"(Usage: lzendgrep [OPTION]... PATTERN [ARCHIVE]...
Print what grep -r would print on the files in lzend archives, and on those
inside their tar members. With no ARCHIVE, or for -, read standard input.
An ARCHIVE may be an http:// or https:// URL.
Plain files, and those of gzip, bzip2, xz and zstd, are searched too.

Patterns:
  -G, --basic-regexp        basic regular expressions (the default)
  -E, --extended-regexp     extended ones
  -F, --fixed-strings       strings
  -P, --perl-regexp         Perl's
  -e, --regexp PATTERN      a pattern (repeatable)
  -f, --file FILE           a pattern on each line of FILE
  -i, --ignore-case         -w, --word-regexp         -x, --line-regexp
  -v, --invert-match        select the lines that do not match

What to print:
  -c, --count               how many lines each file has
  -l, --files-with-matches  -L, --files-without-match
  -o, --only-matching       only the parts that match
  -q, --quiet               nothing; stop at the first line
  -m, --max-count N         stop after N lines of each file
  -s, --no-messages         no word of archives that cannot be opened
      --changes             a line only in the version where it appears (+)
                            or goes (-)
  -n, --line-number         -b, --byte-offset
  -H, --with-filename       -h, --no-filename         -Z, --null
  -A, --after-context N     -B, --before-context N    -C, --context N
      --color[=WHEN]        always, never or auto
      --json                a JSON object on a line for each result

What to search:
      --member PATTERN      only these members or files, as for lzend -x
      --base ARCHIVE        the base of an increment (repeatable)
      --no-inside           take a tar as bytes
      --include GLOB        --exclude GLOB            --exclude-dir GLOB
  -a, --text                take binary files as text
  -I                        skip binary files

  -M, --memory SIZE         bound the peak memory (75% of what is allowed)
      --no-spool            keep nothing in a temporary file
      --threads N           0, the default, is all cores
      --help                -V, --version

Exit status: 0 if a line is selected, 1 if none is, 2 after trouble.

Examples:
  lzendgrep -n kmem_cache_zalloc linux.lzend
  lzendgrep --changes '^SUBLEVEL' --include Makefile linux.lzend
)";
}

}  // namespace lzend::grep
