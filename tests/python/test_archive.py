"""Archive."""
import concurrent.futures
import io
import os
import pickle
import random
import re
import subprocess
import warnings

import lzend
from harness import PROJECT, TEXT, Case, versions
from tars import TREE, tar_of


class WithTree(Case):
    def setUp(self):
        super().setUp()
        self.put("text")
        self.shell(TREE + "tar -cSf t.tar top; lzend -3 text t.tar -o all")
        self.archive = lzend.Archive(self.dir / "all")
        self.files = {"text": TEXT}
        for path in (self.dir / "top").rglob("*"):
            if path.is_file() and not path.is_symlink():
                self.files[f"t.tar/{path.relative_to(self.dir)}"] = (
                    path.read_bytes())

    def test_names_and_their_bytes(self):
        self.assertEqual(self.archive.names(), ["text", "t.tar"])
        self.assertTrue({name: self.archive.read(name) for name
                         in self.archive.names(inside=True)} == self.files)
        self.assertCountEqual(self.archive.names("*/top/deep", "te?t", "no"),
                              ["text", "t.tar/top/deep/Makefile"])
        self.assertSame(self.archive.read(None), TEXT + self.get("t.tar"))
        self.assertEqual(self.archive.read("text", len(TEXT) - 3, 9),
                         TEXT[-3:])

    def test_entries(self):
        found = {own.name: own for own in self.archive.entries(inside=True)}
        link, run = found["t.tar/top/link"], found["t.tar/top/run"]
        self.assertEqual((link.type, link.link), ("symlink", "deep/Makefile"))
        status = os.stat(self.dir / "top/run")
        self.assertEqual((run.type, run.size, run.mode, run.mtime),
                         ("file", status.st_size, 0o750, status.st_mtime))
        self.assertIsNone(found["text"].mode)
        self.assertSame(self.archive.read(run), self.get("top/run"))
        self.assertRaisesRegex(ValueError, "another Archive",
                               lzend.Archive(self.dir / "all").read, run)

    def test_what_has_no_bytes_is_refused(self):
        for use in self.archive.read, self.archive.open:
            self.assertRaisesRegex(KeyError, "all: no member 'x'", use, "x")
            self.assertRaisesRegex(lzend.LzendError, "is a directory", use,
                                   "t.tar/top")
            self.assertRaisesRegex(lzend.LzendError, "link to 'deep/Makefile'",
                                   use, "t.tar/top/link")

    def test_a_file_outlasts_the_archive(self):
        with self.archive:
            holes = self.archive.open("t.tar/top/holes")
            lines = self.archive.open("t.tar/top/run", "rt", encoding="ascii")
        self.assertRaises(ValueError, self.archive.names)
        holes.seek(65535)
        self.assertEqual(holes.read(4), b"\x001\n\0")
        self.assertEqual([*lines][-1], "3000\n")

    def test_search_finds_what_a_scan_does(self):
        for string in b"29\n", b"\x0017\n\0", b"eta", b"nowhere":
            self.assertCountEqual(self.archive.search(string), [
                (name, found.start()) for name, data in self.files.items()
                for found in re.finditer(b"(?=%s)" % re.escape(string), data)])
        self.assertEqual(
            self.archive.search("DEEP", "*/*/deep", ignore_case=True),
            [lzend.Match("t.tar/top/deep/Makefile", 0)])
        self.assertEqual(self.archive.search("ustar", inside=False, limit=1),
                         [("t.tar", 257)])
        self.assertRaises(ValueError, self.archive.search, "")


