"""compress, decompress and open."""
import array
import ast
import csv
import gc
import gzip
import io
import itertools
import os
import pathlib
import random
import re
import subprocess
import sys
import tarfile

import lzend
from harness import PROJECT, TEXT, Case, noise
from tars import tar_of


class Trickle(io.RawIOBase):
    """A file that cannot seek, and moves few bytes at a time."""

    def __init__(self, data=b""):
        self.data = bytearray(data)

    def readable(self):
        return True

    def writable(self):
        return True

    def readinto(self, buffer):
        count = min(len(buffer), len(self.data), 100)
        buffer[:count] = self.data[:count]
        del self.data[:count]
        return count

    def write(self, data):
        self.data += data[:100]
        return len(data[:100])


class OneCall(Case):
    def test_it_writes_what_the_command_does(self):
        self.assertSame(lzend.compress(TEXT), self.lzend("-3", data=TEXT))
        self.assertSame(lzend.compress(TEXT, 0), self.lzend(data=TEXT))
        self.assertSame(lzend.compress(TEXT, 7, extreme=True, unwrap=False),
                        self.lzend("-7e", "--no-unwrap", data=TEXT))

    def test_any_buffer_comes_back(self):
        for data in (b"", bytearray(b"a"), memoryview(TEXT)[5:],
                     array.array("i", range(999)), noise(3_000_000)):
            self.assertSame(lzend.decompress(lzend.compress(data)),
                            bytes(data))
        self.assertEqual(lzend.decompress(lzend.compress(b"a")
                                          + lzend.compress(b"b", 0)), b"ab")

    def test_increments(self):
        base = self.put("base", lzend.compress(TEXT))
        more = lzend.compress(TEXT + b"end", bases=base)
        self.assertLess(len(more), 400)
        self.assertSame(
            lzend.decompress(more, bases=[io.BytesIO(self.get("base"))]),
            TEXT + b"end")
        with self.assertRaisesRegex(lzend.LzendError, "missing base.*'base'"):
            lzend.decompress(more)

    def test_bad_data_tells_its_cause(self):
        good = lzend.compress(TEXT)
        for data, cause in ((b"", "truncated"), (good[:-1], "truncated"),
                            (TEXT, "wrong_format"),
                            (good[:99] + b"?" + good[100:], "damaged")):
            with self.assertRaises(lzend.LzendError) as raised:
                lzend.decompress(data)
            self.assertEqual(raised.exception.cause, cause)

    def test_bad_arguments(self):
        for level in -1, 10:
            self.assertRaises(ValueError, lzend.compress, b"", level)
        for data in "text", None, 5:
            self.assertRaises(TypeError, lzend.compress, data)
            self.assertRaises(TypeError, lzend.decompress, data)
        self.assertRaises(TypeError, lzend.compress, b"", 1.5)
        self.assertRaises(ValueError, lzend.compress, b"", memory=-1)
        with self.assertRaisesRegex(lzend.LzendError, r"needs \d+ MiB"):
            lzend.compress(TEXT, memory=1)

    def test_the_stub_names_all_of_the_native_part(self):
        stub = ast.parse(
            (PROJECT / "src/python/lzend/_native.pyi").read_text())
        classes = {own.name: {getattr(part, "name", "_") for part in own.body}
                   for own in stub.body if isinstance(own, ast.ClassDef)}

        def public(names):
            return {name for name in names if name[0] != "_"}
        functions = {own.name for own in stub.body
                     if isinstance(own, ast.FunctionDef)}
        self.assertEqual({*classes, *functions, "version"},
                         public(dir(lzend._native)))
        for name in classes.keys() - {"Source"}:
            self.assertEqual(public(classes[name]),
                             public(dir(getattr(lzend._native, name))))


