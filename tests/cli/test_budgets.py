"""Lists count against --memory, and the figure in a refusal is enough."""
import os

from harness import LZEND, Case, noise, without_sanitizer
from mount_case import Mounting
from tars import tar_of


def records(count):
    return b"".join(b">r%d\nACGTACGTTGCA\n" % i for i in range(count))


def tiny_files(count, top="top"):
    return tar_of(*((f"{top}/d{i // 500}/file{i}", b"hello %d\n" % i, {})
                    for i in range(count)))


@without_sanitizer
class Lists(Case):
    def test_records(self):
        for level in "-1", "--fast":
            self.put("x", self.lzend(level, "--name=f", data=records(300_000)))
            self.assertEqual(
                self.with_asked_memory(64, "--region=r5:1-3", "x"),
                b">r5:1-3\nACG\n")

    def test_the_entries_of_a_tar(self):
        self.put("x", self.lzend("-1", "--name=t", data=tiny_files(90_000)))
        self.assertEqual(self.with_asked_memory(
            36, "-xc", "-", "t/*/d0/file7", data=self.get("x")), b"hello 7\n")
        # A whole path needs no list.
        self.assertEqual(self.peak_within(
            36, "--member=t/top/d0/file7", data=self.get("x")), b"hello 7\n")

    def test_a_pipe_that_the_asked_budget_would_hold_in_memory(self):
        text = noise(1_500_000)
        archive = self.lzend("-3", data=text)
        self.assertEqual(
            self.with_asked_memory(25, "--range=0:9", data=archive), text[:9])
        if os.path.exists(LZEND + "grep"):
            self.with_asked_memory(30, "needle", program="lzendgrep",
                                   data=archive, status=1)

    def test_long_names_in_a_rewrite(self):
        self.shell("mkdir d; seq 20000 | split -l1 -a5 - d/; echo b >b")
        for level in "-3", "--greedy":
            self.lzend(level, "-rf", "--prefix", "p" * 900, "d", "-o", "x")
            for budget in 32, 64:
                self.with_asked_memory(budget, "--append", "b", "-o", "x")
                self.with_asked_memory(budget, "--delete", "x", "b")
                self.with_asked_memory(budget, "--convert", "-1c", "x")
        self.with_asked_memory(64, "-1rc", "--prefix", "p" * 900, "d")

    def test_concatenated_archives(self):
        for level in "-1", "--greedy":
            self.put("x", self.lzend(level, "--name=f", data=b"hi\n") * 40_000)
            for text in (self.with_asked_memory(40, "--range=0:", "x"),
                         self.peak_within(40, "-dc", "x")):
                self.assertSame(text, b"hi\n" * 40_000)

    def test_a_later_archive_with_larger_blocks(self):
        text = noise(1_500_000).hex().encode()
        self.put("x", self.lzend("-3", data=b"a")
                 + self.lzend("-6", data=text))
        self.assertSame(self.with_asked_memory(16, "-dc", "x"), b"a" + text)

    def test_patterns(self):
        self.require(f"{LZEND}grep -V", "built without RE2 and PCRE2")
        strings = noise(2_400_000).hex("\n", 16)
        self.put("x", self.lzend("-1", data=strings[:3300].encode()))
        for words, text in (("-F", strings), ("-G", strings),
                            ("-E", strings[:99_000].replace("a", "[a-c]+")),
                            ("-P", strings[:99_000].replace("a", "[a-c]+"))):
            self.put("list", text.encode())
            self.assertEqual(self.with_asked_memory(
                48, words, "-hcflist", "x", program="lzendgrep"), b"100\n")

    def test_lists_in_files(self):
        self.put("x", self.lzend("-1", "--name=f", data=b">c\nACGT\n"))
        self.put("list", b"c:1-2\n" * 500_000)
        self.assertSame(self.with_asked_memory(40, "--region-file=list", "x"),
                        b">c:1-2\nAC\n" * 500_000)
        self.shell("seq 500000 >list; seq 60000 | sed s/.*/f/ >names")
        self.with_asked_memory(40, "-l", "-Xlist", "x")
        self.with_asked_memory(40, "-xc", "x", "--files-from=names")


