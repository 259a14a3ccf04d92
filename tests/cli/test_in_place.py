"""--append --in-place: an increment at the end of the file itself."""
import os
import signal

from harness import MIB, TEXT, Case, fasta, noise, wait_until
from mount_case import Mounting

FIRST = noise(50_000) + TEXT
SECOND = FIRST[:999] + b"\nsecond\n" + FIRST[999:] + noise(5000, 2)
GROW = "--append", "--in-place", "-o", "a"


class Archive(Case):
    def setUp(self):
        super().setUp()
        self.put("one", FIRST)
        self.put("two", SECOND)
        self.lzend("-3", "one", "-o", "a")
        self.old = self.get("a")

    def start_growing(self):
        """A process that has written some blocks, and waits for more text."""
        process = self.start(*GROW, "--name=big")
        process.stdin.write(noise(24 * MIB))
        wait_until(lambda: (self.dir / "a").stat().st_size > MIB)
        return process


class Growing(Archive):
    def test_it_writes_the_increment_and_no_more(self):
        increment = self.lzend("--base=a", "-c", "two")
        os.link(self.dir / "a", self.dir / "link")
        self.lzend(*GROW, "--rm", "--stats=json", "two")
        self.assertEqual(self.stats()["output_bytes"], len(increment))
        self.assertSame(self.get("link"), self.old + increment)
        self.assertEqual(self.files(), ["a", "link", "one"])
        self.lzend(*GROW, "one", status=1, says="has a member 'one' already")

    def test_the_other_changes_follow_it(self):
        self.shell("""lzend --append --in-place -9 two -o a
                      lzend --append --name three -o a < one
                      lzend --append --in-place --name four -o a < two
                      lzend -t a; lzend --delete a one""")
        self.assertSame(self.lzend("-dc", "a"), SECOND + FIRST + SECOND)
        self.assertLess(len(self.get("a")), len(self.old) + 9999)

    def test_an_increment_grows_in_place_given_its_base(self):
        self.shell("""lzend --base a two -o b
                      lzend --base a --append --in-place one -o b""")
        self.assertSame(self.lzend("--base=a", "-dc", "b"), SECOND + FIRST)
        self.assertLess(len(self.get("b")), 9999)

    def test_what_it_refuses(self):
        self.lzend("--in-place", "two", status=1, says="goes with --append")
        self.shell("lzend -c --name=0 < /dev/null > a")
        self.lzend(*GROW, "two", status=1, says=["a: ", "--convert"])
        os.remove(self.dir / "a")
        self.lzend(*GROW, "two", status=1, says="needs a level")
        self.lzend(*GROW, "-3", "two")
        self.assertSame(self.lzend("-dc", "a"), SECOND)

    def test_writers_wait_for_each_other(self):
        self.shell("""for i in 1 2 3 4 5 6; do
                        echo $i | lzend --append --name $i -o a \\
                          $([ $i = 3 ] || echo --in-place) &
                      done; wait; lzend -t a""")
        self.assertEqual(sorted(self.names("a")), [*"123456", "one"])

    def test_readers_see_the_old_text_meanwhile(self):
        process = self.start_growing()
        for mode in "-dc", "-xc", "--range=0:":
            self.assertSame(self.lzend(mode, "a"), FIRST)
            self.assertEqual(self.stderr, "")
        self.lzend("-t", "a")
        process.communicate()
        self.assertEqual(self.names("a"), ["one", "big"])

    def test_a_signal_cuts_the_file_back(self):
        for number in signal.SIGTERM, signal.SIGALRM:
            process = self.start_growing()
            process.send_signal(number)
            self.assertEqual(process.wait(120), -number)
            self.assertSame(self.get("a"), self.old)

    def test_what_another_program_has_put_there_is_not_cut(self):
        other = self.old + self.lzend("--base=a", "-c", "two")
        for is_stopped in False, True:
            self.put("a", self.old)
            process = self.start_growing()
            process.send_signal(signal.SIGSTOP)
            os.waitpid(process.pid, os.WUNTRACED)
            self.put("a", other)
            if is_stopped:
                process.terminate()
            process.send_signal(signal.SIGCONT)
            process.communicate()
            self.assertNotEqual(process.returncode, 0)
            self.assertTrue(self.get("a").startswith(other))

    def test_a_file_that_is_growing_is_not_removed(self):
        self.shell("lzend -3 < one > a")
        self.start_growing()
        for mode in "-d", "--convert":
            self.lzend(mode, "--rm", "a", "-fo", "out", says="being appended")

    def test_an_error_cuts_the_file_back(self):
        self.put("big", noise(5 * MIB))
        self.shell("""trap '' XFSZ; ulimit -f 3000
                      lzend --append --in-place big -o a""",
                   status=1, says="File too large")
        self.assertSame(self.get("a"), self.old)

    def test_each_write_and_each_sync_may_fail_or_be_the_last(self):
        whole = self.old + self.lzend("--base=a", "-c", "two")
        failing = ("ASAN_OPTIONS=verify_asan_link_order=0 "
                   "LD_PRELOAD=$LZEND_FAULTS FAILING_STEP={} FAILING_KILLS={} "
                   "lzend --append --in-place two -o a || echo failed")
        outcomes = []
        while self.shell(failing.format(len(outcomes) + 1, 0)):
            self.assertSame(self.get("a"), self.old)
            self.shell(failing.format(len(outcomes) + 1, 1))
            self.lzend(*GROW)
            outcomes.append((self.get("a") == whole, "whole" in self.stderr))
            self.assertIn(self.get("a"), (self.old, whole))
            self.put("a", self.old)
        # The last steps are the long sync, the end mark and its sync.
        self.assertEqual(outcomes[-4:], [(False, False), (True, True),
                                         (True, True), (True, False)])