class Reading(Case):
    def test_it_behaves_as_a_plain_file(self):
        rng = random.Random(1)
        text = TEXT * 30
        for level in 0, 3:
            path = self.put("a", lzend.compress(text, level))
            with lzend.open(path) as ours, open(self.put("b", text),
                                                "rb") as plain:
                for _ in range(300):
                    name, *words = rng.choice((
                        ("seek", rng.randrange(len(text) + 99)),
                        ("seek", -rng.randrange(999), os.SEEK_END),
                        ("seek", rng.randrange(999), os.SEEK_CUR),
                        ("read", rng.randrange(10 ** rng.randrange(7))),
                        ("read",), ("readline",), ("tell",)))
                    self.assertTrue(getattr(ours, name)(*words)
                                    == getattr(plain, name)(*words), name)
                self.assertRaises(OSError, ours.seek, -1)
            self.assertRaises(ValueError, ours.read)

    def test_a_seek_reads_little(self):
        text = noise(20_000_000)

        class Counted(io.BytesIO):
            count = 0

            def read(self, size):
                self.count += size
                return super().read(size)
        counted = Counted(lzend.compress(text, 1))
        with lzend.open(counted) as file:
            self.assertEqual(file.read(9), text[:9])
            file.seek(-9, os.SEEK_END)
            self.assertEqual(file.read(), text[-9:])
        self.assertLess(counted.count, len(text) / 4)

    def test_reading_it_all_checks_the_hash_of_the_text(self):
        long = noise(3_000_000) * 30
        for text, memory in (noise(5000), 0), (long, 0), (long, 20 << 20):
            # The first literals of one, under the sequences of the other.
            one, other = (lzend.compress(first + text)
                          for first in (b"a", b"b"))
            with lzend.open(io.BytesIO(spliced(one, other)),
                            memory=memory) as file:
                with self.assertRaisesRegex(lzend.LzendError, "of .*text"):
                    while file.read(100_000):
                        pass

    def test_tarfile_and_csv_work_on_it(self):
        tar = tar_of(("a", TEXT, {}), ("t.csv", "é,1\r\nb,2\r\n".encode(), {}))
        with lzend.open(self.put("a", lzend.compress(tar))) as file:
            with tarfile.open(fileobj=file) as inner:
                rows = io.TextIOWrapper(inner.extractfile("t.csv"), "utf-8")
                self.assertEqual([*csv.reader(rows)], [["é", "1"], ["b", "2"]])
                self.assertSame(inner.extractfile("a").read(), TEXT)

    def test_numpy_works_on_it(self):
        try:
            import numpy
        except ImportError:
            self.skipTest("NumPy is missing")
        with lzend.open(self.dir / "a", "w") as file:
            numpy.save(file, numpy.arange(99_999).reshape(3, -1))
        self.assertEqual(numpy.load(lzend.open(self.dir / "a"))[2, -1], 99_998)

    def test_it_needs_no_name_of_its_own(self):
        path = self.put("a", lzend.compress(b"one\ntwo"))
        self.assertEqual(lzend.open(path).read(), b"one\ntwo")
        self.assertEqual([*lzend.open(path)], [b"one\n", b"two"])

    def test_a_file_object_is_read_from_its_position(self):
        data = b"head" + lzend.compress(TEXT)
        self.put("a.gz", gzip.compress(data))
        for file in (open(self.put("a", data), "rb"), io.BytesIO(data),
                     gzip.open(self.dir / "a.gz"), Trickle(data)):
            with file:
                file.read(4)
                with lzend.open(file) as text:
                    self.assertSame(text.read(), TEXT)
                self.assertFalse(file.closed)

    def test_a_pipe_is_decoded_as_it_comes(self):
        self.put("a", lzend.compress(TEXT) + lzend.compress(TEXT)[:-50])
        with subprocess.Popen(["cat", self.dir / "a"],
                              stdout=subprocess.PIPE) as cat:
            with lzend.open(f"/dev/fd/{cat.stdout.fileno()}") as file:
                self.assertFalse(file.seekable())
                self.assertSame(file.read(len(TEXT)), TEXT)
                self.assertRaisesRegex(lzend.LzendError, "truncated",
                                       file.read)

    def test_errors_name_the_file(self):
        with self.assertRaises(FileNotFoundError) as raised:
            lzend.open(self.dir / "missing")
        self.assertEqual(pathlib.Path(raised.exception.filename).name,
                         "missing")
        with self.assertRaisesRegex(lzend.LzendError, r"/a\\n: not an lzend"):
            lzend.open(self.put("a\n"))
        for mode, options in (("rw", {}), ("rbt", {}), ("r", {"level": 1}),
                              ("wb", {"encoding": "ascii"})):
            self.assertRaises(ValueError, lzend.open, self.dir / "b", mode,
                              **options)
        self.assertRaises(TypeError, lzend.open, io.StringIO())
        self.assertRaises(TypeError, lzend.open, 5.0, "w")


def spliced(one, other):
    """`other` up to the end of its first block of literals, and then `one`."""
    start = 8 + 7 + int.from_bytes(one[9:11], "little")
    end = start + 9 + int.from_bytes(one[start + 1:start + 5], "little")
    return other[:end] + one[end:]