@without_sanitizer
class Figures(Case):
    """The first refusal covers the parts that would be refused after it."""

    def test_a_parser_and_the_window_of_a_later_source(self):
        self.put("a", noise(99_000))
        self.shell("gzip -k a; xz --lzma2=preset=0,dict=24MiB <a >b.xz")
        for level in "-3", "--greedy":
            self.with_asked_memory(20, level, "--from-auto", "-c",
                                   "a.gz", "b.xz")

    def test_a_window_behind_a_skippable_frame(self):
        self.put("skip", b"P*M\x18\0\0\0\0")
        self.shell("(cat skip; seq 9000 | zstd --long=24) >a.zst")
        self.with_asked_memory(20, "--fast", "--from-zstd", "-c", "a.zst")

    def test_a_window_beside_the_old_text_of_an_append(self):
        self.put("a", noise(600_000))
        self.shell("seq 9000 | zstd --long=25 >b.zst")
        for flags in "--greedy", "--fast", "--greedy --limit=16Mi":
            self.lzend(*flags.split(), "-f", "a", "-o", "x")
            self.with_asked_memory(48, "--append", "--from-zstd", "b.zst",
                                   "-o", "x")

    def test_a_decoder_beside_a_parser(self):
        self.put("a", noise(3_000_000))
        self.put("b", b"b")
        for level in "-1", "-8", "--greedy":
            self.lzend(level, "-f", "a", "b", "-o", "x")
            for words in ("--convert --greedy -c x", "--salvage -c x",
                          "--convert -9c x", "--delete x b"):
                self.with_asked_memory(26, *words.split())

    def test_the_holes_of_a_damaged_archive(self):
        text = noise(500_000).hex().encode()
        mixed = b"".join(text[at:at + 20] + b"-" * 10
                         for at in range(0, 1000, 20))
        packed = self.lzend("--name=f", data=text + mixed * 20_000)
        self.put("x", packed[:200] + b"harm" + packed[204:])
        self.lzend("-t", "x", status=1)
        lost = self.stderr
        self.assertGreater(lost.count(":"), 900_000)
        self.with_asked_memory(40, "-t", "x", status=1)
        self.assertTrue(self.stderr == lost)
        self.assertSame(
            self.lzend("-d", data=self.with_asked_memory(
                100, "--salvage", "-1c", "x", status=2)),
            self.lzend("-d", data=self.lzend("--salvage", "-1c", "x",
                                             status=2)))

    def test_lines(self):
        self.require(f"{LZEND}grep -V", "built without RE2 and PCRE2")
        self.put("a", b"a" * 9_000_000 + b"\n")
        self.put("b", b"a" * 40_000_000 + b"\n")
        self.shell("seq 900000 >c; lzend -1 a b -o x; lzend -1 c")
        for words in "-c a*a x", "--changes 1 c.lzend":
            self.with_asked_memory(48, *words.split(), program="lzendgrep")


@without_sanitizer
class Mounts(Mounting):
    def peak(self):
        with open(f"/proc/{self.process.pid}/status") as status:
            return next(int(line.split()[1]) for line in status
                        if line.startswith("VmHWM")) // 1024

    def test_what_cannot_be_indexed_is_shown_as_bytes(self):
        self.put("s.fa", records(300_000))
        self.put("t", tiny_files(150_000))
        self.lzend("-1", "s.fa", "t", "-o", "x")
        for budget, fits in (56, False), (160, True):
            self.mount("-o", "inside", f"-M{budget}Mi", "x")
            self.assertEqual(sorted(os.listdir(self.mnt)),
                             ["s.fa"] + ["s.fa.fai"] * fits + ["t"])
            self.assertEqual((self.mnt / "t").is_dir(), fits)
            self.shell("cmp s.fa mnt/s.fa; cat mnt/s.fa.* mnt/t/top/d1/* || :")
            self.assertLess(self.peak(), budget)
            self.assertEqual("bytes alone" in self.unmount(), not fits)
