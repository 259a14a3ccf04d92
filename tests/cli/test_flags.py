"""The flags of gzip, xz and zstd, and what --rm and odd files must keep."""
import errno
import os
import signal
import subprocess

from harness import (LZEND, TEXT, Case, noise, tool, wait_until,
                     without_sanitizer)


class WithFiles(Case):
    def setUp(self):
        super().setUp()
        self.put("a")
        self.put("b", TEXT[::-1])


class Flags(WithFiles):
    def test_those_with_no_effect_here_change_no_byte(self):
        plain = self.lzend(data=TEXT)
        for words in ("-n -N -Q --silent", "-M 0", "-M 50%", "-M max",
                      "--memlimit=1GiB", "--memlimit-decompress=1",
                      "--check=crc32 -C sha256 --no-check", "--long=31",
                      "--single-thread --no-progress --adapt --size-hint=9"):
            self.assertEqual(self.lzend(*words.split(), data=TEXT), plain)

    def test_mistakes_are_named(self):
        for words, says in (("--force=1", "'--force' takes no value"),
                            ("--from", "ambiguous; it may be --from-gzip"),
                            ("--robot", "--json"), ("-M 101%", "percentage"),
                            ("-S a/b", "--suffix"), ("--name x a", "--name")):
            self.lzend(*words.split(), status=1, says=says)

    def test_suffix(self):
        self.shell("lzend -S .lze --rm a; lzend -d -S .lze a.lze")
        self.assertEqual((self.files(), self.get("a")),
                         (["a", "a.lze", "b"], TEXT))

    def test_recursion_and_output_directories(self):
        self.shell("""
            mkdir -p d/e flat; cp a d/e; cp b d; gzip < a > d/c.gz
            lzend -r --exclude-compressed --output-dir-mirror out d
            lzend -dr --output-dir-flat flat out
            cmp a flat/a; cmp b flat/b; [ ! -e flat/c.gz ]
            lzend -r d -o x""")
        self.assertEqual(self.names("x"), ["d/b", "d/c.gz", "d/e/a"])

    def test_lists_of_files(self):
        self.put("list", b"a\nb\n")
        for words, data in (("--files=list", b""), ("--filelist=list", b""),
                            ("--files0", b"a\0b\0")):
            self.put("x", self.lzend("-c", words, data=data))
            self.assertEqual(self.names("x"), ["a", "b"])

    def test_no_warn_and_single_stream(self):
        self.lzend("-dQ", "a", says="does not end in")
        self.assertEqual(self.lzend("-d", "--single-stream", data=self.lzend(
            data=TEXT) + b"other"), TEXT)

    def test_plain_text_that_starts_like_the_toolkits_passes_through(self):
        for text in b"\7 is a bell", b"\7", b"":
            self.assertEqual(self.lzend("-dcf", data=text), text)

    def test_a_range_may_be_open(self):
        self.lzend("a")
        self.assertEqual(self.lzend("--range=100:", "a.lzend"), TEXT[100:])

    def test_holes(self):
        self.require("truncate -s 1M t; [ $(stat -c %b t) = 0 ]", "no holes")
        text = b"x" + bytes(3_000_000) + b"y" + bytes(99_999)
        self.put("z.lzend", self.lzend(data=text))
        for words, sparse in ("--sparse", True), ("--no-sparse", False):
            self.lzend("-df", words, "z.lzend")
            self.assertSame(self.get("z"), text)
            self.assertEqual((self.dir / "z").stat().st_blocks < 100, sparse)

    def test_stats_of_ranges_and_conversions(self):
        packed = self.lzend("--stats=json", data=TEXT)
        phrases = self.stats()["phrases"]
        for words in "--range=0:10", "--convert":
            out = self.lzend(words, "--stats=json", "-c", data=packed)
            self.assertEqual(
                [self.stats()[key]
                 for key in ("input_bytes", "output_bytes", "phrases")],
                [len(packed), len(out), phrases])


class Removal(WithFiles):
    def test_keeps_what_the_output_does_not_hold(self):
        self.shell("lzend a b -o x.lzend; lzend a -o other.lzend;"
                   "lzend a; lzend b; gzip -k a")
        for words in ("--format toolkit a b -o y", "-d x.lzend",
                      "--convert --format toolkit a.lzend -o y",
                      "-d other.lzend", "-d a.lzend b.lzend -o y",
                      "--format toolkit --from-gzip a.gz -o y"):
            before = self.files()
            self.lzend("-f", "--rm", *words.split(), says="kept, because")
            self.assertLessEqual(set(before), set(self.files()))

    def test_removes_what_it_does_hold(self):
        self.shell("lzend --rm a b -o x; lzend --convert -3 --rm x -o y")
        self.assertEqual((self.files(), self.names("y")), (["y"], ["a", "b"]))


