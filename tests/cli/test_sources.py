"""--from-*, on what the real compressors write."""
import itertools
import os
import signal
import subprocess
import zlib

from harness import (MIB, TEXT, Case, noise, tool, versions,
                     without_sanitizer)

FORMATS = {"gzip": "gzip", "bzip2": "bzip2", "xz": "xz -1", "zstd": "zstd"}


class Sources(Case):
    def through(self, flag, packed, **options):
        archive = self.lzend(f"--from-{flag}", data=packed, **options)
        return self.lzend("-d", data=archive)

    def test_reads_what_each_command_writes(self):
        text = TEXT * 12
        for flag, command in (
                *FORMATS.items(), ("gzip", "bgzip"), ("bzip2", "pbzip2 -b1"),
                ("xz", "pixz -t -0"), ("xz", "xz -0 --format=lzma"),
                ("xz", "xz -T2 -0 --block-size=99k"), ("zstd", "pzstd -q"),
                ("zstd", "zstd --long=30")):
            packed = tool(command, text)
            for own in flag, "auto":
                with self.subTest(command=command, flag=own):
                    self.assertSame(self.through(own, packed), text)

    def test_gzip_members_of_several_blocks(self):
        for count in range(30_000, 40_000, 1000):
            text = b"".join(b"%d\n" % (line + 1) for line in range(count))
            self.assertSame(self.through("gzip", tool("gzip", text) * 2),
                            text * 2)

    def test_concatenated_and_empty_members(self):
        for flag, command in FORMATS.items():
            parts = [tool(command, part) for part in (b"", TEXT, b"", b"end")]
            self.assertSame(self.through(flag, b"".join(parts)), TEXT + b"end")
            self.assertEqual(self.through(flag, parts[0]), b"")

    def test_zero_padding(self):
        for flag in "gzip", "bzip2", "xz":
            padded = tool(FORMATS[flag], TEXT) + bytes(100_000)
            self.assertSame(self.through(flag, padded), TEXT)

    def test_trailing_bytes_warn_and_keep_data_and_input(self):
        for flag in "gzip", "bzip2":
            self.put("a.gz", tool(flag, TEXT) + b"other bytes")
            self.lzend(f"--from-{flag}", "--rm", "-f", "a.gz", status=2,
                       says=("a.gz: other bytes follow", "kept"))
            self.assertSame(self.lzend("-dc", "a.lzend"), TEXT)
            self.assertEqual(self.files(), ["a.gz", "a.lzend"])

    def test_faults_name_file_cause_and_offset_and_leave_nothing(self):
        for flag, command in FORMATS.items():
            packed = tool(command, noise(20000))
            flipped = packed[:9000] + bytes([packed[9000] ^ 4]) + packed[9001:]
            other = tool("xz" if flag == "gzip" else "gzip", TEXT)
            for data, says in (
                    (packed[:9000], ("truncated", "at byte 9000")),
                    (b"", ("truncated", "at byte 0")),
                    (flipped, (f"damaged {flag}", "at byte")),
                    (other, (f"not in {flag} format", "at byte 0"))):
                with self.subTest(flag=flag, says=says):
                    self.put("bad", data)
                    self.lzend(f"--from-{flag}", "bad", status=1,
                               says=("bad: ", *says))
                    self.assertEqual(self.files(), ["bad"])
                    piped = self.lzend(f"--from-{flag}", data=data, status=1)
                    self.lzend("-t", data=piped, status=1)

    def test_auto_passes_plain_input_through(self):
        self.assertSame(self.through("auto", TEXT), TEXT)
        self.assertEqual(self.through("auto", b""), b"")

    def test_suggests_the_flag(self):
        for flag, command in FORMATS.items():
            self.lzend(data=tool(command, TEXT), says=f"--from-{flag}")

    def test_drops_the_compression_suffix(self):
        for name, command in ("a.tar.xz", "xz"), ("b.tgz", "gzip"), \
                ("c.zst", "zstd"), ("d", "cat"):
            self.put(name, tool(command, TEXT))
            self.lzend("--from-auto", "--rm", name)
        self.assertEqual(self.files(), ["a.tar.lzend", "b.tar.lzend",
                                        "c.lzend", "d.lzend"])


