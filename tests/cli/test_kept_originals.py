"""Originals outlast every change to their archive, and damage is named."""
import json
import sys

from gzips import by_zlib, flawed_files, odd_files, prose
from harness import PROJECT, TEXT, noise, tool
from originals_case import WithOriginals

sys.path.append(str(PROJECT / "tests"))
import plain_decoder  # noqa: E402
import plain_recipes  # noqa: E402

STORED = PROJECT / "tests/archives/originals"
FIRST = {"a.gz": by_zlib(prose(50_000)), "none.gz": by_zlib(b""),
         "plain": TEXT, "hollow": b""}
# Its recipe fills several blocks, and its text none.
BULKY = {"b.gz": by_zlib(prose(50_001)) + noise(700_000)}
LAST = {"c.tgz": by_zlib(prose(50_002), 1)}


def blocks_of(data):
    """The kind, the start and the end of each, in one archive."""
    source = plain_decoder.Bytes(data)
    source.take(8)
    while (start := source.at) < len(data):
        yield source.block(0)[0], start, source.at


def resealed(data, kind, change):
    """With the payload of the first block of a kind changed."""
    _, start, end = next(own for own in blocks_of(data) if own[0] == kind)
    block = bytearray(data[start:end - 4])
    change(block)
    check = plain_decoder.xxh3(bytes(block), len(block), start) % 2**32
    return data[:start] + block + check.to_bytes(4, "little") + data[end:]


class Changes(WithOriginals):
    def test_appends_keep_them_and_add_more(self):
        for words in [], ["--in-place"], ["-6"]:
            with self.subTest(words):
                self.store("x", FIRST, "-f")
                self.store("x", BULKY, "--append", *words)
                self.lzend("--append", "--name=more", "-o", "x", *words,
                           data=TEXT[::-1])
                self.store("x", LAST, "--append", *words)
                self.assertHolds("x", FIRST | BULKY | LAST
                                 | {"more": TEXT[::-1]})

    def test_an_older_archive_gets_the_flag_and_stays_a_base(self):
        self.put("old")
        self.lzend("-3", "old", "-o", "x")
        self.lzend("--base=x", "old", "-o", "increment")
        self.store("x", LAST, "--append")
        self.assertHolds("x", LAST | {"old": TEXT})
        self.assertSame(self.lzend("-dc", "--base=x", "increment"), TEXT)

    def test_an_increment_has_its_own(self):
        self.store("base", FIRST)
        textless = {"noise.gz": b"\x1f\x8b\x08\0" + bytes(6) + b"\7"
                    + noise(400_000)}
        self.store("x", textless | BULKY, "--base=base")
        self.store("x", LAST, "--base=base", "--append")
        self.assertIn("bases", self.listing("x"))
        self.assertHolds("x", textless | BULKY | LAST, "--base=base")
        self.lzend("--delete", "--base=base", "x", "b")
        self.assertHolds("x", textless | LAST, "--base=base")
        self.lzend("--convert", "--base=base", "x", "-o", "alone")
        self.assertHolds("alone", textless | LAST)

    def test_recipes_that_cannot_wait_for_text_do_without_the_base(self):
        self.store("base", FIRST)
        files = {"noise.gz": by_zlib(b"") + noise(4_000_000)} | LAST
        self.store("x", files, "--base=base", "-M64Mi")
        self.assertHolds("x", files)

    def test_deleting_any_member_leaves_the_others(self):
        files = FIRST | BULKY | LAST
        self.store("all", files)
        for member, name in zip(self.names("all"), files):
            with self.subTest(name):
                self.put("x", self.get("all"))
                self.lzend("--delete", "x", member)
                self.assertHolds("x", {own: files[own] for own in files
                                       if own != name})
                self.assertEqual(len(self.get("x")) < 700_000, name in BULKY)

    def test_joined_archives_convert_and_salvage(self):
        self.store("one", FIRST)
        self.store("two", BULKY | LAST)
        self.lzend("--greedy", "--name=exact", "-o", "three", data=TEXT)
        self.shell("cat one three two > all; lzend --convert -1 all -o new;"
                   "lzend --salvage all -o saved")
        for name in "all", "new", "saved":
            self.assertHolds(name, FIRST | BULKY | LAST | {"exact": TEXT})

    def test_those_with_no_name_stay_apart_when_their_texts_are_joined(self):
        files = FIRST["a.gz"], LAST["c.tgz"]
        self.put("x", b"".join(self.lzend("--originals", data=data)
                               for data in files))
        self.lzend("--append", "--name=more", "-o", "x", data=TEXT)
        self.assertEqual(self.names("x"), ["unnamed", "more"])
        self.assertCountEqual(self.extracted("x").values(), [*files, TEXT])

    def test_what_cannot_hold_them_is_refused_or_says_so(self):
        self.store("x", FIRST)
        before = self.get("x")
        self.lzend("--greedy", "plain", "-o", "exact")
        for words in (["--convert", "--greedy", "x", "-o", "new"],
                      ["--salvage", "--fast", "x", "-o", "new"],
                      ["--delete", "--greedy", "x", "plain"],
                      ["--append", "--originals", "a.gz", "-o", "exact"]):
            self.lzend(*words, status=1, says="only an archive with a level")
        self.assertNotIn("new", self.files())
        self.lzend("--convert", "--format=toolkit", "--rm", "x", "-o", "new",
                   says=("does not keep the originals", "x is kept"))
        self.assertSame(self.get("x"), before)