class OddFiles(WithFiles):
    def test_padding_is_silent_in_every_mode(self):
        self.put("x", self.lzend("-c", "a") + bytes(5000)
                 + self.lzend("-3c", "b") + bytes(1))
        for words in "-t", "-l", "-dc", "--member=b", "--range=0:", \
                "--convert -c":
            self.lzend(*words.split(), "x")
            self.assertEqual(self.stderr, "")
        self.assertEqual(self.lzend("-dc", "x"), TEXT + TEXT[::-1])

    def test_a_torn_tail_warns_and_leaves_the_rest_readable(self):
        whole = self.lzend("-c", "a")
        for level in "--greedy", "-3":
            self.put("x", whole + self.lzend(level, "-c", "b")[:40])
            for words in "--member=a", "--range=0:":
                self.assertEqual(self.lzend(
                    words, "x", status=2, says=f"at byte {len(whole)}"), TEXT)
            self.lzend("-l", "x", status=2)
            self.lzend("-t", "x", status=1, says="truncated")
            self.assertEqual(self.lzend("-dc", "x", status=1), TEXT)

    def test_descriptors_that_do_not_block(self):
        text = noise(400_000)
        self.put("big", text)
        self.put("unblock", b"import os, sys\nos.set_blocking(0, False)\n"
                 b"os.set_blocking(1, False)\n"
                 b"os.execvp('lzend', ['lzend'] + sys.argv[1:])")
        for words in "-d", "--range=0: -":
            self.assertSame(self.shell(
                "(sleep 0.3; cat big) | python3 unblock -1 | (sleep 0.6; cat)"
                f"| python3 unblock {words} | (sleep 0.9; cat)"), text)

    def test_a_descriptor_as_output(self):
        self.shell("lzend a -o /dev/fd/3 3> x; lzend b -o /dev/fd/3 3>> x")
        self.assertEqual(self.names("x"), ["a", "b"])

    def test_a_default_acl_applies_as_in_the_shell(self):
        self.require("setfacl -d -m u::rw,g::rw,o::-,u:55:r .", "no ACLs here")
        self.shell("cat a | lzend -o x; : > y; cmp <(getfacl -c x) "
                   "<(getfacl -c y)")

    def test_lzip_and_lzma_sources(self):
        member = tool("lzip", TEXT)
        old = member[:4] + b"\0" + member[5:-8]  # Version 0 ends sooner.
        odd = tool("xz --format=lzma --lzma1=lc=0,lp=2", TEXT)
        for data, status in ((member + bytes(99), 0), (member + b"more", 2),
                             (old, 0), (odd, 0)):
            packed = self.lzend("--from-auto", data=data, status=status)
            self.assertEqual(self.lzend("-d", data=packed), TEXT)

    def test_a_format_that_is_not_read_is_named_once(self):
        self.shell("python3 -m zipfile -c one a; cp one two")
        self.put("three", b"\4\x22\x4D\x18" + noise(99))
        for threads in "-T1", "-T4":
            self.lzend("-1f", threads, "--from-auto", "-o", "x",
                       "a", "one", "two", "three",
                       says=("one: looks like zip", "three: looks like lz4"))
            self.assertNotIn("two", self.stderr)
        self.lzend("--from-gzip", "one", status=1, says="zip magic")

    def test_only_what_decodes_counts_as_lzma(self):
        numbers = b"".join(own.to_bytes(4, "little")
                           for own in (3, 1, 5, 0, 9, 2, 7, 7))
        for text in numbers, numbers * 999, numbers[:16] + noise(9000):
            self.assertEqual(self.shell("lzend -1 --from-auto | lzend -d",
                                        data=text), text)
        for text in b"", b"short", noise(99_000), bytes(9_000_000):
            self.assertSame(self.shell(
                "xz -Flzma --lzma1=lc=1 | lzend -1 --from-auto | lzend -d",
                data=text), text)

    def test_other_formats_may_follow_zstd(self):
        for words in "-T1 --from-zstd", "-T4 --from-zstd", "-T4 --from-auto":
            self.shell(f"""{{ zstd <a; zstd <b; bgzip <a; gzip <b; zstd <a
                xz <b; }} | lzend -1 {words} | lzend -d |
                cmp - <(cat a b a b a b)""")

    def test_a_zstd_frame_that_needs_a_dictionary(self):
        self.shell("split -b 1000 a part; zstd -q --train part* -o words;"
                   "zstd -q -D words b")
        self.lzend("--from-zstd", "b.zst", status=1, says="a dictionary at")
        self.assertNotIn("damaged", self.stderr)


