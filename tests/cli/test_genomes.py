"""Regions and .fai files, against samtools."""
import json
import lzma
import random
import subprocess

from harness import bases, fasta
from mount_case import Mounting

GOOD = {
    "plain": fasta(b"chr1 first", bases(70_000)) + fasta(b"b:2", bases(130)),
    "crlf": fasta(b"chr1", bases(500).lower(), 70, b"\r\n"),
    "odd": b"\n>empty\n> chr1\tx\nAC GT\nACGTA\nAC\n\n>chr1\nTT\n>z\nACGT",
}
BAD = {"longer": b">chr1\nAC\nACGT\n", "gap": b">chr1\nACGT\nAC\nAC\n",
       "text": b"no record\n", "unfinished": b">chr1\nAC\n>b\n"}
REGIONS = ["chr1", "chr1:3", "chr1:2-7", "chr1:-5", "chr1:4-", "{chr1}:1-3",
           "chr1:1,000-2,000", "chr1:1k-1.2k", "chr1:60-61", "chr1:9-99999"]


class Genomes(Mounting):
    def setUp(self):
        super().setUp()
        self.require("samtools --version", "samtools is not installed")
        for name, text in (GOOD | BAD).items():
            self.put(name, text)
        self.lzend("-3", *GOOD, *BAD, "-o", "x")
        self.lzend(*GOOD, "-o", "greedy")

    def faidx(self, *words):
        return subprocess.run(["samtools", "faidx", *words], cwd=self.dir,
                              capture_output=True)

    def test_regions_are_those_of_samtools(self):
        self.put("list", "\n".join(REGIONS).encode())
        for name in GOOD:
            for archive in "x", "greedy":
                self.assertEqual(
                    self.lzend("--member", name, "--region-file=list",
                               archive),
                    self.faidx(name, *REGIONS).stdout, name)
        self.assertEqual(
            self.lzend("--region=chr1:1-4", "--region=b:2", "greedy"),
            b"".join(self.faidx(name, "chr1:1-4",
                                *["b:2"] * (name == "plain")).stdout.replace(
                                    b":1-4", f":1-4 {name}".encode())
                     for name in GOOD))

    def test_a_family_of_genes_is_smaller_than_with_xz(self):
        rng = random.Random(25)
        parts = [[bytes(rng.choices(b"ACGT", k=45)) for _ in range(6)]
                 for _ in range(30)]
        for gap in b"", b"-" * 150:
            text = b"".join(
                fasta(b"%d" % number, gap.join(map(rng.choice, parts)))
                for number in range(400))
            packed = self.lzend("-9", data=text)
            self.assertSame(self.lzend("-d", data=packed), text)
            self.assertLess(len(packed), len(lzma.compress(text)))

    def test_what_cannot_be_had_says_why(self):
        for name in BAD:
            self.assertNotEqual(self.faidx(name).returncode, 0, name)
            self.lzend("--member", name, "--region=chr1", "x", status=1,
                       says="cannot be indexed as FASTA")
        for region, says in ("c", "no sequence"), ("chr1:9-2", "ends before"):
            self.lzend("--region", region, "greedy", status=1, says=says)

    def test_records_are_listed(self):
        files = json.loads(self.lzend("-l", "--inside", "--json",
                                      "--member=plain", "x"))["files"]
        self.assertEqual([(one["name"], one["size"]) for one in files[1:]],
                         [("plain/chr1", 70_000), ("plain/b:2", 130)])

    def test_samtools_works_on_the_mount(self):
        self.mount("-o", "inside", "x")
        expected = GOOD | BAD
        for name in GOOD:
            self.faidx(name)
            expected[name + ".fai"] = self.get(name + ".fai")
        self.assertEqual(self.contents(), expected)
        self.assertEqual(self.faidx("mnt/plain", "chr1:5-999").stdout,
                         self.faidx("plain", "chr1:5-999").stdout)