class Kinds(Case):
    def test_every_stored_archive_reads_as_by_the_command(self):
        paths = [path for path in (PROJECT / "tests/archives").rglob("*")
                 if path.suffix == ".lzend"]
        self.assertGreater(len(paths), 20)
        for path in paths:
            done = subprocess.run(["lzend", "-dc", path], env=self.env,
                                  capture_output=True)
            with self.subTest(path.name):
                if done.returncode == 0:
                    self.assertSame(lzend.Archive(path).read(None),
                                    done.stdout)
                    self.assertSame(lzend.decompress(path.read_bytes()),
                                    done.stdout)
                else:
                    self.assertRaises(lzend.LzendError, lzend.decompress,
                                      path.read_bytes())

    def test_damage_raises_or_gives_the_right_bytes(self):
        tar = tar_of(("f", TEXT[:3000], {}))
        rng = random.Random(1)
        raised = 0
        for level in 0, 3, 8:
            out = io.BytesIO()
            with lzend.Writer(out, level) as writer:
                writer.add("t", tar)
            for _ in range(150):
                data = bytearray(out.getvalue())
                at = rng.randrange(len(data))
                data[at:at + rng.choice((1, 2, 9999))] = rng.randbytes(1)
                try:
                    with warnings.catch_warnings(record=True):
                        archive = lzend.Archive(io.BytesIO(data))
                        self.assertSame(archive.read("t/f"), TEXT[:3000])
                        self.assertSame(archive.read(None), tar)
                except lzend.LzendError:
                    raised += 1
        self.assertGreater(raised, 400)

    def test_a_torn_append_is_left_out_with_a_warning(self):
        self.put("a")
        self.put("b", b"new")
        self.shell("lzend -3 a -o all; lzend --append --in-place b -o all;"
                   "truncate -s -40 all")
        with self.assertWarnsRegex(lzend.LzendWarning, "all: .*left out"):
            self.assertEqual(lzend.Archive(self.dir / "all").names(), ["a"])

    def test_members_with_one_name_are_told_apart_by_their_entries(self):
        self.shell("for i in 1 2; do echo $i > a; lzend -3c a >> all; done")
        archive = lzend.Archive(self.dir / "all")
        self.assertRaisesRegex(lzend.LzendError, "several", archive.read, "a")
        self.assertEqual([*map(archive.read, archive.entries())],
                         [b"1\n", b"2\n"])

    def test_a_pipe_is_kept(self):
        self.put("a")
        with subprocess.Popen(["lzend", "-3c", "a"], cwd=self.dir,
                              env=self.env, stdout=subprocess.PIPE) as child:
            self.assertSame(lzend.Archive(child.stdout).read("a"), TEXT)

    def test_a_file_object_may_fail_for_a_while(self):
        class Flaky(io.BytesIO):
            works = True

            def read(self, size):
                return super().read(size) if self.works else 1 / 0
        file = Flaky(lzend.compress(TEXT))
        archive = lzend.Archive(file)
        file.works = False
        self.assertRaises(ZeroDivisionError, archive.read, None)
        file.works = True
        self.assertSame(archive.read(None), TEXT)

    def test_pickling(self):
        self.put("a")
        self.shell("lzend -3 a -o base; lzend --base base a -o more")
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.dir)
        pickled = pickle.dumps(lzend.Archive("more", bases="base"))
        self.assertRaises(TypeError, pickle.dumps,
                          lzend.Archive(io.BytesIO(self.get("base"))))
        os.chdir("/")
        self.assertSame(pickle.loads(pickled).read("a"), TEXT)
        with self.assertRaises(KeyError) as raised:
            pickle.loads(pickled).read("b")
        copy = pickle.loads(pickle.dumps(raised.exception))
        self.assertEqual((str(copy), copy.cause),
                         (str(raised.exception), "unknown_member"))

    def test_many_threads_read_at_once(self):
        texts = {str(number): text
                 for number, text in enumerate(versions(400_000, 30))}
        with lzend.Writer(self.dir / "a") as out:
            for name, text in texts.items():
                out.add(name, text)
        for file in self.dir / "a", io.BytesIO(self.get("a")):
            archive = lzend.Archive(file, threads=3)
            with concurrent.futures.ThreadPoolExecutor(6) as pool:
                self.assertTrue([*pool.map(archive.read, [*texts] * 3)]
                                == [*texts.values()] * 3)