def deflate_bits(*fields):
    """Packs (value, count) pairs, lowest bit first."""
    bits = "".join(format(value, f"0{count}b")[::-1]
                   for value, count in fields)
    return int(bits[::-1], 2).to_bytes(-(-len(bits) // 8), "little")


def gzip_of_one_a(literal_bits, end_bits, distance_lengths):
    """The text "a", in a dynamic block whose codes have these lengths."""
    def code(value, count):
        return int(format(value, f"0{count}b")[::-1], 2), count
    lengths = [0] * 97 + [literal_bits] + [0] * 158 + [end_bits]
    order = 16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1
    block = deflate_bits(
        (1, 1), (2, 2), (0, 5), (len(distance_lengths) - 1, 5), (14, 4),
        *((2 if symbol < 4 else 0, 3) for symbol in order),
        *(code(length, 2) for length in lengths + distance_lengths),
        code(0, literal_bits), code(1 << end_bits - literal_bits, end_bits))
    return (b"\x1f\x8b\x08" + bytes(7) + block
            + zlib.crc32(b"a").to_bytes(4, "little") + b"\1\0\0\0")


class Threads(Case):
    def test_odd_huffman_codes_are_judged_as_by_gzip(self):
        verdicts = set()
        for lengths in itertools.product(
                (1,), (1, 2), ([0], [1], [2], [1, 1], [1, 2], [1, 1, 1])):
            data = gzip_of_one_a(*lengths)
            status = subprocess.run(["gzip", "-t"], input=data,
                                    capture_output=True).returncode
            verdicts.add(status)
            self.lzend("--from-gzip", data=data, status=status)
        self.assertEqual(verdicts, {0, 1})

    def test_bgzf_with_no_end_block_is_warned_of_and_kept(self):
        self.put("a.gz", tool("bgzip", TEXT)[:-28])
        for threads in "-T1", "-T3":
            self.lzend("-1f", threads, "--from-gzip", "--rm", "a.gz", status=2,
                       says="end block")
        self.assertIn("a.gz", self.files())

    def test_archives_and_errors_do_not_depend_on_threads(self):
        text = b"".join(versions(100_000, 30))
        for number, line in enumerate((
                "bgzip", "gzip -1", "bzip2 -1", "pbzip2 -b1",
                "xz -0 -T2 --block-size=300k", "pzstd -q1", "zstd -1")):
            self.put(str(number), tool(line, text))
        words = "-1c", "--from-auto", *"0123456"
        plain = self.lzend("-T1", *words)
        self.assertSame(self.lzend("-d", data=plain), text * 7)
        self.assertSame(self.lzend("-T4", *words), plain)
        for name in "0245":
            self.put(name, self.get(name)[:-40] + noise(40))
        self.lzend("-T4", *words, status=1, says="lzend: 0: ")
        self.assertEqual(self.stderr.count("lzend: "), 1)

    @without_sanitizer
    def test_threads_keep_to_what_the_parser_leaves(self):
        self.put("a", noise(30 * MIB))
        self.shell("zstd -q1 -c a a > b; xz -0 -T2 --block-size=2MiB < a > c")
        words = "-1c", "--from-auto", "c", "b"
        self.assertSame(self.within(64, "-T8", *words),
                        self.within(64, "-T1", *words))

    @without_sanitizer
    def test_one_thread_is_one_thread(self):
        run = self.start("-1T1", "--from-bzip2", "-o", "x")
        run.stdin.write(tool("bzip2 -1", noise(3 * MIB)))
        self.assertEqual(len(os.listdir(f"/proc/{run.pid}/task")), 1)
        run.send_signal(signal.SIGUSR1)
        self.assertIn(b"phrases", run.stderr.readline())
