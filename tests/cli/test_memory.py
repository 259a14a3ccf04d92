"""The memory budget."""
from harness import MIB, Case, bases, fasta, noise, tool, without_sanitizer

NOISE = noise(6 * MIB)


@without_sanitizer
class Memory(Case):

    def test_frames_keep_within_the_budget_both_ways(self):
        self.put("a", NOISE)
        self.put("b", b"the last member")
        for budget, words in (48, ""), (64, "--engine phased --limit 1k"):
            self.within(budget, "-f", "a", "b", "-o", "x", *words.split())
            self.assertEqual(self.stderr.count("a new frame starts"), 1)
            self.assertGreater(self.listing("x")["frames"], 2)
            self.assertSame(self.within(budget, "-dc", "x"),
                            NOISE + b"the last member")
            self.assertSame(self.within(budget, "--member", "a", "x"), NOISE)
            self.assertSame(self.within(budget, "--range", "1M:3M", "x"),
                            NOISE[10**6:4 * 10**6])

    def test_the_default_follows_ulimit(self):
        self.put("a", NOISE)
        self.shell("ulimit -v 100000; lzend a; lzend -dc a.lzend | cmp - a",
                   says="a new frame starts")

    def test_a_sources_window_counts_and_threads_change_nothing(self):
        self.put("a", NOISE)
        self.put("b.xz", tool("xz --lzma2=preset=0,dict=32MiB", NOISE * 6))
        packed = [self.within(80, "--from-auto", threads, "-c", "a", "b.xz")
                  for threads in ("-T1", "-T2")]
        self.assertSame(*packed)
        for budget in "40Mi", "60Mi":
            self.lzend("--from-xz", "-M", budget, "--limit", "6Mi", "b.xz",
                       status=1, says=("b.xz: ", "window", "--memory"))
        self.lzend("--from-zstd", "-M", "256Mi", status=1, says="window",
                   data=tool("zstd --long=30", b"short"))

    def test_a_refusal_names_the_file_with_the_window_on_any_threads(self):
        self.put("a.gz", tool("gzip", NOISE[:500_000]))
        self.put("wide.zst", tool("zstd --long=25", b"short"))
        self.put("b", NOISE)
        for words in ("-1", "-M55Mi"), ("-M60Mi",):
            said = set()
            for threads in "-T1", "-T2", "-T8":
                self.lzend(*words, threads, "--from-auto", "a.gz", "wide.zst",
                           "b", "-o", "x", status=1,
                           says=("lzend: wide.zst: ", "window"))
                said.add(self.stderr)
            self.assertEqual(len(said), 1, said)

    def test_a_fault_of_the_output_is_not_laid_on_an_input(self):
        self.put("a", NOISE)
        self.put("b", NOISE[::-1])
        said = set()
        for threads in "-T1", "-T2":
            self.lzend(threads, "--format=toolkit", "-M60Mi", "a", "b", "-o",
                       "x", status=1, says=("lzend: x: ", "--memory"))
            said.add(self.stderr)
        self.assertEqual(len(said), 1, said)

    def test_a_smaller_machine_is_refused_with_the_figure(self):
        packed = self.lzend(data=NOISE)
        self.put("x", packed)
        needed = -(-self.listing("x")["decode_memory_bytes"] // MIB)
        says = f"decoding needs {needed} MiB"
        for words in "-dc", "--range=0:6Mi", "--convert":
            self.assertEqual(self.lzend(words, "-cM", "30Mi", "x", status=1,
                                        says=says), b"")
        self.lzend("-tM", "30Mi", data=packed, status=1, says=says)
        self.assertSame(self.within(needed, "-dc", "x"), NOISE)
        self.assertEqual(self.within(30, "--range", "5M:9", "x"),
                         NOISE[5 * 10**6:][:9])

    def test_what_cannot_go_on_stops_clearly(self):
        self.put("a", NOISE)
        for name in "toolkit", "tsv":
            self.lzend("-M", "48Mi", "--format", name, "a", status=1,
                       says=("one parsing only", "--memory"))
        for budget in "1", "30Mi":
            self.lzend("-M", budget, "a", status=1, says="lower --limit")
        self.assertEqual(self.files(), ["a"])

    def test_a_data_limit_of_zero_is_no_limit(self):
        self.assertEqual(self.shell("ulimit -S -d 0; lzend --info-memory"),
                         self.lzend("--info-memory"))

    def test_a_small_file_takes_a_few_mebibytes(self):
        # Meson sets this, and glibc then fills the buffers that stay unused.
        self.env.pop("MALLOC_PERTURB_", None)
        self.lzend("--stats=json", data=noise(2000))
        self.assertLess(self.stats()["peak_memory_bytes"], 8 * MIB)


@without_sanitizer
class Levels(Case):
    def test_a_frame_keeps_within_the_budget_with_any_threads(self):
        for level, budget, size in ("-1", 40, 50), ("-6", 128, 110), (
                "-9", 64, 6):
            with self.subTest(level):
                text = noise(size * MIB)
                self.put("a", text)
                self.within(budget, level, "-fT8", "a")
                self.assertEqual(self.listing("a.lzend")["frames"], 1)
                self.assertSame(self.within(budget, level, "-cT1", "a"),
                                self.get("a.lzend"))
                self.assertLess(len(self.get("a.lzend")), 1.002 * len(text))
                for words in "-dcT8", "--member=a":
                    self.assertSame(self.within(budget, words, "a.lzend"),
                                    text)

    def test_line_ends_count(self):
        record = fasta(b"a", bases(1200), 20) + b"".join(
            fasta(b"b", bases(21 + i % 9, i), 20) for i in range(50))
        text = record * 15_000
        self.put("x", self.within(48, "-1", data=text))
        self.assertTrue(self.listing("x")["unwrapped"])
        self.assertSame(self.within(48, "-dc", "x"), text)

    def test_a_smaller_machine_reads_a_file_and_a_pipe(self):
        text = noise(40 * MIB)
        packed = self.lzend("-1", data=text)
        self.put("x", packed)
        needed = -(-self.listing("x")["decode_memory_bytes"] // MIB)
        says = f"decoding needs {needed} MiB"
        self.assertSame(self.within(50, "-dc", "x"), text)
        self.assertSame(self.within(50, "-d", data=packed), text)
        self.lzend("-tM50Mi", "--no-spool", data=packed, status=1, says=says)
        self.assertSame(self.within(needed, "-d", "--no-spool", data=packed),
                        text)
        for words in "-xc -", "--range=0:9", "--salvage -c -":
            self.lzend("-M50Mi", "--no-spool", *words.split(), data=packed,
                       status=1, says="holding a piped archive needs")
        self.shell("cat x | TMPDIR=missing lzend -tM50Mi", status=1,
                   says=("in missing: No such file", "TMPDIR", says))
        self.shell("ulimit -f 30000; cat x | lzend -tM50Mi", status=1,
                   says=("temporary file", "File too large"))
        self.assertSame(self.within(50, "--range=0:", "x"), text)
        self.lzend("-1M20Mi", data=text, status=1, says="raise --memory")

    def test_a_text_above_four_gibibytes(self):
        self.put("a", NOISE[:100_000])
        for level in "-1", "--greedy":
            self.shell(f"""
                text() {{ cat a; head -c 4200M /dev/zero; cat a; }}
                text | lzend {level} -M 200Mi > x
                lzend --range $((4200 * 2**20 + 100000)): x | cmp - a
                lzend -dc -M 200Mi x | tail -c 100000 | cmp - a""")
            self.assertEqual(self.listing("x")["uncompressed_bytes"],
                             4200 * MIB + 200_000)
            self.assertLess(len(self.get("x")), 150_000)
