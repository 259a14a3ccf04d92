"""Increments on a base that does not fit the budget."""
from harness import MIB, Case, noise, without_sanitizer


@without_sanitizer
class LargeBase(Case):
    def setUp(self):
        super().setUp()
        self.first = noise(100 * MIB).translate(bytes(range(64)) * 4)
        self.second = self.first[:MIB] + b"edit" + self.first[MIB:]
        self.put("one", self.first)
        self.put("two", self.second)
        self.lzend("-3", "one", "-o", "a")

    def test_all_of_it_keeps_to_the_budget(self):
        self.put("b", self.peak_within(80, "--base=a", "-c", "two"))
        self.peak_within(80, "--base=a", "two", "-o", "same")
        self.assertSame(self.get("same"), self.get("b"))
        self.assertLess(len(self.get("b")), MIB)
        base, increment = self.get("a"), self.get("b")
        for words, data, text in (
                (["--base=a", "b"], b"", self.second),
                (["--base=a"], increment, self.second),
                ([], base + 2 * increment, self.first + 2 * self.second)):
            self.assertSame(self.peak_within(80, "-dc", *words, data=data),
                            text)
        self.put("all", base + increment)
        self.peak_within(80, "--append", "--name=3", "-o", "all",
                         data=self.second[::-1][:MIB] + self.first)
        self.assertLess(len(self.get("all")), len(base) + 3 * MIB)
        self.peak_within(80, "-t", "all")

    def test_a_short_text_is_sifted_within_the_budget(self):
        short = b"".join(self.first[at:at + 4000]
                         for at in range(0, 100 * MIB, MIB))
        old = len(self.get("a"))
        self.peak_within(80, "--append", "--in-place", "--name=short", "-o",
                         "a", data=short)
        self.assertLess(len(self.get("a")), old + 4000)
        self.assertSame(self.lzend("--member=short", "a"), short)

    def test_a_base_of_many_archives_is_counted(self):
        shard = self.lzend("--base=a", data=b"shard")
        self.put("all", self.get("a") + 5000 * shard)
        self.put("b", shard)
        self.assertEqual(self.with_asked_memory(48, "--base=all", "-dc", "b"),
                         b"shard")

    def test_a_refusal_has_a_figure_that_is_enough(self):
        self.put("b", self.with_asked_memory(40, "--base=a", "-c", "two"))
        self.with_asked_memory(80, "--base=a", "--no-spool", "-c", "two")
        self.shell("head -c 99999 two | xz -9 > two.xz")
        self.with_asked_memory(40, "--base=a", "--from-xz", "-c", "two.xz")
        self.assertSame(self.with_asked_memory(
            80, "--base=a", "--no-spool", "-d", data=self.get("b")),
            self.second)
