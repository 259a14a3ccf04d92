"""--originals: any file comes back bit for bit, from a small recipe."""
import gzip
import hashlib
import json
import mmap
import os
import zlib

from gzips import Stream, by_zlib, flawed_files, odd_files, prose, wilful
from harness import TEXT, bases, fasta, noise, tool, without_sanitizer
from originals_case import WithOriginals

LONG = prose(1_500_000)


class ComingBack(WithOriginals):
    def test_every_odd_file_does_and_has_its_text(self):
        files = odd_files()
        self.store("x", files)
        self.assertEqual(self.stderr, "")
        self.assertHolds("x", files)
        self.lzend("-3", "--from-gzip", *files, "-o", "texts")
        self.assertEqual(self.listing("x")["members"],
                         self.listing("texts")["members"])
        self.assertSame(self.lzend("-dc", "x"), self.lzend("-dc", "texts"))

    def test_a_flawed_one_does_with_a_notice_and_the_text_of_zcat(self):
        for name, (data, flaw) in flawed_files().items():
            with self.subTest(name):
                self.store(name + ".x", {name: data}, says=f"'{name}' {flaw}")
                self.assertHolds(name + ".x", {name: data})
                # Unlike zcat, it goes on behind a wrong checksum.
                self.assertSame(self.lzend("-dc", name + ".x"),
                                self.shell(f"zcat {name} || true")
                                * (1 + (name == "checksum.gz")))

    def test_one_that_is_cut_or_changed_anywhere_does(self):
        good = by_zlib(prose(700), name=b"n", flush=zlib.Z_SYNC_FLUSH,
                       step=400)
        files = {f"{at}.gz": good[:at] for at in range(len(good))}
        files |= {f"{at}b.gz": good[:at] + bytes([good[at] ^ 1 << at % 8])
                  + good[at + 1:] for at in range(len(good))}
        self.store("x", files)
        self.assertHolds("x", files)

    def test_blocks_and_fields_that_are_longer_than_a_stretch_do(self):
        endless, empties = Stream(), Stream()
        endless.fixed([*TEXT[:70_000], *[(258, 5000)] * 9000], final=True)
        for _ in range(3000):
            empties.fixed([])
        empties.stored(b"end", final=True)
        files = {"endless.gz": endless.file(), "empties.gz": empties.file(),
                 "name.gz": by_zlib(b"text", name=b"n" * 400_000),
                 "tail.gz": by_zlib(LONG[:99_000]) + noise(700_000),
                 "zeros.gz": by_zlib(bytes(9 << 20))}
        self.store("x", files, "-M60Mi")
        self.assertHolds("x", files)

    def test_one_that_breaks_off_where_a_stretch_ends_spares_the_next(self):
        # Each literal takes a byte, and five take a bit more.
        stream = Stream()
        stream.fixed([200] * 5 + [97] * (65536 - 5))
        files = {"cut.gz": stream.file()[:10 + 65537],
                 "next.gz": by_zlib(bytes(200_000))}
        self.store("x", files, "-M60Mi")
        self.assertHolds("x", files)

    def test_pipes_do_and_give_the_same_archive_with_any_threads(self):
        data = by_zlib(LONG, 1) + by_zlib(LONG[:999])
        self.store("x", {"a.gz": data}, "-M60Mi", "-T1")
        self.shell("dd if=a.gz bs=777 status=none"
                   " | lzend -3 --originals -M60Mi -T5 > piped;"
                   "lzend -3 --originals -M60Mi -T3 -c a.gz | cmp - x;"
                   "cat x | lzend --member a.gz --originals | cmp - a.gz;"
                   "cat piped | lzend -d --originals | cmp - a.gz;"
                   "cat piped | lzend -t --originals")
        self.assertEqual(self.names("piped"), [])
        self.assertEqual(self.extracted("piped"), {"piped.gz": data})

    def test_a_range_of_one_does(self):
        data = by_zlib(LONG, 2)
        self.store("x", {"a.gz": data}, "-M60Mi")
        places = (len(data) - 5, 5), (0, 1), (1000, len(data) // 2), (7, 0)
        self.assertSame(
            self.lzend("--originals", "--member=a.gz", "x",
                       *(f"--range={at}:{size}" for at, size in places)),
            b"".join(data[at:at + size] for at, size in places))


class Sizes(WithOriginals):
    def recipe_share(self, data):
        self.store("x", {"a.gz": data}, "-f")
        self.assertSame(self.lzend("-dc", "--originals", "x"), data)
        text = self.lzend("-3c", "--from-gzip", "a.gz")
        return (len(self.get("x")) - len(text)) / len(data)

    def test_zlib_and_its_kin_need_a_thousandth(self):
        text = LONG + noise(300_000)
        for writer in ("gzip -1", "gzip -3", "gzip -6", "gzip -8", "pigz -1",
                       "pigz -5", "pigz -i", "pigz -9"):
            with self.subTest(writer):
                self.assertLess(self.recipe_share(tool(writer, text)), 0.001)
        for options in ({"memory": 9}, {"memory": 5}, {"window": 9},
                        {"strategy": zlib.Z_FILTERED}):
            with self.subTest(options):
                self.assertLess(self.recipe_share(by_zlib(text, **options)),
                                0.001)

    def test_so_does_dna_where_other_hashes_come_close(self):
        text = fasta(b"g", bases(900_000))
        self.assertLess(self.recipe_share(tool("gzip -7", text)), 0.001)

    def test_the_blocks_of_rsyncable_files_need_no_sizes(self):
        for writer in "gzip --rsyncable", "pigz --rsyncable":
            with self.subTest(writer):
                self.assertLess(self.recipe_share(tool(writer, LONG)), 0.002)

    def test_other_writers_need_less_than_half(self):
        for writer in "bgzip", "bgzip -l1", "bgzip -l9":
            with self.subTest(writer):
                self.assertLess(self.recipe_share(tool(writer, LONG)), 0.5)

    def test_no_recipe_is_much_larger_than_its_file(self):
        self.assertLess(self.recipe_share(wilful(3_000_000)), 1.001)

    @without_sanitizer
    def test_both_ways_keep_to_the_budget_that_they_ask_for(self):
        self.put("a.gz", tool("gzip -1", LONG * 3 + bytes(20 << 20)))
        self.with_asked_memory(30, "-3", "--originals", "a.gz", "-o", "small")
        self.lzend("-3", "--originals", "a.gz", "-o", "ample")
        for name in "small", "ample":
            self.assertSame(
                self.with_asked_memory(18, "--member=a", "--originals", name),
                self.get("a.gz"))


class Commands(WithOriginals):
    def setUp(self):
        super().setUp()
        self.put("README")
        self.tar = self.shell("tar c README")
        self.given = {"v1.tgz": gzip.compress(self.tar), "notes": TEXT,
                      "false.gz": b"no gzip", "bare": by_zlib(b"no suffix")}
        self.store("x", self.given)

    def test_all_else_sees_the_text(self):
        self.assertEqual(self.names("x"),
                         ["v1.tar", "notes", "false.gz", "bare"])
        self.assertSame(self.lzend("--member=v1.tar/README", "x"), TEXT)
        self.assertSame(self.lzend("-xc", "x", "v1.tar"), self.tar)
        self.assertEqual(self.lzend("--member=bare", "x"), b"no suffix")

    def test_one_is_chosen_by_its_name_or_its_members_or_a_glob(self):
        for name in "v1.tgz", "v1.tar":
            self.assertSame(self.lzend("--originals", "--member", name, "x"),
                            self.given["v1.tgz"])
        for pattern in "v1.tar", "*.tgz":
            self.assertEqual([*self.extracted("x", pattern)], ["v1.tgz"])
        self.assertEqual([*self.extracted("x", "--exclude=*z")],
                         ["bare", "notes"])
        self.assertSame(self.lzend("-dc", "--originals", "x"),
                        b"".join(self.given.values()))

    def test_the_listing_has_sizes_and_hashes(self):
        data = self.given["v1.tgz"]
        first = {"name": "v1.tgz", "size": len(data), "member": "v1.tar",
                 "sha256": hashlib.sha256(data).hexdigest(), "text_offset": 0,
                 "text_size": len(self.tar)}
        listed = self.listing("x")["originals"]
        self.assertEqual((listed[0], len(listed)), (first, 2))
        for words in ["--member=v1.tar"], ["--member=*.tgz", "--originals"]:
            chosen = json.loads(self.lzend("-l", "--json", "x", *words))
            self.assertEqual(chosen["originals"], [first])
        self.assertIn(f"{len(data)}  {first['sha256']}  v1.tgz\n".encode(),
                      self.lzend("-l", "--originals", "x"))

    def test_a_name_leads_nowhere_and_is_escaped(self):
        self.lzend("--originals", "--prefix=../\x1b/", "v1.tgz", "-o", "odd")
        self.assertNotIn(b"\x1b", self.lzend("-l", "--originals", "odd"))
        self.assertEqual([*self.extracted("odd").values()],
                         [self.given["v1.tgz"]])

    def test_a_file_by_itself_goes_there_and_back(self):
        self.lzend("--originals", "--rm", "v1.tgz")
        self.assertEqual(self.listing("v1.tar.lzend")["level"], 3)
        self.lzend("-d", "--rm", "v1.tar.lzend", says="have its originals")
        self.lzend("-d", "--originals", "--rm", "v1.tar.lzend")
        self.assertEqual([name for name in self.files() if "v1" in name],
                         ["v1.tar", "v1.tgz"])
        self.assertSame(self.get("v1.tgz"), self.given["v1.tgz"])

    def test_verify_compares_the_file_as_it_is(self):
        self.lzend("--verify", "--originals", "v1.tgz", "--member=v1.tgz", "x")
        self.put("again.tgz", gzip.compress(self.tar, 1))
        self.lzend("--verify", "--originals", "again.tgz", "--member=v1.tgz",
                   "x", status=1, says="differ at offset")

    def test_flags_that_would_lose_them_are_refused(self):
        for words in (["--greedy"], ["--format=tsv"], ["--from-auto"],
                      ["-x", "--inside"], ["--range=0:1"], ["--convert"]):
            self.lzend("--originals", *words, "x", status=1, says="--help")

    def test_no_name_stands_for_two_files(self):
        files = {"a.gz": by_zlib(b"1"), "a": b"2", "a.gz.gz": by_zlib(b"3"),
                 "b.tgz": by_zlib(b"4"), "b.tar.gz": by_zlib(b"5")}
        self.store("y", files, "--rm", says="'a' is taken")
        self.assertEqual(self.names("y"),
                         ["a.gz", "a", "a.gz.gz", "b.tar", "b.tar.gz"])
        self.assertHolds("y", files)
        self.put("b.tgz", files["b.tgz"])
        for words in [], ["--originals"]:
            self.lzend("--append", *words, "b.tgz", "-o", "y", status=1,
                       says="'b.tgz' already")
        self.lzend("--delete", "y", "a.gz", "b.tgz")
        self.assertEqual(self.names("y"), ["a", "a.gz.gz", "b.tar.gz"])

    def test_a_forgotten_option_is_told_of(self):
        self.lzend("--member=v1.tgz", "x", status=1, says="with --originals")
        self.lzend("-3", "v1.tgz", "-o", "y", says="--originals would keep")
        self.lzend("-t", "--originals", "y", says="has no originals")

    def test_rm_removes_what_comes_back(self):
        self.lzend("--originals", "--rm", "-o", "all", *self.given)
        self.assertEqual(self.files(), ["README", "all", "x"])
        self.assertHolds("all", self.given)

    def test_rm_keeps_a_file_that_differs_though_it_looks_unchanged(self):
        """Writing through a mapping that is dirty leaves the times alone."""
        with open(self.dir / "v1.tgz", "r+b") as file, \
                mmap.mmap(file.fileno(), 0) as mapped:
            mapped[4] = mapped[4]
            before = os.stat(file.fileno()).st_ctime_ns
            os.mkfifo(self.dir / "gate")
            process = self.start("--originals", "--rm", "-T1", "-o", "all",
                                 "v1.tgz", "notes", "gate")
            with open(self.dir / "gate", "wb"):
                mapped[4] ^= 1
            if os.stat(file.fileno()).st_ctime_ns != before:
                self.skipTest("this file system notes every such change")
            self.assertEqual(process.wait(), 1)
        self.assertIn(b"v1.tgz and all differ at offset 4",
                      process.stderr.read())
        self.assertEqual({"v1.tgz", "notes"} & {*self.files()}, {"v1.tgz"})


class Notices(WithOriginals):
    def test_other_formats_are_kept_as_they_are_and_named_once(self):
        files = {f"{number}.{name}": tool(name, TEXT) for number in (1, 2)
                 for name in ("xz", "bzip2", "zstd")} | {"a.zip": b"PK\3\4..."}
        self.store("x", files, says=[f"looks like {name} data" for name
                                     in ("xz", "bzip2", "zstd", "zip")])
        self.assertEqual(self.stderr.count("share little"), 4)
        self.assertEqual(self.names("x"), [*files])
        self.assertHolds("x", files)

    def test_a_tar_of_compressed_files_is_named(self):
        self.put("layer", gzip.compress(noise(60_000)))
        self.put("text")
        self.shell("tar cf image layer; gzip -k image; tar cf mix text layer")
        for words in (["-3", "image"], ["image"], ["--originals", "image"],
                      ["--originals", "image.gz"],
                      ["-1", "--from-auto", "image.gz"]):
            self.lzend("-c", "text", *words,
                       says="'image' is a tar of mostly compressed files")
        self.lzend("-3", data=self.get("image"), says="the input is a tar of")
        self.lzend("-3c", "mix")
        self.assertEqual(self.stderr, "")
