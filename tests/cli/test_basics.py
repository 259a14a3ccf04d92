"""What users of gzip, xz and zstd expect."""
import os
import pty
import random
import re
import subprocess

from harness import LZEND, PROJECT, TEXT, Case, noise, tool


class Basics(Case):
    def test_filter_is_the_identity_and_the_same_on_every_run(self):
        for text in b"", b"x", TEXT, noise(700_000), tool("gzip", TEXT):
            packed = self.lzend(data=text)
            self.assertSame(self.lzend("-T1", "-", data=text), packed)
            self.assertSame(self.lzend("-d", data=packed), text)
            self.assertSame(self.lzend("-dT1", data=packed), text)

    def test_file_is_kept_and_gives_its_mode_and_time(self):
        source = self.put("a")
        source.chmod(0o640)
        os.utime(source, ns=(10**18, 10**18 + 5))
        self.lzend("a")
        self.assertEqual((self.files(), self.stderr), (["a", "a.lzend"], ""))
        source.unlink()
        self.lzend("-d", "--rm", "a.lzend")
        self.assertEqual((self.files(), self.get("a")), (["a"], TEXT))
        self.assertEqual(source.stat().st_mode & 0o777, 0o640)
        self.assertEqual(source.stat().st_mtime_ns, 10**18 + 5)

    def test_overwrites_only_with_force(self):
        self.put("a")
        self.put("a.lzend", b"older")
        self.lzend("a", status=1, says="a.lzend: already exists")
        self.lzend("a", "-o", "a.lzend", status=1, says="already exists")
        self.assertEqual(self.get("a.lzend"), b"older")
        self.lzend("-f", "a")
        self.lzend("-tv", "a.lzend", says="a.lzend: OK")

    def test_suffixes_that_do_not_fit_are_skipped(self):
        self.put("a.lzend")
        self.put("b")
        self.lzend("a.lzend", status=2, says="already has the suffix")
        self.lzend("-d", "b", status=2, says="does not end in .lzend")
        self.lzend("-qd", "b", status=2)
        self.assertEqual(self.stderr, "")
        self.lzend("-d", "a.lzend", status=1, says="not an lzend archive")
        self.assertEqual(self.files(), ["a.lzend", "b"])

    def test_it_says_when_the_limit_may_have_cut_a_phrase(self):
        # In the second, every phrase stays a little below the limit.
        version = noise(999) * 7000 + noise(2_000_000, 2)
        for text in bytes(40_000_000), version * 2:
            self.put("a", text)
            self.lzend("-f", "--stats", "a",
                       says=("--limit none", "limit reached"))
        self.lzend("--convert", "--greedy", "-c", "a.lzend",
                   says="--limit none")
        for words in "--limit=none", "-1", "--limit=9000":
            self.lzend("-f", "--stats=json", words, "a")
            self.assertNotIn("--limit none", self.stderr)
            self.assertEqual(self.stats()["limit_reached"],
                             words == "--limit=9000")
        self.lzend("--stats", data=bytes(12_000_000))
        self.assertNotIn("limit", self.stderr)

    def test_forced_cat_passes_other_data_through(self):
        packed = self.lzend(data=TEXT)
        self.assertEqual(self.lzend("-dcf", data=packed), TEXT)
        self.assertEqual(self.lzend("-dcf", data=TEXT), TEXT)
        self.assertEqual(
            self.lzend("-dcf", data=b"x" + packed[1:], status=1), b"")

    def test_tar_uses_it_both_ways(self):
        self.put("a")
        self.shell("tar -I 'lzend --limit 1k' -cf t.tar.lzend a; mv a b;"
                   "tar -I 'lzend --limit 1k' -xf t.tar.lzend")
        self.assertEqual(self.get("a"), TEXT)

    def test_limit_takes_suffixes_in_any_case(self):
        for text, limit in (("7", 7), ("2k", 2000), ("2Ki", 2048),
                            ("1M", 10**6), ("3mI", 3 << 20), ("none", None)):
            self.put("a", self.lzend("--limit", text, data=TEXT))
            self.assertEqual(self.listing("a")["limit"], limit)

    def test_mistakes_are_named(self):
        for words, says in (
                ("--limit 0", "--limit"), ("--limit 1X", "'1X'"),
                ("--limit 99999999999999Ti", "--limit"), ("-j", "'-j'"),
                ("--limit", "needs a value"), ("--nonsense", "'--nonsense'"),
                ("--engine x", "leap, phased"), ("--range 5", "OFFSET:LENGTH"),
                ("-c -o x", "-c and -o"), ("-l -t", "only one"),
                ("--from-xz --from-gzip", "--from-auto"), ("- -", "only once"),
                ("--int-size 4", "--format toolkit"), ("--verify a", "ARCH"),
                ("--rm --format tsv", "--rm"), ("-T x", "--threads")):
            with self.subTest(words):
                self.lzend(*words.split(), status=1, says=says)

    def test_stats(self):
        packed = self.lzend("--stats=json", data=b"ababaaaaaac")
        stats = self.stats()
        self.assertEqual(
            [stats[key] for key in ("input_bytes", "output_bytes", "phrases",
                                    "longest_phrase")],
            [11, len(packed), 5, 4])
        self.assertGreater(stats["seconds"], 0)
        self.assertGreater(stats["peak_memory_bytes"], 1 << 20)
        self.lzend("-d", "--stats", data=packed, says="phrases         5")

    def test_stats_tell_the_stages_of_writing_at_a_level(self):
        stages = "reading", "preparing", "parsing", "writing", "coding"
        self.put("a")
        for words in "-3 -o x a", "-T1 --append -o x --name=b -":
            self.lzend("--stats=json", *words.split(), data=TEXT)
            for stage in stages:
                self.assertGreater(self.stats()[stage + "_seconds"], 0)
        self.assertEqual(self.stats()["paging_seconds"], 0)
        self.lzend("-3", "--stats", data=TEXT, says=stages)
        for words in "-c a", "-dc x":
            self.lzend("--stats", *words.split())
            self.assertNotIn("busy", self.stderr)

    def test_help_manual_and_completion_name_the_same_options(self):
        def options(text):
            return set(re.findall(r"--[a-z][a-z0-9-]+[a-z0-9]", text))
        shown = options(self.lzend("--help").decode())
        manual = (PROJECT / "man/lzend.1").read_text().replace("\\-", "-")
        self.assertLessEqual(shown, options(manual))
        completion = (PROJECT / "src/cli/completion.bash").read_text()
        self.assertEqual(shown, options(completion))
        self.assertRegex(self.lzend("-V"), rb"^lzend \d+\.\d+\.\d+\n$")


