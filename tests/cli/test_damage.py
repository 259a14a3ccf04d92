"""Damage is named, and stays local."""
import runpy

from costly_archives import costly
from harness import (MIB, PROJECT, Case, noise, wait_until,
                     without_sanitizer)

xxh3 = runpy.run_path(str(PROJECT / "tests/plain_decoder.py"))["xxh3"]


class Damage(Case):
    def setUp(self):
        super().setUp()
        for seed, name in enumerate("abc"):
            self.put(name, noise(3 * MIB, seed))
        self.shell("tar cf t b; lzend -1 a t c -o good")

    def spoil(self, at):
        packed = bytearray(self.get("good"))
        packed[at] ^= 1
        self.put("x", packed)

    def test_an_archive_that_is_cut_within_its_header_counts_as_lost(self):
        whole = self.lzend("-3", "--name=a", data=b"text")
        for size in 1, 8, 15:
            self.put("stump", whole + whole[:size])
            self.lzend("--salvage", "-f", "stump", "-o", "saved", status=2,
                       says="more text may have followed")
            self.assertEqual(self.lzend("--member=a", "saved"), b"text")

    def test_a_member_of_a_cut_archive_is_tested(self):
        self.shell("""seq 9000 >one; seq 5 >two
            lzend -3 one two -c | head -c -20 >cut""")
        self.lzend("-tv", "--member=one", "cut", status=1, says="one: OK")

    def test_each_mode_names_what_is_lost_and_gives_the_rest(self):
        self.spoil(4 * MIB + 5000)
        self.lzend("-t", "x", status=1, says=(
            "--salvage", "'t' has lost 10", "'t/b' is damaged"))
        self.assertNotIn("'a'", self.stderr)
        self.lzend("-x", "x", "--directory=out", status=1, says="x: t: ")
        self.assertEqual(self.shell("ls -A out"), b"a\nc\n")
        before = self.get("x")
        self.lzend("--salvage", "x", "-o", "y", status=2, says="has lost")
        self.assertEqual(self.get("x"), before)
        self.assertEqual(self.names("y"), ["a", "t.damaged", "c"])
        self.shell("lzend -t y; lzend -xc y a c | cmp - <(cat a c)")

    def test_the_header_the_directory_and_the_end_are_not_needed(self):
        for at in 0, 9, -1, -30:
            self.spoil(at)
            self.lzend("-l", "x", status=1, says="--salvage")
            self.assertSame(self.lzend("-xc", "x", "c", status=1),
                            self.get("c"))
            self.assertSame(self.lzend("--salvage", "-c", data=self.get("x")),
                            self.lzend("--convert", "-3c" if at == 9 else "-c",
                                       "good"))

    def test_a_pipe_is_extracted_as_far_as_a_file(self):
        self.assertSame(self.lzend("-xc", "-", "c", status=1, says="truncated",
                                   data=self.get("good")[:-9]), self.get("c"))

    def test_only_what_was_an_archive_is_called_damaged(self):
        self.shell("tar cf holder good")
        for name in "a", "holder":
            for mode in "-l", "-t", "-x", "-dc", "--range=0:1":
                self.lzend(mode, name, status=1, says="not an lzend archive")
                self.assertNotRegex(self.stderr, "salvage|damaged|whole")
        for start in bytes(512) + self.get("good")[512:], self.get("good")[1:]:
            self.put("x", start)
            for mode in "-l", "-t", "-dc":
                self.lzend(mode, "x", status=1, says="--salvage")

    def test_lost_names_give_a_warning(self):
        self.shell("echo 1 >one; echo 2 >two; lzend -f one two -o good")
        self.spoil(-30)
        self.lzend("--salvage", "x", "-o", "y", status=2, says="names")
        self.assertEqual(self.lzend("-dc", "y"), b"1\n2\n")

    def test_a_killed_run_keeps_its_first_members(self):
        run = self.start("-1T2", "a", "c", "-", "-o", "x")
        run.stdin.write(noise(30 * MIB, 7))
        wait_until(lambda: any(part.stat().st_size > 9 * MIB
                               for part in self.dir.glob("*.part")))
        run.kill()
        run.wait()
        self.shell("lzend --salvage *.part -o y", status=2, says="its end")
        self.assertEqual(self.names("y"), ["a", "c", "unnamed.damaged"])

    def test_par2_mends_it_as_the_manual_says(self):
        self.require("par2 -V", "par2 is not installed")
        self.shell("cp good x.lzend; par2 create -r5 x.lzend")
        self.spoil(MIB)
        self.shell("mv x x.lzend; par2 repair x.lzend.par2; cmp x.lzend good")

    def test_file_knows_both_formats(self):
        self.require("file -v", "file is not installed")
        self.shell("lzend -c /dev/null > greedy")
        self.assertEqual(
            self.shell(f"file -bm {PROJECT}/data/lzend.magic good greedy;"
                       f"file -bm {PROJECT}/data/lzend.magic --mime-type good"
                       ).decode().splitlines(),
            ["lzend archive, version 2 (packed)",
             "lzend archive, version 1 (phrases)", "application/x-lzend"])


