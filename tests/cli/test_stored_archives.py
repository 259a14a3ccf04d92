"""Archives of format version 1 open for ever, and match their manual."""
import hashlib
import json
import runpy

from harness import PROJECT, TEXT, Case, noise

ARCHIVES = PROJECT / "tests/archives"
STORED = json.loads((ARCHIVES / "v1.json").read_text())
decode = runpy.run_path(str(PROJECT / "tests/plain_decoder.py"))["decode"]


def digest(data):
    return hashlib.sha256(data).hexdigest()


class StoredArchives(Case):
    def test_the_command_reads_them(self):
        self.assertEqual(sorted(STORED), sorted(
            path.name for path in (ARCHIVES / "v1").iterdir()))
        for name, facts in STORED.items():
            with self.subTest(name):
                path = ARCHIVES / "v1" / name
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
        for name in STORED.keys() - {"toolkit.lzend"}:
            with self.subTest(name):
                path = ARCHIVES / "v1" / name
                text, members = decode(path.read_bytes())
                self.assertEqual(digest(text), STORED[name]["text_sha256"])
                self.assertEqual(members, [
                    (own["name"].encode(errors="surrogateescape"),
                     own["offset"], own["size"])
                    for own in self.listing(path)["members"]])

    def test_the_plain_decoder_reads_what_is_written_today(self):
        text = TEXT + noise(400_000) + TEXT
        self.assertSame(decode(self.lzend(data=text))[0], text)