class Torn(Archive):
    def test_after_a_kill_the_next_append_drops_the_rest(self):
        process = self.start_growing()
        process.kill()
        process.wait()
        torn = len(self.get("a")) - len(self.old)
        self.lzend(*GROW, "one", status=1, says="already")
        self.assertEqual(len(self.get("a")), len(self.old) + torn)
        self.lzend(*GROW, "-M18Mi", "two", status=1, says="needs")
        self.assertEqual(len(self.get("a")), len(self.old) + torn)
        self.lzend(*GROW, "-q", "two", says=f"{torn} bytes will be dropped")
        self.assertSame(self.lzend("-dc", "a"), FIRST + SECOND)

    def test_the_members_that_go_are_named(self):
        self.lzend(*GROW, "two")
        self.put("a", self.get("a")[:-30])
        self.lzend(*GROW, says=["'two'", "dropped"])
        self.assertSame(self.get("a"), self.old)

    def test_every_command_reads_the_earlier_members(self):
        self.put("g.fa", fasta(b"g", b"ACGT"))
        self.lzend(*GROW, "g.fa")
        old, text = self.get("a"), FIRST + self.get("g.fa")
        self.lzend(*GROW, "two")
        whole = self.get("a")
        for size in len(old) + 1, len(old) + 30, len(old) + 999, -23, -1:
            self.put("a", whole[:size])
            for line, out in (
                    ("lzend -dc a", text), ("lzend -d < a", text),
                    ("lzend -xc a", text), ("cat a | lzend -xc -", text),
                    ("lzend --range 0: a", text),
                    ("lzend --member one a", FIRST),
                    ("lzend --region g a", self.get("g.fa")),
                    ("lzend -l a | sed -n /two/p", b""),
                    ("lzend --convert -c a | lzend -d", text),
                    ("lzend --verify <(cat one g.fa) a", b""),
                    ("lzend -df --rm a -o out", b"")):
                with self.subTest(f"{size}: {line}"):
                    self.assertSame(self.shell(
                        line, status=2,
                        says=["interrupted append", str(len(old))]), out)
            self.assertSame(self.get("out"), text)
            self.assertTrue(self.shell("cat a | lzend -d", status=1,
                                       says="truncated").startswith(text))
            self.lzend("-t", "a", status=1, says="truncated")
            self.put("b", self.lzend("--base=a", "-c", "two", says="left out"))
            self.assertSame(self.lzend("--base=a", "-dc", "b"), SECOND)
            for words in "--append two -o a", "--delete a one":
                self.lzend(*words.split(), status=1, says="interrupted append")
            self.assertSame(self.get("a"), whole[:size])

    def test_the_search_reads_the_earlier_members(self):
        self.require("command -v lzendgrep || test -x $LZEND_BUILD/lzendgrep",
                     "built without RE2 or PCRE2")
        self.lzend(*GROW, "two")
        self.put("a", self.get("a")[:-30])
        self.assertEqual(self.shell("lzendgrep -l tao a", status=2,
                                    says="interrupted append"), b"one\n")


class Mounted(Mounting):
    def test_a_mount_sees_the_old_text(self):
        self.put("one", FIRST)
        self.lzend("-3", "one", "-o", "a")
        self.mount("a")
        self.lzend(*GROW, "--name=two", data=SECOND)
        self.assertEqual(self.contents(), {"one": FIRST})
        self.unmount()
        self.put("a", self.get("a")[:-30])
        self.mount("a")
        self.assertEqual(self.contents(), {"one": FIRST})