class Writing(Case):
    def test_text_modes(self):
        with lzend.open(self.dir / "a", "wt", encoding="latin-1",
                        newline="\r\n", level=5) as file:
            print("é", file=file)
        with lzend.open(self.dir / "a", "at", encoding="latin-1") as file:
            file.write("more")
        self.assertEqual(self.lzend("-dc", "a"), b"\xe9\r\nmore")
        self.assertEqual(self.listing("a")["level"], 5)
        with lzend.open(self.dir / "a", "rt", encoding="latin-1") as file:
            self.assertEqual([*file], ["é\n", "more"])

    def test_tarfile_writes_through_it(self):
        with lzend.open(self.dir / "a", "x") as file:
            with tarfile.open(fileobj=file, mode="w") as tar:
                tar.add(self.put("text"), "inner")
        self.assertSame(self.lzend("--member=inner", "a"), TEXT)
        self.assertRaises(FileExistsError, lzend.open, self.dir / "a", "x")

    def test_short_writes_lose_nothing(self):
        slow = Trickle()
        with lzend.open(slow, "w") as file:
            self.assertEqual(file.write(array.array("q", [1, 2])), 16)
            file.write(TEXT)
        self.assertSame(lzend.decompress(slow.data)[16:], TEXT)

    def test_an_exception_completes_nothing(self):
        old = lzend.compress(b"old")
        for mode, options in (("w", {}), ("wt", {}), ("a", {}),
                              ("at", {"in_place": True})):
            self.put("a", old)
            with self.assertRaises(KeyError):
                with lzend.open(self.dir / "a", mode, **options) as file:
                    data = noise(9_000_000)
                    file.write(data.hex() if "t" in mode else data)
                    raise KeyError
            self.assertTrue(file.closed)
            del file
            gc.collect()
            self.assertEqual((self.files(), self.get("a")), (["a"], old))
        out = io.BytesIO()
        with self.assertRaises(KeyError), lzend.open(out, "w") as file:
            file.write(noise(9_000_000))
            raise KeyError
        self.assertRaises(lzend.LzendError, lzend.decompress, out.getvalue())

    def test_a_bad_encoding_leaves_the_old_file(self):
        self.assertRaises(LookupError, lzend.open, self.put("a"), "wt",
                          encoding="none such")
        gc.collect()
        self.assertSame(self.get("a"), TEXT)

    def test_a_failed_write_fails_the_close_too(self):
        class Full(io.BytesIO):
            def write(self, data):
                raise ZeroDivisionError
        file = lzend.open(Full(), "w", threads=1)
        self.assertRaises(ZeroDivisionError, file.write, noise(9_000_000))
        self.assertRaisesRegex(lzend.LzendError, "given up", file.close)
        with self.assertRaisesRegex(OSError, "No space.*/dev/full"):
            lzend.open("/dev/full", "w").close()

    def test_an_interrupt_at_any_line_loses_no_earlier_write(self):
        lines = [f"{number:9999}\n" for number in range(9)]
        for moment in itertools.count():
            steps = itertools.count()

            def interrupt(frame, *_):
                if "lzend/" in frame.f_code.co_filename.rpartition("src")[2]:
                    if next(steps) == moment:
                        raise KeyboardInterrupt
                    return interrupt
            file = lzend.open(self.put("a", b"old"), "wt")
            done = 0
            try:
                sys.settrace(interrupt)
                for done, line in enumerate(lines):
                    file.write(line)
                break
            except KeyboardInterrupt:
                pass
            finally:
                sys.settrace(None)
            try:
                file.close()
            except lzend.LzendError:
                self.assertEqual(self.get("a"), b"old")
            else:
                self.assertIn(lzend.decompress(self.get("a")).decode(), [
                    "".join(lines[:count]) for count in (done, done + 1)])
        file.abort()
        self.assertGreater(moment, 50)

    def test_the_collector_closes_it(self):
        lzend.open(self.dir / "a", "w").write(TEXT)
        self.assertSame(self.lzend("-dc", "a"), TEXT)


class Manual(Case):
    def test_its_examples_run(self):
        self.require(f"{sys.executable} -c 'import fsspec, pandas'",
                     "it needs fsspec and pandas")
        for page in "README.md", "docs/python.md":
            parts = re.findall("(?s)```python\n(.*?)```",
                               (PROJECT / page).read_text())
            self.assertTrue(parts)
            self.execute([sys.executable, "-Bc", "".join(parts)])