class Forged(Case):
    """Blocks whose checksums hold, as after a fault of the writer's memory."""

    def forge(self, kind):
        """Changes the last byte of the last such block."""
        data, at = bytearray(self.get("x")), 8
        while at < len(data):
            letter = chr(data[at])
            payload = at + (5 if letter in "LQT" or letter.islower() else 3)
            end = payload + int.from_bytes(data[at + 1:payload], "little")
            if letter == kind:
                found = at, end
            at = end + 4
        at, end = found
        data[end - 1] ^= 0xFF
        check = xxh3(bytes(data[at:end]), end - at, at) & 0xFFFFFFFF
        data[end:end + 4] = check.to_bytes(4, "little")
        self.put("x", data)

    def test_text_with_a_wrong_hash_is_sound_in_no_mode(self):
        self.put("a")
        self.put("b", noise(900))
        for level, kind in ("-3", "Q"), ("--greedy", "F"):
            self.lzend(level, "-f", "a", "b", "-o", "x")
            self.forge(kind)
            self.lzend("-t", "x", status=1, says=("'a' has lost", "'b' has"))
            for words in "-tv --member a", "-xc", "--range 0:":
                self.lzend(*words.split(), "x", status=1, says="checksum")
                self.assertNotIn("OK", self.stderr)

    def test_a_wrong_hash_of_an_append_leaves_the_older_members(self):
        self.put("a")
        self.put("b", noise(900))
        self.shell("lzend -3 a -o x; lzend --append b -o x")
        self.forge("Q")
        self.lzend("-tv", "--member=a", "x", says="OK")
        self.lzend("-t", "--member=b", "x", status=1)

    def test_names_that_do_not_decode_fail_the_test(self):
        self.shell("mkdir d; seq 9000 | split -l20 - d/; lzend -3r d -o x")
        self.forge("m")
        self.lzend("-l", "x", status=1)
        self.lzend("-t", "x", status=1)
        self.lzend("-t", data=self.get("x"), status=1)


class Costly(Case):
    def test_a_copy_that_ends_in_a_copy_is_refused_by_every_reader(self):
        self.put("x", costly("chain", 1))
        for words in "-t", "--range=0:", "--range=100000:9", "-xc":
            self.lzend(words, "x", status=1, says="impossible sequence")

    @without_sanitizer
    def test_valid_ones_keep_to_the_budget(self):
        for shape, budget, text in (("many", 40, b"a" * 2**17),
                                    ("lines", 256, b"a\n" * 2**20)):
            self.put("x", costly(shape, 20))
            for words in "-dc", "--range=0:":
                self.assertSame(self.within(budget, words, "x"), text * 20)
