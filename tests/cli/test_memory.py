"""The memory budget."""
from harness import MIB, Case, noise, tool, without_sanitizer

NOISE = noise(6 * MIB)


@without_sanitizer
class Memory(Case):
    def within(self, budget, *arguments, **options):
        out = self.lzend("--memory", f"{budget}Mi", "--stats=json", *arguments,
                         **options)
        self.assertLessEqual(self.stats()["peak_memory_bytes"], budget * MIB)
        return out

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

    def test_a_small_file_takes_a_few_mebibytes(self):
        self.lzend("--stats=json", data=noise(2000))
        self.assertLess(self.stats()["peak_memory_bytes"], 8 * MIB)
