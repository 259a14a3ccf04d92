"""The packed parsing, wrapped lines, and packing again."""
import base64

from harness import (TEXT, Case, bases, fasta, noise, tool, versions,
                     without_sanitizer)

MANY = b"".join(versions(size=40_000, count=30))


class Levels(Case):
    def test_each_is_the_identity_and_is_listed(self):
        for level in range(1, 10):
            for text in b"", b"x", MANY:
                packed = self.lzend(f"-{level}", data=text)
                self.assertSame(self.lzend("-d", data=packed), text)
            self.assertLess(len(packed), 25_000)
            self.put("x", packed)
            listing = self.listing("x")
            self.assertEqual((listing["parsing"], listing["level"]),
                             ("packed", level))
        self.assertRegex(self.lzend("-l", "x"), rb"level +9\n")

    def test_other_spellings(self):
        for words, meaning in (("-0", "-1"), ("--best", "-9"), ("-19", "-9"),
                               ("--ultra -22", "-9"), ("-e", "-6e"),
                               ("-9 -k2c", "-2"), ("--extreme -3", "-3e")):
            self.assertEqual(self.lzend(*words.split(), data=TEXT),
                             self.lzend(meaning, data=TEXT), words)
        self.assertNotEqual(self.lzend("-6", data=TEXT),
                            self.lzend("-6e", data=TEXT))
        for words in "-3 --fast", "-3 --engine leap", "-e --greedy", "-23":
            self.lzend(*words.split(), status=1, says="level")

    def test_threads_change_no_byte(self):
        text = noise(9_000_000) + MANY + noise(9_000_000)[5:]
        packed = self.lzend("-1T1", data=text)
        self.assertLess(len(packed), 9_100_000)
        for threads in "-T2", "-T5":
            self.assertSame(self.lzend("-1", threads, data=text), packed)
            self.assertSame(self.lzend("-d", threads, data=packed), text)

    @without_sanitizer
    def test_a_file_of_noise_is_decoded_in_little_memory(self):
        text = noise(100_000_000)
        self.put("x", self.lzend("-3", data=text))
        self.assertSame(self.lzend("-dc", "--stats=json", "x"), text)
        self.assertLess(self.stats()["peak_memory_bytes"], 64 << 20)
        self.assertEqual(self.stats()["phrases"], len(text))

    def test_the_other_modes(self):
        self.put("a.xz", tool("xz", TEXT))
        self.put("b", MANY)
        self.shell("""
            lzend -6 --from-auto --stats a.xz b -o x
            lzend -t x
            lzend --verify <(xzcat a.xz; cat b) x
            lzend --member b x | cmp - b
            tar -I 'lzend -6' -cf t b; tar -I 'lzend -6' -xOf t | cmp - b
            (cat x; lzend < b; lzend -1 < b) > both""", says="longest phrase")
        whole = TEXT + 3 * MANY
        self.assertSame(self.lzend("-dc", "both"), whole)
        self.assertSame(self.lzend("--range", "7:", "both"), whole[7:])

    def test_exported_phrases_spell_the_text_within_the_limit(self):
        lines = self.lzend("-3", "--limit=500", "--format=tsv", data=TEXT)
        text, ends, longest = bytearray(), [], 0
        for length, source, byte in map(bytes.split, lines.splitlines()):
            if source != b"-":
                end = ends[int(source)]
                text += text[end - int(length) + 1:end]
            text.append(int(byte))
            ends.append(len(text))
            longest = max(longest, int(length))
        self.assertEqual((text, longest), (TEXT, 500))
        self.put("x", self.lzend("-3", "--limit=500", data=TEXT))
        self.assertSame(self.lzend("--convert", "-cFtsv", "x"), lines)
        exported = self.lzend("-3", "--format=toolkit", data=TEXT)
        self.assertEqual(self.lzend("-d", data=exported), TEXT)


class WrappedLines(Case):
    def test_other_widths_and_insertions_cost_next_to_nothing(self):
        genome = bases(400_000)
        related = [genome[:7000 * i] + b"G" * i + genome[7000 * i:]
                   for i in range(1, 9)]
        text = b"".join(fasta(b"x", own, 60 + i % 3 * 10,
                              b"\r\n" if i % 4 == 3 else b"\n")
                        for i, own in enumerate(related))
        self.put("x", self.lzend("-3", data=text))
        self.assertLess(len(self.get("x")),
                        1.01 * len(self.lzend("-3", data=b"".join(related))))
        self.assertSame(self.lzend("--range=1234567:999", "x"),
                        text[1234567:][:999])
        self.put("y", self.lzend("-3", "--no-unwrap", data=text))
        self.assertGreater(len(self.get("y")), 2 * len(self.get("x")))
        self.assertEqual([self.listing(name)["unwrapped"] for name in "xy"],
                         [True, False])

    def test_odd_files_come_back(self):
        genome = bases(300_000)
        plain = fasta("é".encode() * 9000, genome)
        for text in (
                plain[:-1], plain.lower(), plain.replace(b"\n", b"\n\n"),
                plain.replace(b"\n", b"\r"), plain.replace(b"AC\n", b"AC\r\n"),
                plain.replace(b"ACG", b"NNN"), plain[:30_000] + noise(5000),
                fasta(b"", b"N" * 10**6), fasta(b"long", genome, 10**6),
                fasta(b"p", noise(9000).translate(b"ACDEFGHIKLMNPQRS" * 16)),
                base64.encodebytes(noise(400_000)),
                b"@r\n%s\n+\n%s\n" % (genome[:80], b"I" * 80) * 500):
            self.put("x", self.lzend("-3", data=text))
            self.assertSame(self.lzend("-dc", "x"), text)
            self.assertSame(self.lzend("--range=1:", "x"), text[1:])

    def test_export_parses_again(self):
        text = fasta(b"a", bases(5000))
        self.put("x", self.lzend("-3", data=text))
        exported = self.lzend("--convert", "-cFtoolkit", "x")
        self.assertEqual(self.lzend("-d", data=exported), text)


class Repacking(Case):
    def setUp(self):
        super().setUp()
        self.put("a", MANY)
        self.put("b", MANY[1000:] + b"new")

    def test_gives_what_one_run_would(self):
        self.shell("lzend a b -o greedy; lzend -1 a b -o quick;"
                   "(lzend -1c a; lzend -c b) > shards")
        for source in "greedy", "quick", "shards":
            for words in "-9", "--greedy":
                self.assertSame(self.lzend("--convert", words, "-c", source),
                                self.lzend(words, "-c", "a", "b"))

    def test_without_a_level_a_packed_archive_keeps_its_own(self):
        self.shell("(lzend -4c a; lzend -4c b) > shards")
        self.assertSame(self.lzend("--convert", "-c", "shards"),
                        self.lzend("-4c", "a", "b"))

    def test_damage_stops_it(self):
        packed = bytearray(self.lzend("-3c", "a"))
        packed[500] ^= 1
        self.put("x", packed)
        self.lzend("--convert", "-6", "--rm", "x", "-o", "y", status=1,
                   says="x: damaged archive")
        self.assertEqual(self.files(), ["a", "b", "x"])
