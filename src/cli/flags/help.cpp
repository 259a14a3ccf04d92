#include "cli/flags/options.hpp"

namespace lzend::cli {

const char* help_text() {
  return R"(Usage: lzend [OPTION]... [FILE]...
Compress FILEs by an LZ-End parsing, or read any part of such an archive.
With no FILE, or when FILE is -, read standard input.

Parsing (give a level to store data, and none for the exact greedy parsing):
  -1 ... -9              from fastest to smallest; -3 and -6 suit most uses
      --best             -9
  -e, --extreme          a little smaller and slower; alone, it is -6e
      --no-unwrap        at a level, parse FASTA and base64 as they are
      --greedy           the exact parsing, which is the default
      --engine ENGINE    for it: leap (default), or phased, the paper's
      --fast             like it, but quicker and a little larger
      --limit SIZE       the longest phrase (8Mi), or none
  -M, --memory SIZE      bound the peak memory (75% of what is allowed)
      --no-spool         keep no blocks in a temporary file, even if an archive
                         that goes through a pipe does not fit that memory
  -T, --threads N        use N threads (0, the default: all cores)

What to do (the default is to compress FILE to FILE.lzend):
  -z, --compress         compress
  -d, --decompress       decompress; members come back to back
  -x, --extract          write files: lzend -x ARCHIVE [PATTERN]...
  -C, --directory DIR    below DIR; with -c, they go to standard output
  -t, --test             check archives, and name what damage has taken
  -l, --list             show sizes and members; with --json, for scripts
      --inside           with -l or -x, the files inside tar members; with -l,
                         the records of FASTA members too
      --member NAME      write one member, or a file inside one (repeatable);
                         with -l or -t, select by a PATTERN
      --range OFFSET:[LENGTH]
                         write a range of the text, or of the one member
                         (repeatable)
      --region NAME[:FROM[-TO]]
                         write bases, as samtools faidx does (repeatable)
      --region-file FILE the same for a region on each line
      --append           add the FILEs as members to the archive that -o names
      --in-place         write them at its end, and not a new file
      --base ARCHIVE     write an increment, which holds only what ARCHIVE
                         lacks, or read one (repeatable, for a chain)
      --delete           remove members: lzend --delete ARCHIVE PATTERN...
      --dry-run          only list them
      --salvage          save what is left: lzend --salvage DAMAGED -o NEW
      --convert          rewrite an archive at a level, with --greedy, or in
                         another --format
      --verify           compare: lzend --verify ORIGINAL ARCHIVE; with --member,
                         only that

Input:
      --from-gzip, --from-bzip2, --from-xz, --from-zstd
                         decompress the input on the fly
      --from-auto        the same by magic bytes; plain input passes through
      --originals        keep gzip files as their text and a small recipe, and
                         others as they are; with -x, --member, -d, -t, -l or
                         --verify, take the files as they came, bit for bit
  -r, --recursive        take the files in directories
      --exclude PATTERN  leave out what it matches, as tar does; with -x and
                         -l too (repeatable)
  -X, --exclude-from FILE
                         the same for a pattern on each line
      --ignore-failed-read
                         name a file that cannot be read, and store the rest
      --files-from LIST  read file names from LIST (- for standard input)
      --null             names in LIST end with NUL, not newline
      --name NAME        the member name of standard input
      --prefix TEXT      goes before the names of new members

Output:
  -c, --stdout           write to standard output
  -o, --output FILE      write to FILE; with -c or -o, all inputs go into one
                         archive as named members
  -S, --suffix SUFFIX    in place of .lzend
  -f, --force            overwrite files; allow terminals and symbolic links
  -k, --keep             keep the input (the default)
      --rm               remove the input once the output safely holds all of it
      --no-sparse        write zeros out, and leave no holes
      --format FORMAT    lzend (default), toolkit or tsv
      --int-size N       bytes in an integer of the toolkit format: 4 to 8 (5)

Messages:
  -q, --quiet            no warnings or progress; twice, no errors either
  -Q, --no-warn          warnings do not change the exit status
  -v, --verbose          a line for each file
      --stats[=json]     a summary on standard error
  -h, --help             show this help
  -V, --version          show the version

An ARCHIVE that is read may be an http:// or https:// URL; only the parts that
are needed are fetched.
A PATTERN is a name, a directory or a shell glob, and may lead into a tar.
A SIZE may end in K, M, G, T (powers of 1000) or Ki, Mi, Gi, Ti (of 1024).
Exit status: 0 on success, 1 after an error, 2 after a warning.
lzend(1) has more flags of gzip, xz and zstd, which work here too.

Examples:
  zcat x.gz | lzend -3 - > x.lzend
  lzend -6 --from-xz linux-*.tar.xz -o linux.lzend
  lzend --append --from-xz linux-6.1.200.tar.xz -o linux.lzend
  lzend -3 --originals *.tgz -o all.lzend; lzend -x --originals all.lzend
  lzend -x linux.lzend '*/*/Makefile'
  lzend --range 3Gi:4Ki linux.lzend
)";
}

}  // namespace lzend::cli
