"""lzend-mount, mounted for real."""
import concurrent.futures
import errno
import mmap
import os
import pathlib
import re

from gzips import by_zlib, prose
from harness import MIB, TEXT, bases, fasta, noise, without_sanitizer
from mount_case import MOUNT, Mounting
from tars import TREE


class Mount(Mounting):
    def test_originals_in_place_of_their_text(self):
        data = by_zlib(prose(900_000), 1)
        self.put("a.tgz", data)
        self.put("plain")
        self.lzend("--originals", "-M60Mi", "a.tgz", "plain", "-o", "x")
        self.execute([MOUNT, "-o", "inside,originals", "x", "mnt"], status=1,
                     says="does not go with")
        self.mount("-o", "originals", "x")
        places = range(len(data) - 99, 0, -20_011)
        with open(self.mnt / "a.tgz", "rb") as file, \
                concurrent.futures.ThreadPoolExecutor(4) as pool:
            parts = pool.map(lambda at: os.pread(file.fileno(), 9000, at),
                             places)
            self.assertSame([*parts], [data[at:at + 9000] for at in places])
        self.assertSame(self.contents(), {"a.tgz": data, "plain": TEXT})
        self.assertEqual(self.unmount(), "")

    def test_ordinary_tools_in_the_background(self):
        self.require_fuse()
        self.put("g.fa", fasta(b"g", bases(300_000)))
        self.put("text")
        self.shell("""
            mkdir -p in/deep; mv g.fa in/deep; tar cf in/t.tar text; : > in/0
            lzend -3r in -o x; chmod 640 x; touch -d 2020-01-02 x
            lzend-mount x mnt
            diff -r in mnt/in
            tar xOf mnt/in/t.tar | cmp - text
            grep -q '>g' mnt/in/deep/g.fa
            [ "$(stat -c '%a %u %Y' mnt/in/0)" = "$(stat -c '440 %u %Y' x)" ]
            lzend --append text -o x
            diff -r in mnt/in""")
        self.assertEqual(os.listdir(self.mnt), ["in"])
        with self.assertRaises(OSError) as caught:
            open(self.mnt / "in/0", "w")
        self.assertEqual(caught.exception.errno, errno.EROFS)
        self.shell("fusermount3 -u mnt")
        self.assertEqual(os.listdir(self.mnt), [])

    def test_every_format_shows_a_file_named_after_the_archive(self):
        for words in "-3", "--greedy", "-Ftoolkit":
            self.put("a,b.txt.lzend", self.lzend(words, data=TEXT))
            self.mount("-o", "memory=1Gi,rw", "a,b.txt.lzend")
            self.assertEqual(self.contents(), {"a,b.txt": TEXT})
            self.unmount()

    def test_names_are_only_data(self):
        shown = [("/etc/passwd", "etc/passwd~2"), ("etc/passwd", "etc/passwd"),
                 ("../../up", "__/__/up"), ("./a//b/.", "a/b"), ("a", "a~3"),
                 ("a~2", "a~2"), ("a", "a~4"), ("/", "unnamed"),
                 ("..", "__~2"),
                 ("x" * 300, "x" * 255), ("x" * 301, "x" * 253 + "~2"),
                 ("d/" * 3000 + "f", "d/" * 1500 + "f"), (None, "unnamed~2")]
        self.put("x", b"".join(
            self.lzend("-1", *(["--name", name] if name else []),
                       data=path.encode()) for name, path in shown))
        self.mount("x")
        found = self.shell("cd mnt; find . -type f -printf '%P\\n'").split()
        self.assertCountEqual(found, [path.encode() for _, path in shown])
        for _, path in shown:
            self.assertEqual((self.mnt / path).read_bytes(), path.encode())

    def test_damage_fails_only_the_reads_that_need_it(self):
        self.put("a", noise(5 * MIB))
        self.put("b", noise(5 * MIB, seed=2))
        packed = bytearray(self.lzend("-1c", "a", "b"))
        packed[1000] ^= 1
        self.put("x", packed)
        self.mount("x")
        with self.assertRaises(OSError) as caught:
            (self.mnt / "a").read_bytes()
        self.assertEqual(caught.exception.errno, errno.EIO)
        self.shell("cmp b mnt/b; cmp -i 4MiB a mnt/a")
        self.assertIn("x: damaged archive: wrong checksum", self.unmount())

    def test_an_overwritten_archive_gives_no_new_bytes(self):
        old, new = noise(6 * MIB), noise(6 * MIB, 2)
        self.put("y", self.lzend("-3", "--name=f", data=new))
        for change, works in (("touch x", True), ("cat y >>x", True),
                              ("cp y x", False), ("cp -p y x", False)):
            self.put("x", self.lzend("-3", "--name=f", data=old))
            self.shell("touch -d 2001-01-01 x")
            self.mount("x")
            self.shell(f"head -c 1000 mnt/f; {change}")
            got = self.shell("cat mnt/f", status=0 if works else 1)
            self.assertTrue(old.startswith(got))
            self.assertEqual("overwritten" in self.unmount(), not works)

    def test_hard_links_are_one_file_and_reads_may_be_small(self):
        self.put("a")
        self.shell("""mkdir d; ln a b; ln a d/c; cp a e; tar cf t a b d e
            lzend -3 t -o x""")
        self.mount("-o", "inside,max_read=4096", "x")
        self.assertEqual(self.shell("""cp -a mnt/t copy; cmp a copy/d/c
            stat -c %h mnt/t/{a,b,d/c,e}
            find copy -samefile copy/a | sort"""),
                         b"3\n3\n3\n1\ncopy/a\ncopy/b\ncopy/d/c\n")

    def test_many_readers_and_mmap(self):
        text = noise(9 * MIB) + TEXT * 30
        self.put("x", self.lzend("-1", data=text))
        self.mount("x")
        with open(self.mnt / "x", "rb") as file:
            def agrees(offset):
                return (os.pread(file.fileno(), 70_000, offset)
                        == text[offset:offset + 70_000])
            with concurrent.futures.ThreadPoolExecutor(8) as pool:
                self.assertTrue(all(pool.map(
                    agrees, range(len(text) + 5, 0, -333_333))))
            with mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as mapped:
                self.assertSame(mapped[:], text)
        self.unmount()

    @without_sanitizer
    def test_memory_bounds_the_process(self):
        self.put("a", noise(100 * MIB))
        self.lzend("-1", "a")
        self.mount("--memory", "64Mi", "a.lzend")
        self.shell("seq 0 20 80 | xargs -P5 -I@ cmp -i @M a mnt/a")
        status = pathlib.Path(f"/proc/{self.process.pid}/status").read_text()
        self.assertLess(int(re.search(r"VmHWM:\s*(\d+)", status)[1]), 64 << 10)

    def test_tar_members_are_directories(self):
        self.shell(TREE + """tar -Scf v1.tar top; echo 2 >> top/run
            tar cf v2.tar top; lzend -3 v?.tar top/run -o x; chmod 644 x""")
        self.mount("-o", "inside", "x")
        self.shell("diff -r top mnt/v2.tar/top; cmp top/run mnt/top/run")
        self.assertEqual(
            self.shell("cd mnt; diff -rq v1.tar v2.tar", status=1),
            b"Files v1.tar/top/run and v2.tar/top/run differ\n")
        state = "stat -c '%a %Y %N' Makefile link deep"
        self.assertEqual(self.shell(f"cd mnt/v1.tar/top; {state}"),
                         self.shell(f"cd top; {state}"))

    def test_text_behind_a_torn_archive_is_a_file_of_its_own(self):
        self.put("x", self.lzend(data=b"a") + self.lzend(data=b"b")[:-9]
                 + self.lzend(data=b"c"))
        self.mount("-o", "uid=7,gid=8,umask=027", "x")
        self.assertEqual(self.contents(), {"x": b"a", "x~2": b"c"})
        self.assertEqual(self.shell("stat -c %u:%g:%a mnt/x"), b"7:8:440\n")

    def test_it_needs_no_streams_and_refuses_a_budget_for_no_read(self):
        self.require_fuse()
        self.put("x", self.lzend("-9", data=bytes(range(256)) + bases(9**7)))
        self.shell("lzend-mount -M 24Mi x mnt", status=1, says="--memory")
        self.shell("lzend-mount x mnt <&- >&-; lzend -d < x | cmp - mnt/x")

    def test_a_signal_unmounts(self):
        self.put("x", self.lzend(data=TEXT))
        self.mount("x")
        self.process.terminate()
        self.assertEqual(self.process.wait(120), 0)
        self.assertFalse(self.mnt.is_mount())


class Refusals(Mounting):
    def test_mistakes_are_named_before_mounting(self):
        self.put("text")
        self.lzend("text", "-o", "x")
        for words, says in (
                ("text mnt", "text: not an lzend archive"), ("x", "directory"),
                ("missing mnt", "missing: No such file"),
                ("x text", "not a directory"), ("-M big x mnt", "'big'"),
                ("-M 1Mi x mnt", "mounting needs"), ("-o what x mnt", "what")):
            self.execute([MOUNT, *words.split()], status=1, says=says)
        self.assertFalse(self.mnt.is_mount())

    @without_sanitizer
    def test_a_missing_device_is_explained(self):
        self.require("unshare -m true", "this machine forbids mounts")
        self.put("x", self.lzend(data=TEXT))
        self.shell("unshare -m sh -c 'mount -t tmpfs none /dev; : > /dev/null;"
                   "lzend-mount x mnt'", status=1, says="modprobe fuse")
