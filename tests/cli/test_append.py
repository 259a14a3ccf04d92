"""--append."""
import itertools
import os
import signal
import subprocess

from harness import (LZEND, TEXT, Case, bases, fasta, noise, tool, wait_until,
                     without_sanitizer)

FIRST = noise(300_000)
SECOND = FIRST[:1000] + b"changed" + FIRST[1000:]


class Append(Case):
    def setUp(self):
        super().setUp()
        self.put("a", FIRST)
        self.put("b", SECOND)

    def append(self, *arguments, **options):
        return self.lzend("--append", "-o", "x", *arguments, **options)

    def test_creates_and_then_shares(self):
        self.append("-3", "a")
        self.put("b.gz", tool("gzip", SECOND))
        self.append("--from-gzip", "--rm", "b.gz")
        self.append("-9", "--name", "piped", data=FIRST[5:])
        self.append("--files-from", "-", data=b"/dev/null\n")
        self.assertEqual(self.names("x"), ["a", "b", "piped", "/dev/null"])
        self.assertEqual(self.files(), ["a", "b", "x"])
        self.assertLess(len(self.get("x")), len(FIRST) + 1000)
        self.assertEqual(self.listing("x")["level"], 3)
        self.assertSame(self.lzend("-dc", "x"), FIRST + SECOND + FIRST[5:])

    def test_old_blocks_are_copied(self):
        self.put("big", noise(9_000_000, seed=2))
        self.append("-1", "big")
        before = self.get("x")
        self.append("a")
        self.assertSame(self.get("x")[:8_000_000], before[:8_000_000])

    def test_a_greedy_archive_stays_exact(self):
        self.lzend("--limit=9999", "a", "-o", "x")
        self.append("-3", "b", says="keeps its exact parsing")
        self.assertSame(self.get("x"),
                        self.lzend("--limit=9999", "-c", "a", "b"))

    def test_wrapped_lines(self):
        genome = bases(200_000)
        texts = [fasta(b"g", genome[i:], 60 + i) for i in range(3)]
        for number, text in enumerate(texts):
            self.append("-3", f"--name={number}", data=text)
        self.assertLess(len(self.get("x")), 51_000)
        self.assertSame(self.lzend("-dc", "x"), b"".join(texts))
        self.assertSame(self.lzend("--member=1", "x"), texts[1])

    def test_concatenated_archives_grow_at_the_last(self):
        front = self.lzend("-c", "--name=front", data=TEXT)
        self.put("x", front + self.lzend("-1", data=FIRST) + bytes(700))
        self.append("b")
        self.assertEqual(self.names("x"), ["front", "unnamed", "b"])
        self.assertTrue(self.get("x").startswith(front))
        self.assertSame(self.lzend("-dc", "x"), TEXT + FIRST + SECOND)

    def test_all_the_text_of_nameless_shards_gets_the_name(self):
        self.shell("seq 30000 >n; split -n3 n part.; echo new >new")
        for first, last in ("-3", "-3"), ("-1", "--fast"), ("--greedy", "-9"):
            self.shell(f"""{{ lzend {first} <part.aa; lzend {last} <part.ab
                lzend {last} <part.ac; lzend {last} </dev/null; }} >x
                lzend --append new -o x; lzend --member unnamed x | cmp - n""")
            self.assertEqual(self.names("x"), ["unnamed", "new"])
        self.shell("""{ lzend -3 <part.aa; lzend -3c n; lzend -3 <part.ab; } >x
            lzend --append new -o x; lzend --member unnamed x | cmp - part.aa
            lzend --member unnamed.2 x | cmp - part.ab""")

    def test_refusals_change_nothing(self):
        good = self.lzend("-1c", "a")
        damaged = good[:5000] + bytes([good[5000] ^ 1]) + good[5001:]
        self.put("cut.gz", tool("gzip", SECOND)[:-9])
        for content, words, says in (
                (good, "b a", "has a member 'a' already"),
                (good, "b b", "duplicate"), (good, "b missing", "missing"),
                (good, "--from-auto b cut.gz", "cut.gz: "),
                (good, "x", "also an input"),
                (damaged, "b", "x: damaged archive: wrong checksum in the"
                               " block at byte"),
                (damaged + self.lzend("-1", data=TEXT), "b", "at byte"),
                (good + good[:99], "b", "truncated"), (TEXT, "b", "not an"),
                (self.lzend("-Ftoolkit", data=TEXT), "b", "Toolkit")):
            with self.subTest(words + says):
                self.put("x", content)
                self.append("--rm", *words.split(), status=1, says=says)
                self.assertSame(self.get("x"), content)
                self.assertEqual(self.files(), ["a", "b", "cut.gz", "x"])
        self.lzend("--append", "a", status=1, says="-o FILE")

    def test_keeps_mode_owner_and_links(self):
        self.lzend("-1", "a", "-o", "real")
        (self.dir / "x").symlink_to("real")
        (self.dir / "real").chmod(0o604)
        owner = (12, 34) if os.geteuid() == 0 else (os.geteuid(), os.getegid())
        os.chown(self.dir / "real", *owner)
        self.append("b")
        status = (self.dir / "real").stat()
        self.assertEqual(
            (status.st_mode & 0o777, status.st_uid, status.st_gid),
            (0o604, *owner))
        self.assertEqual(self.names("real"), ["a", "b"])

    def test_keeps_the_acl_or_its_absence(self):
        self.append("-1", "a")
        self.require("setfacl -d -m u:55:rw .", "no ACLs here")
        for name in "first", "second":
            before = self.shell("getfacl x")
            self.append("--name", name)
            self.assertEqual(self.shell("getfacl x"), before)
            self.shell("setfacl -m u:77:r x")

    def test_many_at_once_all_land(self):
        self.append("-1", "a")
        names = [f"m{number}" for number in range(6)]
        runs = [subprocess.Popen([LZEND, "--append", "-o", "x",
                                  self.put(name, SECOND).name], cwd=self.dir)
                for name in names]
        self.assertEqual([run.wait(300) for run in runs], [0] * 6)
        self.assertEqual(sorted(self.names("x")), ["a", *names])
        self.lzend("-t", "x")

    def test_a_signal_leaves_only_the_old_file(self):
        self.append("-1", "a")
        before = self.get("x")
        process = self.start("--append", "-o", "x", "-T1")
        process.stdin.write(SECOND)
        wait_until(lambda: len(self.files()) == 4)
        process.terminate()
        self.assertEqual(process.wait(120), -signal.SIGTERM)
        self.assertEqual(self.files(), ["a", "b", "x"])
        self.assertSame(self.get("x"), before)

    @without_sanitizer
    def test_a_stop_at_any_write_loses_nothing(self):
        for level, kills in itertools.product(("-1", "--greedy"), "01"):
            before = self.lzend(data=TEXT) + self.lzend(level, "-c", "a")
            stops = 0
            for step in range(1, 30):
                self.put("x", before)
                self.put("b", SECOND)
                done = subprocess.run(
                    [LZEND, "--append", "--rm", "b", "-o", "x"], cwd=self.dir,
                    capture_output=True, env=dict(
                        self.env, LD_PRELOAD=os.environ["LZEND_FAULTS"],
                        FAILING_STEP=str(step), FAILING_KILLS=kills))
                if done.returncode == 0:
                    self.assertSame(self.lzend("--member=b", "x"), SECOND)
                    if stops > 0:
                        break
                    continue
                stops += 1
                self.assertSame(self.get("x"), before)
                self.assertSame(self.get("b"), SECOND)
                if kills == "0":
                    self.assertIn(b"x: ", done.stderr)
                    self.assertEqual(self.files(), ["a", "b", "x"])
                self.shell("rm -f *.part")
            self.assertGreaterEqual(stops, 4)
            self.assertEqual(done.returncode, 0)