class Terminal(Case):
    def setUp(self):
        super().setUp()
        self.screen, self.terminal = pty.openpty()
        self.addCleanup(os.close, self.screen)
        self.addCleanup(os.close, self.terminal)

    def to_terminal(self, *arguments):
        return subprocess.run([LZEND, *arguments], input=TEXT, cwd=self.dir,
                              stdout=self.terminal, stderr=subprocess.PIPE)

    def test_bare_filter_writes_a_file_and_says_so(self):
        self.assertIn(b"stdin.lzend", self.to_terminal("-").stderr)
        self.assertEqual(self.lzend("-dc", "stdin.lzend"), TEXT)
        self.assertEqual(self.to_terminal("-").returncode, 1)

    def test_archive_is_kept_from_the_terminal(self):
        done = self.to_terminal("-c")
        self.assertEqual((done.returncode, self.files()), (1, []))
        self.assertIn(b"terminal", done.stderr)
        done = subprocess.run([LZEND, "-d"], stdin=self.terminal,
                              capture_output=True)
        self.assertIn(b"not read from a terminal", done.stderr)

    def hints(self, *arguments):
        subprocess.run([LZEND, "--no-progress", "-f", *arguments], check=True,
                       cwd=self.dir, stderr=self.terminal)
        os.write(self.terminal, b"end")
        shown = b""
        while not shown.endswith(b"end"):
            shown += os.read(self.screen, 1000)
        return shown.count(b"-3 stores it far faster")

    def test_a_level_is_suggested_once_for_new_text(self):
        words = [noise(8, seed) for seed in range(1000)]
        self.put("new", b"".join(random.Random(1).choices(words, k=600_000)))
        self.put("old", TEXT * 50)
        self.assertEqual(self.hints("old"), 0)
        self.assertEqual(self.hints("new", "old"), 1)
        for flag in "-1", "--greedy", "-q":
            self.assertEqual(self.hints(flag, "new"), 0, flag)
        self.lzend("-f", "new")
        self.assertEqual(self.stderr, "")

    def test_progress_line_shows_time_left(self):
        # Nobody reads the output, so the run stalls part of the way.
        self.put("a", noise(8_000_000))
        with subprocess.Popen([LZEND, "-c", "a"], cwd=self.dir,
                              stdout=subprocess.PIPE,
                              stderr=self.terminal) as process:
            line = os.read(self.screen, 1000)
            process.kill()
        self.assertRegex(line, rb"B, .*B/s, \d+ phrases, .* memory, .* left")
