"""Archives of every release open for ever, and match their manual."""
import hashlib
import json
import runpy

from harness import PROJECT, TEXT, Case, bases, fasta, noise

ARCHIVES = PROJECT / "tests/archives"
GOOD = "v1", "v2", "v2.1", "release3", "increments", "originals"
plain = runpy.run_path(str(PROJECT / "tests/plain_decoder.py"))
decode = plain["decode"]


def digest(data):
    return hashlib.sha256(data).hexdigest()


class StoredArchives(Case):
    def stored(self, *folders):
        """Each file of the folders, with what is recorded of it."""
        for folder in folders:
            known = json.loads((ARCHIVES / f"{folder}.json").read_text())
            paths = sorted((ARCHIVES / folder).iterdir())
            self.assertEqual(sorted(known), [path.name for path in paths])
            yield from ((path, known[path.name]) for path in paths)

    def test_the_command_reads_them(self):
        for path, facts in self.stored(*GOOD):
            with self.subTest(path):
                text, listing = self.lzend("-dc", path), self.listing(path)
                self.assertEqual(facts, {
                    "file_sha256": digest(path.read_bytes()),
                    "text_sha256": digest(text),
                    "frames": listing["frames"],
                    "parsing": listing["parsing"],
                    "members": len(listing["members"])})
                self.assertSame(self.lzend(f"--range=0:{len(text)}", path),
                                text)

    def test_the_plain_decoder_reads_them(self):
        for path, facts in self.stored(*GOOD):
            if path.stem == "toolkit":
                continue
            with self.subTest(path):
                text, members = decode(path.read_bytes())
                self.assertEqual(digest(text), facts["text_sha256"])
                self.assertEqual(members, [
                    (own["name"].encode(errors="surrogateescape"),
                     own["offset"], own["size"])
                    for own in self.listing(path)["members"]])

    def test_the_plain_decoder_reads_what_is_written_today(self):
        text = TEXT + noise(400_000) + fasta(b"a", bases(300_000)) + TEXT
        for level in "--greedy", "-3", "-9":
            self.assertSame(decode(self.lzend(level, data=text))[0], text)

    def test_the_plain_decoder_reads_a_catalogue(self):
        for folder in "v2.1", "release3":
            self.compare_catalogue(ARCHIVES / folder / "catalogue.lzend")

    def test_the_plain_decoder_reads_the_catalogue_of_an_increment(self):
        path = ARCHIVES / "increments/catalogue.lzend"
        listing = json.loads(self.lzend("-l", "--inside", "--json", path))
        rows = plain["catalogue"](path.read_bytes())
        last = listing["members"][-1]
        self.assertEqual(
            [f"{last['name']}/{row[0].decode()}"
             for row in rows[b"0:%d" % last["size"]]],
            [one["name"] for one in listing["files"]
             if one["name"].startswith(last["name"] + "/")])

    def compare_catalogue(self, path):
        listing = json.loads(self.lzend("-l", "--inside", "--json", path))
        rows = plain["catalogue"](path.read_bytes())
        catalogued = {
            f"{one['name']}/{name.decode().rstrip('/')}":
            (one["offset"] + offset, size) for one in listing["members"]
            for name, offset, size in rows[
                f"{one['offset']}:{one['size']}".encode()]}
        for tar in "v1.tar", "v2.tar":  # A hard link is listed as its target.
            if f"{tar}/t/hard" in catalogued:
                catalogued[f"{tar}/t/hard"] = catalogued[f"{tar}/t/copy"]
        self.assertEqual(catalogued, {
            one["name"]: (one["offset"], one["size"])
            for one in listing["files"] if "/" in one["name"]})

    def test_those_of_release_3_have_the_blocks_that_it_added(self):
        for name, kind in (("strands", b"T"), ("coded-directory", b"X"),
                           ("marks", b"m"), ("catalogue", b"c")):
            source = plain["Bytes"](
                (ARCHIVES / f"release3/{name}.lzend").read_bytes())
            source.take(8)
            self.assertIn(kind, iter(lambda: source.block(0)[0], b"E"))

    def test_the_marks_of_release_3_still_give_names(self):
        path = ARCHIVES / "release3/marks.lzend"
        self.put("torn", path.read_bytes()[:-30])
        self.lzend("--salvage", "torn", "-o", "saved", status=2)
        self.assertEqual(self.names("saved"), ["a", "b", "c"])
        self.assertSame(self.lzend("-dc", "saved"), self.lzend("-dc", path))

    def test_a_catalogue_by_older_rules_is_no_damage(self):
        path = ARCHIVES / "release3/odd-tars.lzend"
        self.lzend("-t", path)
        self.put("x", self.lzend("--convert", "-c", path))
        self.assertEqual(self.lzend("--member=link.tar/one", "x"), b"1")

    def test_what_gains_nothing_keeps_the_directory_of_release_2(self):
        self.put("g", fasta(b"a", bases(300_000)) * 2)
        self.shell("tar cf t g")
        packed = self.lzend("-3c", "g", "t")
        self.assertEqual(packed[int.from_bytes(packed[-20:-12], "little")],
                         ord("D"))

    def test_version_1_is_still_written_byte_for_byte(self):
        for name, words in (("empty", ""), ("example", ""), ("fast", "--fast"),
                            ("groups", ""), ("segments", ""),
                            ("unlimited", "")):
            path = ARCHIVES / f"v1/{name}.lzend"
            limit = self.listing(path)["limit"] or "none"
            again = self.lzend(f"--limit={limit}", *words.split(),
                               data=self.lzend("-dc", path))
            self.assertSame(again, path.read_bytes())
        for name in "frames", "members", "long-directory", "converted":
            path = ARCHIVES / f"v1/{name}.lzend"
            self.assertSame(self.lzend("--convert", "-c", path),
                            path.read_bytes())

    def test_old_archives_grow_and_repack(self):
        for path, _ in self.stored(*GOOD):
            with self.subTest(path):
                text = self.lzend("-dc", path)
                packed = self.lzend("--convert", "-3c", path)
                self.assertSame(self.lzend("-d", data=packed), text)
                if path.stem != "toolkit":
                    self.put("x", path.read_bytes())
                    self.lzend("--append", "-o", "x", data=text[-999:])
                    self.assertSame(self.lzend("-dc", "x"), text + text[-999:])

    def test_bad_ones_are_refused_with_their_cause(self):
        for path, message in self.stored("bad"):
            with self.subTest(path):
                self.lzend("-t", path, status=1, says=f"{path}: {message}")
