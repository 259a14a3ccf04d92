"""A frame that outgrows the budget goes on, and is read in that budget."""
import os
import random
import subprocess

from harness import LZEND, MIB, noise, wait_until, without_sanitizer
from mount_case import Mounting

BUDGET = 56
FIRST = noise(36 * MIB).hex("\n", 30).encode() + b"\n"
SECOND = b"start\n" + b"\nedited\n".join(
    FIRST[at:at + 3 * MIB] for at in range(0, len(FIRST), 3 * MIB))
TEXT = FIRST + SECOND
NEW_FRAME = "a new frame starts"


@without_sanitizer
class Outgrown(Mounting):
    def setUp(self):
        super().setUp()
        self.put("a", FIRST)
        self.put("b", SECOND)

    def store(self, *arguments, **options):
        return self.within(BUDGET, "-1", "--no-unwrap", *arguments, **options)

    def assertShares(self, name, text=TEXT):
        """Hex takes a little over half its size, and a version nothing."""
        self.assertEqual(self.listing(name)["frames"], 1)
        self.assertLess(len(self.get(name)), 0.6 * len(FIRST))
        self.assertSame(self.within(BUDGET, "-dc", name), text)

    def test_the_bytes_depend_on_no_thread_and_no_kind_of_output(self):
        self.store("a", "b", "-o", "x", "-T1")
        self.assertNotIn(NEW_FRAME, self.stderr)
        self.assertShares("x")
        self.assertSame(self.store("-cT8", "a", "b"), self.get("x"))
        self.shell(f"""
            store() {{ lzend -1 --no-unwrap -M{BUDGET}Mi "$@"; }}
            store -c a b > y; cmp x y
            store -c a b >> y; cat x x | cmp - y
            cat a | store --name=a -c - b | cmp - x
            TMPDIR=missing store a b -o z; cmp x z
            store --no-spool a b -fo z; cmp x z""")
        self.assertEqual(self.stderr, "")

    def test_with_no_spool_a_new_frame_starts(self):
        store = f"lzend -1cM{BUDGET}Mi a b"
        for line, says in (
                (f"{store} --no-spool", ("a spool does",)),
                (f"TMPDIR=missing {store}", ("old blocks", "TMPDIR")),
                (f"ulimit -f 30000; {store}", ("old blocks", "too large"))):
            with self.subTest(line):
                self.put("x", self.shell(line, says=(NEW_FRAME, *says)))
                self.assertGreater(self.listing("x")["frames"], 1)
                self.assertSame(self.within(BUDGET, "-dc", "x"), TEXT)

    def test_no_spool_is_made_for_a_frame_that_fits(self):
        self.shell("TMPDIR=missing lzend -1 <a | TMPDIR=missing lzend -d |"
                   "cmp - a")
        self.assertEqual(self.stderr, "")

    def test_a_changed_output_is_an_error(self):
        def change(file):
            file.seek(1000)
            file.write(bytes(20 * MIB))

        for harm in change, lambda file: file.truncate(MIB):
            process = self.start("-1", f"-M{BUDGET}Mi", "-o", "x")
            subprocess.run(["cat", "a"], cwd=self.dir, stdout=process.stdin)
            part, = self.dir.glob("*.part")
            wait_until(lambda: part.stat().st_size > 30 * MIB)
            with part.open("r+b") as file:
                harm(file)
            said = process.communicate(SECOND)[1].decode()
            self.assertEqual(process.returncode, 1)
            self.assertIn("x: has been cut or changed", said)
            self.assertEqual(self.files(), ["a", "b", "mnt"])

    def test_an_append_copies_from_all_the_old_text(self):
        self.store("a", "-o", "x")
        self.within(BUDGET, "--append", "b", "-o", "x")
        self.assertShares("x")

    def test_an_append_to_larger_blocks_needs_room_for_three(self):
        for budget, frames in (80, 1), (48, 2):
            self.lzend("-1f", "a", "-o", "x")
            self.within(budget, "--append", "b", "-o", "x")
            self.assertEqual(self.stderr.count(NEW_FRAME), frames - 1)
            self.assertEqual(self.listing("x")["frames"], frames)
            self.assertSame(self.within(BUDGET, "-dc", "x"), TEXT)

    def test_a_rewrite_keeps_what_versions_share(self):
        self.put("c", b"gone")
        self.lzend("-1", "a", "c", "b", "-o", "x")
        self.within(100, "--delete", "x", "c")
        self.assertShares("x")
        self.put("y", self.within(100, "--convert", "-2c", "x"))
        self.assertShares("y")
        self.within(100, "--salvage", "x", "-o", "z")
        self.assertShares("z")

    def test_every_mode_reads_in_the_budget_that_wrote(self):
        packed = self.store("-c", "a", "b")
        self.put("x", packed)
        for name, data in ("x", b""), ("-", packed):
            self.assertSame(self.within(BUDGET, "-dc", name, data=data), TEXT)
            self.within(BUDGET, "-t", name, data=data)
            self.assertSame(self.within(BUDGET, "-xc", name, "b", data=data),
                            SECOND)
            self.put("y", self.within(BUDGET, "--salvage", "-c", name,
                                      data=data))
            self.assertSame(self.lzend("-dc", "y"), TEXT)

    def test_a_search_in_the_budget_that_wrote(self):
        if not os.path.exists(LZEND + "grep"):
            self.skipTest("built without RE2 and PCRE2")
        self.store("a", "b", "-o", "x")
        rare = FIRST[50 * MIB:].split()[1][:20].decode()
        for words in ("-nb", rare), ("-c", "edited"), ("-cE", "^0{4}|f{7}"):
            self.assertEqual(
                self.peak_within(BUDGET, *words, "x", program="lzendgrep"),
                self.execute(["grep", *words, "a", "b"]))

    def test_a_mount_in_the_budget_that_wrote(self):
        """Many small blocks pass through its caches, and then wide windows."""
        rng = random.Random(1)
        pool = [rng.randbytes(150).hex() for _ in range(3000)]
        rows = "\n".join(rng.choice(pool) + rng.randbytes(50).hex()
                         for _ in range(400_000)).encode()
        self.put("rows", rows)
        self.within(36, "-1", "rows", "-o", "x")
        for budget in 36, 64:
            self.mount(f"-M{budget}Mi", "x")
            with open(self.dir / "mnt/rows", "rb") as file:
                for at in rng.sample(range(len(rows)), 1500):
                    self.assertSame(os.pread(file.fileno(), 99, at),
                                    rows[at:at + 99])
            self.shell("cmp rows mnt/rows")
            peak = self.shell(f"grep VmHWM /proc/{self.process.pid}/status")
            self.assertLessEqual(int(peak.split()[1]) * 1024, budget * MIB)
            self.unmount()
