"""What the commands do with URLs, when the server does as it should."""
import json
import os
import re

from harness import (LZEND, MIB, TEXT, bases, fasta, noise, tool, versions,
                     without_sanitizer)
from url_case import LOGIN, QUERY, Company, Serving, tar_of


class Modes(Serving):
    def store_files(self, *flags):
        self.put("one.tar", tar_of({"d/a": TEXT, "d/b": noise(200_000)}))
        self.put("two.fa", fasta(b"chr1", bases(9000)))
        self.lzend(*flags, "-f", "one.tar", "two.fa", "-o", "a.lzend")

    def test_each_mode_gives_what_it_gives_for_a_file(self):
        url = self.server.url("a.lzend")
        for flags in ["-3"], []:
            self.store_files(*flags)
            for line in ("lzend -l --inside {} | tail -n +2",
                         "lzend -dc {} {}",
                         "lzend -dcf {}",
                         "lzend -tv {} 2>&1 | grep -c OK",
                         "lzend -tv --member one.tar {} 2>&1 | grep -c OK",
                         "lzend --range 99:150000 {}",
                         "lzend --member one.tar/d/b {}",
                         "lzend --region chr1:50-700 {}",
                         "lzend -xc {} 'one.tar/*/a'",
                         "lzend -xf --inside {} -C out; cat out/one.tar/d/*",
                         "lzend --verify --member two.fa two.fa {}; echo",
                         "lzend --convert -6 -c {}",
                         "lzend --salvage -c {}",
                         "lzendgrep -an 'et.*t' {}"):
                with self.subTest(flags=flags, line=line):
                    wanted = self.shell(line.replace("{}", "a.lzend"))
                    self.assertTrue(wanted)
                    self.assertSame(self.shell(line.replace("{}", url)),
                                    wanted)

    def test_originals_come_back(self):
        self.put("a.gz", tool("gzip", TEXT) + noise(900_000))
        self.lzend("--originals", "a.gz", "-o", "a.lzend")
        url = self.server.url("a.lzend")
        self.lzend("-t", "--originals", url)
        self.assertEqual(self.listing(url)["originals"],
                         self.listing("a.lzend")["originals"])
        self.assertSame(self.lzend("--member=a.gz", "--originals", url),
                        self.get("a.gz"))

    def test_grep_takes_other_files_too(self):
        self.put("plain", b"one\ntwo\n" * 20_000)
        self.shell("gzip -k plain; : > empty")
        urls = [self.server.url(name) for name in ("plain", "plain.gz",
                                                   "empty")]
        found = self.execute([LZEND + "grep", "-c", "two",
                              *(url + QUERY for url in urls)])
        self.assertEqual(found.decode(), "{}:20000\n{}:20000\n{}:0\n".format(
            *urls))

    def test_bases_are_read_and_written_on(self):
        self.put("old", noise(300_000))
        self.put("new", noise(300_000) + TEXT)
        self.lzend("-3", "old")
        base = "--base=" + self.server.url("old.lzend" + QUERY, LOGIN)
        self.lzend(base, "new")
        self.assertLess(len(self.get("new.lzend")), 20_000)
        self.assertDiscreet(self.get("new.lzend").decode("latin-1"))
        self.assertEqual(self.listing("new.lzend")["bases"][0]["name"],
                         "old.lzend")
        self.assertSame(self.lzend(base, "-dc", self.server.url("new.lzend")),
                        self.get("new"))
        self.assertEqual(self.execute([LZEND + "grep", base, "-al", "eta",
                                       "new.lzend"]), b"new\n")

    def test_the_base_that_an_archive_names_is_not_fetched(self):
        self.put("old")
        self.lzend("-3", "old")
        self.put("new.lzend", self.lzend(
            "--base", self.server.url("old.lzend"), data=TEXT))
        self.server.clear_log()
        self.lzend("-dc", self.server.url("new.lzend"), status=1,
                   says="give it with --base")
        self.assertEqual({own.target for own in self.server.log},
                         {"/new.lzend"})

    def test_the_output_takes_the_last_part_of_the_path(self):
        (self.dir / "deep/er").mkdir(parents=True)
        self.put("deep/er/a b.lzend", self.lzend("-3", data=TEXT))
        url = self.server.url("deep/er%2F..%2Fer%2Fa%20b.lzend?x=/y.lzend")
        self.lzend("-d", "--rm", url, says="is kept, because it is a URL")
        self.lzend("-x", url, "-C", "deep")
        self.assertEqual(self.files(), ["a b", "deep"])
        self.assertSame(self.get("a b"), TEXT)
        self.assertSame(self.get("deep/a b"), TEXT)
        self.lzend("-d", url, status=1, says="a b: already exists")
        self.lzend("-d", self.server.url(""), status=2,
                   says=self.server.url(": does not end in"))

    def test_a_local_file_wins(self):
        url = self.store_noise(1000)
        os.makedirs(self.dir / os.path.dirname(url))
        self.lzend("-3", "-o", url, data=TEXT)
        self.assertSame(self.lzend("-dc", url), TEXT)
        self.assertEqual(self.server.log, [])

    def test_what_is_no_archive_to_read_is_refused(self):
        self.put("text")
        self.store_noise(1000)
        url = self.server.url("a.lzend" + QUERY, LOGIN)
        for words, says in (
                (["-3c", url], "only an archive is read from a URL"),
                (["--verify", url, "a.lzend"], "only an archive"),
                (["--files-from", url], "only an archive"),
                (["text", "-o", url], "cannot write to a URL"),
                (["--append", "text", "-o", url], "cannot write to a URL"),
                (["--delete", url, "text"], "cannot change an archive")):
            self.lzend(*words, status=1, says=says)
            self.assertDiscreet(self.stderr)
        self.assertEqual(self.server.log, [])

    def test_secrets_are_sent_and_not_shown(self):
        shown = self.store_noise(1000)
        url = self.server.url("a.lzend" + QUERY, LOGIN)
        self.assertEqual(self.listing(url)["file"], shown)
        self.assertEqual(self.server.log[0].target, "/a.lzend" + QUERY)
        self.assertEqual(self.server.log[0].asked["Authorization"],
                         "Basic YW5uOmh1bnRlcjI=")
        lost = url.replace("a.lz", "b.lz")
        for line in (f"lzend -l '{url}'", f"lzend -dv '{url}' -o out",
                     f"lzend -tv '{url}' '{lost}'", f"lzend -x '{url}' no",
                     f"lzend -l --base '{lost}' a.lzend",
                     f"lzendgrep -c --json a '{url}' '{lost}'",
                     f"lzendgrep -c a '{url}' '{lost}'",
                     f"lzend -x a.lzend '{url}' '{url}2'",
                     f"lzend --range '{url}'", f"lzend --bases='{url}'",
                     f"lzendgrep -f '{url}' a.lzend",
                     f"lzend-mount . '{url}'",
                     "lzend -l http://ann:hunter2/x@127.0.0.1/a"):
            said = self.shell(line + " 2>&1 || true").decode()
            self.assertNotEqual(said, "")
            self.assertDiscreet(said)

    def test_damage_is_named_as_in_a_file(self):
        self.store_files("-3")
        damaged = bytearray(self.get("a.lzend"))
        damaged[100_000] ^= 1
        self.put("a.lzend", damaged)
        self.lzend("-t", "a.lzend", status=1, says="one.tar")
        wanted, url = self.stderr, self.server.url("a.lzend")
        self.lzend("-t", url, status=1)
        self.assertEqual(self.stderr, wanted.replace("a.lzend", url))

    def test_files_that_are_no_archives(self):
        for data in b"", b"x", TEXT:
            self.put("other", data)
            self.lzend("-l", "other", status=1)
            wanted, url = self.stderr, self.server.url("other")
            self.lzend("-l", url, status=1)
            self.assertEqual(self.stderr, wanted.replace("other", url))

    @without_sanitizer
    def test_a_local_run_does_not_load_libcurl(self):
        url = self.store_noise(1000)
        self.env["LD_DEBUG"] = "files"
        self.lzend("-l", url, says="libcurl")
        self.lzend("-l", "a.lzend", says="libzstd")
        self.assertNotIn("libcurl", self.stderr)


