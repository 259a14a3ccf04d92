"""Members, listings and ranges."""
import os

from harness import TEXT, Case, tool, versions

ODD_NAMES = [b"line\nbreak", b"\xff\xfe", b'q"\\', b"\x1b[2J", "é".encode()]


class Collections(Case):
    def setUp(self):
        super().setUp()
        self.parts = list(versions(count=3))
        self.whole = b"".join(self.parts)
        for number, part in enumerate(self.parts):
            self.put(f"v{number}.xz", tool("xz -0", part))
        self.lzend("--from-xz", "v0.xz", "v1.xz", "v2.xz", "-o", "all")

    def test_later_members_copy_from_earlier_ones(self):
        self.lzend("--from-xz", "v0.xz", "v1.xz")
        self.assertLess(len(self.get("all")), 1.2 * len(self.get("v0.lzend")))
        self.assertEqual(self.lzend("-dc", "v1.lzend"), self.parts[1])
        self.assertEqual(self.lzend("-dc", "all"), self.whole)

    def test_listing(self):
        listing = self.listing("all")
        self.assertEqual(listing["members"], [
            {"name": "v0", "offset": 0, "size": 5001},
            {"name": "v1", "offset": 5001, "size": 5002},
            {"name": "v2", "offset": 10003, "size": 5003}])
        self.assertEqual(listing["uncompressed_bytes"], len(self.whole))
        self.assertEqual(listing["compressed_bytes"], len(self.get("all")))
        table = self.lzend("-l", data=self.get("all")).decode()
        self.assertRegex(table, rf"phrases +{listing['phrases']}\n")
        self.assertRegex(table, r"10003 +5003  v2\n")

    def test_members_and_ranges(self):
        self.assertEqual(self.lzend("--member", "v2", "--member=v0", "all"),
                         self.parts[2] + self.parts[0])
        self.assertEqual(
            self.lzend("--range", "4k:2Ki", "--range=0:1", "all"),
            self.whole[4000:6048] + self.whole[:1])
        self.lzend("--member", "v1", "--range", "5000:2", "all", "-o", "out")
        self.assertEqual(self.get("out"), self.parts[1][5000:])
        self.assertEqual(self.shell("cat all | lzend --range 15006:0"), b"")

    def test_errors_say_what_there_is_before_any_output(self):
        for words, says in (
                ("--member v0 --member v9", "'v0', 'v1', 'v2'"),
                ("--range 0:5 --range 15000:7", "has 15006 bytes"),
                ("--member v0 --range 5001:1", "'v0' has 5001 bytes"),
                ("--range 18446744073709551615:2", "passes the end")):
            self.assertEqual(self.lzend(*words.split(), "all", status=1,
                                        says=("all: ", says)), b"")

    def test_equal_names_are_refused_before_any_work(self):
        self.put("v0.gz", b"not even gzip")
        self.assertEqual(self.lzend("--from-auto", "-c", "v0.xz", "v0.gz",
                                    status=1, says="member name 'v0'"), b"")

    def test_one_member_is_compared_with_its_original(self):
        self.shell("""seq 500 >one; seq 600 >two; tar cf t two; gzip -k two
            lzend -3 one t -o x; lzend --verify --member one one x
            lzend --verify --from-gzip --member t/two two.gz - <x""")
        self.lzend("--verify", "--member=one", "two", "x", status=1,
                   says="differ at offset 1892")
        self.lzend("--verify", "--member=no", "two", "x", status=1,
                   says="x: no member 'no'")

    def test_very_many_members_are_asked_for_by_name(self):
        self.shell("""mkdir d; seq 200 | split -l1 -da3 - d/; lzend -1r d -o x
            lzend -1c d/007 >>x""")
        words = [f"--member=d/{number:03}" for number in range(199, 7, -1)]
        self.assertEqual(self.lzend(*words, "x").split(),
                         [b"%d" % number for number in range(200, 8, -1)])
        self.lzend(*words, "--member=d/007", "x", status=1, says="several")
        self.lzend(*words, "--member=d/1", "x", status=1, says="no member")

    def test_a_region_that_several_genomes_have_is_titled_by_each(self):
        self.put("one", b">c\nAAAA\n>own\nTT\n")
        self.put("two", b">c\nCCCC\n")
        self.lzend("-3", "one", "two", "-o", "x")
        self.assertEqual(self.lzend("--region=c:2-3", "--region=own", "x"),
                         b">c:2-3 one\nAA\n>own\nTT\n>c:2-3 two\nCC\n")
        self.assertEqual(self.lzend("--region=c", "--member=two", "x"),
                         b">c\nCCCC\n")

    def test_names_are_data(self):
        (self.dir / "sub").mkdir()
        names = [*ODD_NAMES, b"sub/../outside"]
        for name in names:
            self.put(os.fsdecode(name), name)
        self.lzend("--files-from", "-", "--null", "--rm", "-o", "odd.lzend",
                   data=b"\0".join(names))
        self.assertEqual([member["name"].encode(errors="surrogateescape")
                          for member in self.listing("odd.lzend")["members"]],
                         names)
        table = self.lzend("-l", "odd.lzend").decode()
        self.assertIn("  line\\nbreak\n", table)
        self.assertNotIn("\x1b", table)
        for name in names:
            self.assertEqual(self.lzend("--member", name, "odd.lzend"), name)
        before = self.files()
        self.lzend("-d", "odd.lzend")
        self.assertEqual(self.files(), sorted([*before, "odd"]))

    def test_list_of_files(self):
        self.put("list", b"v0.xz\n\nv1.xz\nv2.xz")
        self.assertEqual(self.lzend("--from-xz", "--files-from", "list", "-c"),
                         self.get("all"))
        self.lzend("--files-from", "absent", status=1, says="absent: No such")

    def test_ranges_cross_concatenated_archives(self):
        self.put("both", self.lzend(data=TEXT) + self.get("all"))
        self.assertEqual(self.lzend("--range", f"{len(TEXT) - 5}:10", "both"),
                         TEXT[-5:] + self.whole[:5])
        self.assertEqual(self.lzend("--member", "v1", "both"), self.parts[1])

    def test_shards_from_gnu_parallel_make_one_archive(self):
        self.put("text")
        self.env["HOME"] = str(self.dir)
        self.shell("parallel -k --xargs -n2 lzend --from-xz -c ::: v?.xz"
                   " > files.lzend;"
                   "parallel -k --pipe --recend '' --block 30k lzend"
                   " < text > stream.lzend")
        self.assertEqual(self.listing("files.lzend")["frames"], 2)
        self.assertEqual(self.lzend("-dc", "files.lzend"), self.whole)
        self.assertEqual(self.lzend("--member", "v2", "files.lzend"),
                         self.parts[2])
        self.assertGreater(self.listing("stream.lzend")["frames"], 2)
        self.assertEqual(self.lzend("--range", "25k:50k", "stream.lzend"),
                         TEXT[25000:75000])
