"""Writer."""
import bz2
import concurrent.futures
import gzip
import io
import lzma
import mmap
import pickle

import lzend
from harness import TEXT, Case, versions


class Members(Case):
    def test_it_writes_what_the_command_does(self):
        names = []
        with lzend.Writer(self.dir / "ours") as out:
            for number, text in enumerate(versions()):
                names.append(f"v{number}")
                with open(self.put(names[-1], text), "rb") as file:
                    out.add(names[-1], file if number % 2 else text)
            self.assertNotIn("ours", self.files())
        self.assertSame(self.get("ours"), self.lzend("-3", "-c", *names))
        self.assertRaises(ValueError, out.add, "late", b"")

    def test_originals_come_back_bit_for_bit(self):
        data = gzip.compress(TEXT)
        with lzend.Writer(self.dir / "a", originals=True) as out:
            out.add("v1.tgz", data)
            self.assertRaises(ValueError, out.add, "b", data, source="xz")
            with self.assertWarnsRegex(lzend.LzendWarning, "share little"):
                out.add("b.xz", lzma.compress(TEXT))
        self.assertEqual(self.names("a"), ["v1.tar", "b.xz"])
        archive = pickle.loads(pickle.dumps(
            lzend.Archive(self.dir / "a", originals=True)))
        self.assertEqual(archive.names(), ["v1.tgz", "b.xz"])
        self.assertSame(archive.read("v1.tgz"), data)
        self.assertSame(archive.read("v1.tgz", 99, 999), data[99:1098])
        self.assertRaisesRegex(ValueError, "originals", archive.search, "e")

    def test_any_name_comes_back(self):
        names = ["/abs", "../up", "é\n", "a\0b", "\udcff"]
        with lzend.Writer(self.dir / "a") as out:
            for name in names:
                out.add(name, ascii(name).encode())
        archive = lzend.Archive(self.dir / "a")
        self.assertEqual(archive.names(), names)
        for name in names:
            self.assertEqual(archive.read(name), ascii(name).encode())
        self.assertEqual(archive.read(b"\xff"), b"'\\udcff'")

    def test_a_mapped_file_is_a_buffer(self):
        with lzend.Writer(self.dir / "a") as out, mmap.mmap(-1, 9) as mapped:
            out.add("one", mapped)
            out.add("two", mapped)
        self.assertEqual(self.lzend("-dc", "a"), bytes(18))

    def test_sources(self):
        with lzend.Writer(self.dir / "a") as out:
            for source, module in ("gzip", gzip), ("bzip2", bz2), ("xz", lzma):
                out.add(source, module.compress(TEXT), source=source)
            out.add("found", io.BytesIO(gzip.compress(TEXT)), source="auto")
            with self.assertWarnsRegex(lzend.LzendWarning, "'odd': o") as w:
                out.add("odd", gzip.compress(TEXT) + b"?" * 99, source="gzip")
            self.assertEqual(w.filename, __file__)
            out.add("plain", TEXT)
        self.assertSame(self.lzend("-dc", "a"), TEXT * 6)

    def test_a_bad_source_is_named(self):
        with self.assertRaisesRegex(lzend.LzendError, "a: 'b': not in xz"):
            with lzend.Writer(self.dir / "a") as out:
                out.add("b", TEXT, source="xz")

    def test_names_count_against_the_budget(self):
        with self.assertRaisesRegex(lzend.LzendError, "so many names needs"):
            with lzend.Writer(self.dir / "a", memory=32 << 20) as out:
                for number in range(4000):
                    out.add(f"{number:10000}", b"")

    def test_it_appends(self):
        for name, in_place in ("a", False), ("b", False), ("c", True):
            with lzend.Writer(self.dir / "all", mode="a",
                              in_place=in_place) as out:
                out.add(name, TEXT)
                self.assertRaisesRegex(ValueError, "'a' already", out.add, "a",
                                       b"")
        self.assertEqual(self.names("all"), ["a", "b", "c"])
        self.assertLess(len(self.get("all")), 2 * len(lzend.compress(TEXT)))
        self.lzend("-t", "all")
        self.assertRaises(ValueError, lzend.Writer, io.BytesIO(), mode="a")
        self.assertRaises(ValueError, lzend.Writer, self.dir / "b",
                          in_place=True)

    def test_a_refused_member_changes_nothing(self):
        with lzend.Writer(self.dir / "a") as out:
            for data in "text", None, io.StringIO("text"):
                self.assertRaises(TypeError, out.add, "a", data)
            self.assertRaises(TypeError, out.add, 5, b"")
            self.assertRaises(ValueError, out.add, "", b"")
            self.assertRaises(ValueError, out.add, "a", b"", source="zip")
            out.add("a", memoryview(b"abcd")[::2])
        self.assertEqual(self.lzend("--member=a", "a"), b"ac")

    def test_half_a_member_is_never_stored(self):
        class Failing(io.BytesIO):
            def read(self, size):
                return super().read(size) or 1 / 0

        for data, source, problem in (
                (Failing(TEXT), None, ZeroDivisionError),
                (gzip.compress(TEXT)[:-9], "gzip", lzend.LzendError)):
            out = lzend.Writer(self.put("a", b"old"))
            self.assertRaises(problem, out.add, "a", data, source=source)
            self.assertRaisesRegex(lzend.LzendError, "given up", out.close)
            self.assertEqual((self.files(), self.get("a")), (["a"], b"old"))

    def test_only_closing_completes_it(self):
        with self.assertRaises(KeyError), lzend.Writer(self.dir / "a") as out:
            out.add("a", TEXT)
            raise KeyError
        with self.assertWarnsRegex(lzend.LzendWarning, "never closed"):
            lzend.Writer(self.dir / "a").add("a", TEXT)
        self.assertEqual(self.files(), [])

    def test_it_never_replaces_its_own_base(self):
        path = self.put("a", lzend.compress(TEXT))
        self.put("more", lzend.compress(b"more", bases=path))
        (self.dir / "link").symlink_to("a")
        with open(path, "rb") as file:
            for bases in path, file, [self.dir / "link", self.dir / "more"]:
                for target in path, self.dir / "link":
                    self.assertRaisesRegex(ValueError, "is a base",
                                           lzend.Writer, target, bases=bases)
        self.assertSame(self.lzend("-dc", "a"), TEXT)

    def test_a_bad_path_is_refused_at_once(self):
        self.assertRaises(FileNotFoundError, lzend.Writer, self.dir / "no/a")
        self.assertRaises(FileNotFoundError, lzend.Writer, "")
        self.assertRaises(IsADirectoryError, lzend.Writer, self.dir)
        self.assertRaises(ValueError, lzend.Writer, f"{self.dir}/a\0b")

    def test_threads_add_whole_members(self):
        texts = {str(number): text * 300
                 for number, text in enumerate(versions())}
        with lzend.Writer(self.dir / "a") as out:
            with concurrent.futures.ThreadPoolExecutor(4) as pool:
                [*pool.map(out.add, texts, map(io.BytesIO, texts.values()))]
        archive = lzend.Archive(self.dir / "a")
        self.assertTrue({name: archive.read(name)
                         for name in archive.names()} == texts)