class Economy(Serving):
    def test_a_listing_takes_two_requests(self):
        self.lzend("-l", self.store_noise())
        self.assertEqual(len(self.server.log), 2)
        self.assertEqual(len({own.port for own in self.server.log}), 1)

    def test_a_small_archive_is_decoded_with_one(self):
        self.assertSame(self.lzend("-dc", self.store_noise(MIB)), self.text)
        self.assertEqual(len(self.server.log), 1)

    def test_a_range_takes_a_small_part(self):
        url = self.store_noise(20 * MIB)
        self.assertSame(self.lzend("--range", "9Mi:100", url),
                        self.text[9 * MIB:][:100])
        self.assertLess(self.server.bytes_sent(), 3 * MIB)

    def test_decoding_fetches_each_byte_once_and_several_at_a_time(self):
        url = self.store_noise(20 * MIB)
        self.spoil(company := Company(first=1, count=4))
        self.assertSame(self.lzend("-dc", url), self.text)
        self.assertTrue(company.has_met)
        self.assertEqual(self.server.bytes_sent(), len(self.get("a.lzend")))
        self.assertLess(len(self.server.log), 40)
        self.assertLessEqual(len({own.port for own in self.server.log}), 16)

    def test_names_in_marks_are_asked_for_together(self):
        names = [f"{number:0200}" for number in range(3000)]
        (self.dir / "in").mkdir()
        for number, name in enumerate(names):
            self.put("in/" + name, noise(3000, number))
        self.lzend("-1r", "in", "-o", "a.lzend")
        self.spoil(company := Company(first=2, count=3))
        self.assertEqual(self.names(self.server.url("a.lzend")),
                         ["in/" + name for name in names])
        self.assertTrue(company.has_met)
        self.assertLess(self.server.bytes_sent(), MIB)

    def test_the_groups_of_a_base_are_asked_for_together(self):
        url = self.store_noise(30 * MIB)
        self.spoil(company := Company(first=2, count=3))
        self.lzend("--base", url, data=TEXT)
        self.assertTrue(company.has_met)
        for own in self.server.log[2:5]:
            self.assertLess(own.size, MIB // 8)

    def test_scattered_small_reads_make_few_requests(self):
        text = b"".join(versions(400_000, 3))
        self.put("a.lzend", self.lzend(data=text))
        self.assertSame(self.lzend("--range", "1M:2000",
                                   self.server.url("a.lzend")),
                        text[1_000_000:][:2000])
        self.assertLess(len(self.server.log), 12)

    def test_a_chain_of_many_increments_opens_in_few_requests(self):
        self.lzend("-1", "--name=0", "-o", "a.lzend", data=TEXT)
        for number in range(1, 40):
            self.lzend("--append", "--in-place", f"--name={number}", "-o",
                       "a.lzend", data=noise(8000, number))
        listing = json.loads(self.lzend("-l", "--json",
                                        self.server.url("a.lzend")))
        self.assertEqual(len(listing["members"]), 40)
        self.assertLess(len(self.server.log), 12)


@without_sanitizer
class Budgets(Serving):
    def test_a_refusal_asks_for_enough(self):
        url = self.store_noise(40 * MIB)
        self.assertSame(self.with_asked_memory(24, "-dc", url), self.text)

    def test_what_is_read_again_and_again_goes_to_a_spool(self):
        url = self.store_noise(24 * MIB)
        ranges = [f"--range={at}Mi:1" for at in range(0, 24, 2)] * 8
        wanted = self.text[::2 * MIB] * 8
        self.assertSame(self.peak_within(50, *ranges, url), wanted)
        self.assertLess(self.server.bytes_sent(), 3 * len(self.text))
        for flags, folder in (["--no-spool"], self.dir), ([], "/nonexistent"):
            self.env["TMPDIR"] = str(folder)
            self.server.clear_log()
            self.assertSame(self.peak_within(50, *flags, *ranges, url), wanted)
            self.assertGreater(self.server.bytes_sent(), 3 * len(self.text))

    def test_the_listing_states_the_memory_for_a_file(self):
        url = self.store_noise(1000)
        self.assertEqual(*(re.findall(b"decode memory.*", self.lzend("-l", it))
                           for it in (url, "a.lzend")))