class OddSystems(WithFiles):
    def test_two_signals_leave_no_partial_file(self):
        for _ in range(20):
            process = self.start("-o", "x")
            wait_until(lambda: len(self.files()) == 3)
            process.terminate()
            process.terminate()
            self.assertEqual(process.wait(120), -signal.SIGTERM)
            self.assertEqual(self.files(), ["a", "b"])

    @without_sanitizer
    def test_a_signal_ends_process_one(self):
        self.require("unshare -pf true", "this machine forbids namespaces")
        with subprocess.Popen(["unshare", "-pf", LZEND, "-o", "x"],
                              cwd=self.dir, stdin=subprocess.PIPE) as outer:
            wait_until(lambda: len(self.files()) == 3)
            self.shell(f"kill $(pgrep -P {outer.pid})")
            self.assertEqual(outer.wait(120), 128 + signal.SIGTERM)
        self.assertEqual(self.files(), ["a", "b"])

    @without_sanitizer
    def test_needs_no_devices(self):
        self.require("unshare -m true", "this machine forbids mounts")
        self.shell("unshare -m sh -c 'mount -t tmpfs none /dev; lzend a'")
        self.assertEqual(self.lzend("-dc", "a.lzend"), TEXT)

    @without_sanitizer
    def test_a_file_system_that_cannot_sync(self):
        self.env.update(LD_PRELOAD=os.environ["LZEND_FAULTS"],
                        FAILING_ERRNO=str(errno.EOPNOTSUPP))
        for call in "fsync", "fdatasync":
            self.env["FAILING_CALL"] = call
            self.lzend("-f", "a")
            self.assertEqual(self.lzend("-dc", "a.lzend"), TEXT)


class NothingIsDropped(Case):
    def setUp(self):
        super().setUp()
        self.put("a")
        self.put("b", b"more")
        self.lzend("-2e", "--no-unwrap", "a", "b", "-o", "x")

    def test_an_option_that_a_mode_has_no_use_for_is_refused(self):
        for line in ("--member=a --output-dir-flat=d", "-l --single-stream",
                     "--convert -c --from-xz", "-x --range=0:1", "-t --inside",
                     "-dc --directory=d", "-x --dry-run", "-x --prefix=p"):
            self.lzend(*line.split(), "x", status=1, says="does not go with")

    def test_convert_keeps_the_options_or_takes_the_new_ones(self):
        self.assertEqual(self.lzend("--convert", "-c", "x"), self.get("x"))
        for words, same in (("--fast", "--fast"), (
                "--limit=99", "-2e --no-unwrap --limit=99")):
            self.assertEqual(self.lzend("--convert", "-c", words, "x"),
                             self.lzend("-c", *same.split(), "a", "b"))

    def test_a_walk_follows_links_as_the_manual_says(self):
        self.shell("mkdir d e; cp a e; ln -s ../e d/e; ln -s ../b d/b;"
                   "ln -s . d/loop")
        self.lzend("-r", "d", "-o", "y", status=2, says="leads back")
        self.assertEqual(self.names("y"), ["d/b", "d/e/a"])

    def test_a_tree_in_one_archive_is_not_removed(self):
        self.shell("mkdir d; cp a d")
        for mode in "-z", "--append":
            self.lzend(mode, "-r", "--rm", "d", "-o", "y" + mode,
                       says="tar -I")
        self.assertEqual(self.get("d/a"), self.get("a"))

    def test_members_do_not_run_together_unremarked(self):
        self.lzend("-d", "x", "-o", "y", says="2 members")

    def test_nothing_is_appended_as_nothing(self):
        self.shell("cp x y; xargs lzend --append -o x < /dev/null; cmp x y;"
                   ": > y; lzend --append a -o y; lzend --member a y | cmp a")

    @without_sanitizer
    def test_an_append_that_is_in_place_is_no_failure(self):
        self.put("c", b"last")
        self.env.update(LD_PRELOAD=os.environ["LZEND_FAULTS"],
                        FAILING_DIRECTORY_SYNC="1")
        self.lzend("--append", "--rm", "c", "-o", "x", status=2,
                   says="is in place")
        self.assertEqual(self.lzend("--member=c", "x"), self.get("c"))
