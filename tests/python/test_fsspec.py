"""The file system for fsspec, with pandas and Dask."""
import importlib.util
import os
import pickle
import sys
import unittest

import lzend
from harness import TEXT, Case, without_sanitizer
from tars import tar_of


def needs(*modules):
    return unittest.skipUnless(all(map(importlib.util.find_spec, modules)),
                               f"it needs {' and '.join(modules)}")


def table(number):
    return b"n,square\n" + b"".join(
        b"%d,%d\n" % (n, n * n) for n in range(number, number + 1000))


DASK_JOB = """
import os
import dask.bag, dask.dataframe, lzend

if __name__ == "__main__":
    how = dict(scheduler="processes", num_workers=2)
    rows = dask.dataframe.read_csv("lzend://*.csv::all.lzend", blocksize=4000)
    archive = lzend.Archive("all.lzend")
    sizes = dask.bag.from_sequence(archive.names("*.csv"), 1).map(
        lambda name: (len(archive.read(name)), os.getpid()))
    total, sizes = dask.compute(rows.square.sum(), sizes, **how)
    assert rows.npartitions > 3
    assert os.getpid() not in [process for _, process in sizes]
    print(total, sum(size for size, _ in sizes))
"""


@needs("fsspec")
class FileSystem(Case):
    def setUp(self):
        super().setUp()
        self.path = self.dir / "all.lzend"
        with lzend.Writer(self.path) as out:
            for number in range(3):
                out.add(f"{number}.csv", table(number))
            out.add("/../up", b"up")
            out.add("d/t.tar", tar_of(("a/b.txt", TEXT, {})))

    def test_a_url_opens_a_file_on_any_storage(self):
        import fsspec
        fsspec.filesystem("memory").pipe("/all", self.path.read_bytes())
        for archive in self.path, f"file://{self.path}", "memory://all":
            with fsspec.open(f"lzend://d/t.tar/a/b.txt::{archive}") as file:
                self.assertSame(file.read(), TEXT)
            with self.assertRaises(FileNotFoundError):
                fsspec.open(f"lzend://none::{archive}").open()

    def test_the_tree(self):
        import fsspec
        system = fsspec.filesystem("lzend", fo=self.path)
        self.assertEqual(system.glob("d/*/*/*.txt"), ["d/t.tar/a/b.txt"])
        self.assertEqual(system.size("1.csv"), len(table(1)))
        self.assertEqual(system.size("d/t.tar"),
                         len(system.cat("d/t.tar")))
        self.assertEqual(system.ls("d/t.tar", detail=False), ["d/t.tar/a"])
        self.assertEqual(
            len(fsspec.open_files(f"lzend://d/*::{self.path}")), 1)
        self.assertEqual(system.cat_file("0.csv", 5, 4), b"")
        self.assertRaises(OSError, system.mkdir, "new")
        self.assertEqual(system.cat_file("d/t.tar", 0, 7), b"a/b.txt")
        self.assertEqual(system.cat_file("0.csv", -7), b"998001\n")
        self.assertRaises(IsADirectoryError, system.open, "d")
        self.assertRaises(OSError, system.open, "new", "wb")
        self.assertFalse(system.exists("0.csv/below"))
        paths = system.find("")
        self.assertEqual(len(paths), 5)
        for path in paths:
            self.assertFalse({"", ".."} & {*path.split("/")}, path)
        self.assertTrue(fsspec.filesystem(
            "lzend", fo=self.path, inside=True).isdir("d/t.tar"))

    def test_a_copy_goes_on_past_a_link(self):
        import fsspec
        self.put("t", lzend.compress(tar_of(
            ("d/a", b"", {"type": b"2", "linkname": "/"}), ("d/b", TEXT, {}))))
        system = fsspec.filesystem("lzend", fo=self.dir / "t")
        with self.assertWarnsRegex(lzend.LzendWarning, "'d/a'"):
            system.get("d", str(self.dir / "got"), recursive=True)
        self.assertEqual([own.read_bytes() for own in self.dir.rglob("[ab]")],
                         [TEXT])

    def test_caches_and_pickles_keep_to_the_right_file(self):
        import fsspec
        self.addCleanup(os.chdir, os.getcwd())
        keys = set()
        for text in b"111", b"222":
            os.chdir(self.dir)
            with lzend.Writer("new") as out:
                out.add("a", text)
            pickled = pickle.dumps(fsspec.filesystem("lzend", fo="new"))
            os.chdir("/")
            self.assertEqual(pickle.loads(pickled).cat("a"), text)
            keys.add(pickle.loads(pickled).ukey("a"))
        self.assertEqual(len(keys), 2)

    def test_an_increment_gets_its_bases(self):
        import fsspec
        with lzend.Writer(self.dir / "more", bases=self.path) as out:
            out.add("new", TEXT)
        with fsspec.open(f"lzend://new::{self.dir}/more",
                         lzend={"bases": [f"file://{self.path}"]}) as file:
            self.assertSame(file.read(), TEXT)

    @without_sanitizer
    @needs("pandas")
    def test_pandas(self):
        import pandas
        rows = pandas.read_csv(f"lzend://2.csv::{self.path}")
        self.assertEqual(rows.square[999], 1001 ** 2)

    @without_sanitizer
    @needs("pandas", "dask")
    def test_dask_on_several_processes(self):
        self.put("job.py", DASK_JOB.encode())
        total = sum((n + i) ** 2 for n in range(1000) for i in range(3))
        size = sum(len(table(i)) for i in range(3))
        self.assertEqual(self.execute([sys.executable, "-B", "job.py"]),
                         b"%d %d\n" % (total, size))
