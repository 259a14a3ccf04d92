"""Engines, output formats, --convert and --verify."""
from harness import TEXT, Case, tool


class Formats(Case):
    def lengths(self, *arguments):
        lines = self.lzend("--format", "tsv", *arguments, data=TEXT)
        return [line.split(b"\t")[0] for line in lines.splitlines()]

    def test_tsv(self):
        self.put("a", b"ababaaaaaac")
        self.lzend("--format", "tsv", "a")
        self.assertEqual(self.get("a.tsv"), b"1\t-\t97\n1\t-\t98\n3\t1\t97\n"
                                            b"2\t0\t97\n4\t3\t99\n")

    def test_engines_agree_on_pipes(self):
        for limit in "1", "50", "8Mi", "none":
            self.assertSame(
                self.lengths("--engine", "phased", "--limit", limit),
                self.lengths("--limit", limit))

    def test_no_limit_passes_the_default(self):
        self.lzend("--limit", "none", "--stats=json", data=bytes(40 << 20))
        self.assertEqual(self.stats()["longest_phrase"], 16 << 20)

    def test_fast_is_marked(self):
        self.put("a", self.lzend("--fast", data=TEXT))
        self.assertEqual(self.listing("a")["parsing"], "fast")
        self.assertEqual(self.lzend("-dc", "a"), TEXT)

    def test_toolkit_files_are_recognised_by_content(self):
        self.put("a")
        self.lzend("--format", "toolkit", "--int-size", "6", "a")
        listing = self.listing("a.lzend")
        self.assertEqual(listing["format"], "toolkit")
        self.assertEqual(len(self.get("a.lzend")), 8 + 13 * listing["phrases"])
        self.lzend("-t", "a.lzend")
        self.lzend("--verify", "a", "a.lzend")
        self.assertEqual(self.lzend("-d", data=self.get("a.lzend")), TEXT)
        self.assertEqual(self.lzend("--range", "70k:9", "a.lzend"),
                         TEXT[70000:70009])

    def test_convert(self):
        made = {name: self.lzend("--format", name, data=TEXT)
                for name in ("lzend", "toolkit", "tsv")}
        for source in "lzend", "toolkit":
            for target in "toolkit", "tsv":
                self.assertSame(self.lzend("--convert", "--format", target,
                                           data=made[source]), made[target])
        self.put("a.lzend", made["toolkit"])
        self.lzend("--convert", "a.lzend", status=1, says="-o or -c")
        self.lzend("--convert", "a.lzend", "-o", "b")
        self.assertEqual(self.lzend("-dc", "b"), TEXT)
        self.lzend("--convert", "--format", "toolkit", data=made["lzend"] * 2,
                   status=1, says="one parsing only")

    def test_verify(self):
        self.put("a", self.lzend(data=TEXT))
        self.lzend("--verify", "-", "a", data=TEXT)
        self.lzend("--verify", "--from-gzip", "-", "a",
                   data=tool("gzip", TEXT))
        changed = TEXT[:77777] + b"\1" + TEXT[77778:]
        for original, offset in ((changed, 77777), (TEXT[:-1], len(TEXT) - 1),
                                 (TEXT + b"x", len(TEXT)), (b"", 0)):
            self.lzend("--verify", "-", "a", data=original, status=1,
                       says=f"differ at offset {offset}")
        self.lzend("--verify", ".", "a", status=1, says="directory")