class Damage(WithOriginals):
    def setUp(self):
        super().setUp()
        self.given = FIRST | BULKY | LAST
        self.store("x", self.given)
        self.data = self.get("x")

    def harm(self, kind, number=0, cut=0):
        _, start, end = [own for own in blocks_of(self.data)
                         if own[0] == kind][number]
        data = bytearray(self.data[:len(self.data) - cut])
        data[(start + end) // 2] ^= 1
        self.put("bad", data)

    def without(self, *names):
        return {name: data for name, data in self.given.items()
                if name not in names}

    def test_a_lost_recipe_costs_only_its_original(self):
        for cut in 0, 30:
            self.harm(b"r", 1, cut)
            self.lzend("-t", "bad", status=1, says="original 'b.gz' is lost")
            self.assertEqual(self.extracted("bad", status=1, says="b.gz: "),
                             self.without("b.gz"))
            self.lzend("--salvage", "-f", "bad", "-o", "saved", status=2,
                       says="the original 'b.gz' is lost")
            self.assertHolds("saved",
                             self.without("b.gz") | {"b": prose(50_001)})

    def test_a_lost_list_is_never_passed_over_in_silence(self):
        for cut in 0, 30:
            self.harm(b"o", -1, cut)
            self.extracted("bad", status=1, says="some originals are lost")
            self.lzend("--salvage", "-f", "bad", "-o", "saved", status=2,
                       says="originals may be lost together with their names")
        self.harm(b"o", -1)
        for words in (["-l", "--json"], ["-dc", "--originals"],
                      ["--convert", "-c"]):
            self.lzend(*words, "bad", status=1, says="damaged")
        self.lzend("--append", "-o", "bad", data=b"x", status=1)

    def test_nor_is_one_that_is_lost_with_its_recipes_and_the_directory(self):
        self.store("one", LAST)
        data = bytearray(self.get("one"))
        for kind, start, end in blocks_of(self.get("one")):
            data[(start + end) // 2] ^= kind in b"roD"
        self.put("bad", data)
        self.lzend("--salvage", "bad", "-o", "saved", status=2,
                   says="originals may be lost")

    def test_a_lost_header_directory_or_end_costs_none(self):
        for kind in b"H", b"D", b"E":
            self.harm(kind)
            self.assertEqual(self.extracted("bad", status=1), self.given)
            self.lzend("--salvage", "-f", "bad", "-o", "saved")
            self.assertHolds("saved", self.given)

    def test_lost_text_takes_its_originals_along(self):
        self.harm(b"L")
        self.lzend("--salvage", "bad", "-o", "saved", status=2,
                   says="the original 'a.gz' is lost")
        self.assertEqual([own["name"] for own
                          in self.listing("saved")["originals"]], ["none.gz"])

    def test_a_file_that_differs_is_an_error_and_is_not_left_behind(self):
        def flip(at):
            return lambda block: block.__setitem__(at, block[at] ^ 1)

        self.store("one", {"a.gz": FIRST["a.gz"]})
        for kind, at, problem in ((b"o", -1, "differs from its SHA-256"),
                                  (b"r", 20, "differs from its checksum")):
            self.put("bad", resealed(self.get("one"), kind, flip(at)))
            self.lzend("-t", "bad")
            self.lzend("-t", "--originals", "bad", status=1,
                       says=("a.gz: ", problem))
            self.assertEqual(self.extracted("bad", status=1, says=problem), {})
            self.lzend("--member=a.gz", "--originals", "bad", "-o", "out",
                       status=1, says=problem)
            self.assertNotIn("out", self.files())

    def test_recipes_need_the_flag_that_older_releases_refuse(self):
        self.put("bad", resealed(self.data, b"H", lambda block:
                                 block.append(block.pop() - 16)))
        for mode in "-t", "-l":
            self.lzend(mode, "bad", status=1, says="the directory differs")
        self.lzend("-t", data=self.get("bad"), status=1)


class Specification(WithOriginals):
    def test_both_decoders_rebuild_the_stored_ones(self):
        for path in sorted(STORED.iterdir()):
            with self.subTest(path):
                rebuilt = {name.decode(): data for name, _, data
                           in plain_recipes.originals(path.read_bytes())}
                self.assertEqual(
                    [*rebuilt], [own["name"] for own in json.loads(
                        self.lzend("-l", "--json", path))["originals"]])
                self.assertHolds(path, rebuilt)

    def test_the_plain_decoder_rebuilds_what_is_written_today(self):
        text = prose(40_000, 7)
        files = (odd_files()
                 | {name: data for name, (data, _) in flawed_files().items()}
                 | {f"{number}.gz": tool(writer, text) for number, writer
                    in enumerate(("gzip -9", "pigz -1 -b32", "bgzip"))})
        self.store("x", files)
        self.assertEqual(
            {name.decode(): data for name, _, data
             in plain_recipes.originals(self.get("x"))}, files)
