"""Tars that no usual writer makes, against what GNU tar extracts."""
import tarfile

from harness import Case

END = bytes(1024)


def entry(kind, name, data=b"", link="", size=None):
    head = tarfile.TarInfo(name)
    head.type, head.linkname, head.mode = kind.encode(), link, 0o755
    head.size = len(data) if size is None else size
    return head.tobuf(tarfile.USTAR_FORMAT) + data + bytes(-len(data) % 512)


def pax(kind, record):
    return entry(kind, "pax", f"{len(record) + 4} {record}\n".encode())


ONE, TWO = entry("0", "one", b"1"), entry("0", "two", b"2")
ODD = {
    "directory with a size": entry("0", "d/", size=1024) + ONE + TWO,
    "link with a size": entry("2", "link", link="two", size=1024) + ONE + TWO,
    "link with data": entry("2", "link", b"junk", "two") + TWO,
    "FIFO with a size": entry("6", "fifo", size=1024) + ONE + TWO,
    "hard link with data": ONE + entry("1", "link", b"1", "one") + TWO,
    "hard link with a size": ONE + entry("1", "link", b"", "one", 1) + TWO,
    "file after directory": entry("5", "one") + ONE,
    "link after directory": entry("5", "d") + entry("2", "d", link="x") + ONE,
    "directory after file": ONE + entry("5", "one") + entry("0", "one/a"),
    "two long names": entry("L", "n", b"a") + entry("L", "n", b"b") + ONE,
    "two long links": (entry("K", "n", b"a") + entry("K", "n", b"b")
                       + entry("2", "link", link="c")),
    "pax before a long name": pax("x", "path=p") + entry("L", "n", b"l") + ONE,
    "two pax headers": pax("x", "path=first") + pax("x", "mtime=1000") + ONE,
    "global path": pax("g", "path=global") + ONE + pax("x", "path=own") + TWO,
    "two global headers": (pax("g", "path=global") + ONE
                           + pax("g", "mtime=1000") + TWO),
    "tar after tar": ONE + END + TWO,
    "tar after much padding": ONE + bytes(3 << 20) + TWO,
}


class OddTars(Case):
    def tree(self, top):
        return self.shell(f"cd {top}; find . -type l -printf '%p %l\\n' -o "
                          "-type f -exec cksum {} + | sort")

    def test_they_give_what_tar_extracts(self):
        for name, data in ODD.items():
            self.put("t", data + END)
            for level in "-3", "--greedy":
                with self.subTest(name, level=level):
                    self.shell(f"""rm -rf ours theirs; mkdir theirs
                        tar xif t -C theirs || :; lzend {level} -f t -o x
                        lzend -t x; lzend -x --inside x -C ours""")
                    self.assertEqual(self.tree("ours/t"), self.tree("theirs"))

    def test_a_cut_leaves_the_whole_files_and_a_part(self):
        whole = ONE + entry("0", "big", b"b" * 2000) + TWO + END
        for size, names in ((1300, b"one\n"), (2000, b"big.part\none\n"),
                            (3550, b"big\none\n")):
            self.put("t", whole[:size])
            self.shell("rm -rf out; lzend -3f t -o x")
            self.lzend("-x", "--inside", "x", "-Cout", status=2, says="cut")
            self.assertEqual(self.shell("ls out/t"), names)
            self.assertEqual(self.lzend("--member=t/one", "x"), b"1")

    def test_a_part_hides_no_file_and_keeps_its_holes(self):
        self.shell("""echo whole >f.part; truncate -s 1M f; seq 9000 >>f
            tar cS f.part f | head -c 9000 >t || :; lzend -3 t -o x""")
        self.assertEqual(self.lzend("--member=t/f.part", "x"), b"whole\n")
        part = self.lzend("--member=t/f.part.part", "x")
        self.assertGreater(len(part), 1 << 20)
        self.assertTrue(self.get("f").startswith(part))

    def test_the_part_in_a_later_volume_is_a_file(self):
        self.shell("""seq 12000 >a; tar cM -L30 -f one -f two -f three a
            lzend -3 two -o x""")
        part = self.lzend("--member=two/a.part", "x", says="later volume")
        self.assertEqual(part, self.get("a")[30208:60416])

    def test_a_later_volume_in_the_pax_format(self):
        self.shell("""seq 9000 >a; echo b >b; ln b c
            tar cM --format=posix -L30 -f one -f two b a c
            lzend -3 two -o x""")
        part = self.lzend("--member=two/a.part", "x", says="later volume")
        self.assertGreater(len(part), 10000)
        self.assertTrue(self.get("a").endswith(part))
        self.lzend("-x", "--inside", "x", "-C", "out", status=2,
                   says="is a hard link to 'b'")

    def test_what_is_not_read_as_files_is_named(self):
        for data, words in ((ONE + b"x" * 512 + TWO, "plain bytes"),
                            (ONE + END + b"more", "behind its end")):
            self.put("t", data)
            self.shell("lzend -3f t -o x; lzend -l --inside x", says=words)
