"""-x, and the files inside tar members."""
import json
import os
import tarfile

from harness import MIB, TEXT, Case, noise, without_sanitizer
from tars import TREE, tar_of

STATE = "find . -mindepth 1 -printf '%p %y %m %T@ %n %l\\n' | sort"


def link(name, target, kind=tarfile.SYMTYPE):
    return name, b"", {"type": kind, "linkname": target}


class Members(Case):
    def setUp(self):
        super().setUp()
        self.shell("mkdir -p in/d; seq 9 > in/a.c; seq 99 > in/d/b.c; "
                   "echo x > 'in/*.c'; lzend -3r in -o x")

    def extracted(self, *patterns, **options):
        self.shell("rm -rf out")
        self.lzend("-x", "x", "--directory=out", *patterns, **options)
        return self.shell("cd out; find . -type f | sort").decode().split()

    def test_a_directory_for_each_name_is_refused(self):
        self.shell("echo a >one; echo b >two; lzend one two -o both")
        self.lzend(*"-x both -C p one -C q two".split(), status=1,
                   says="-C cannot change")
        self.shell("""test ! -e p; lzend -x -C p both -C q one two
            cmp two p/q/two""")

    def test_patterns_are_names_directories_and_globs(self):
        self.assertEqual(len(self.extracted()), 3)
        self.shell("diff -r in out/in")
        self.assertEqual(self.extracted("in/d/"), ["./in/d/b.c"])
        self.assertEqual(self.extracted("*/[ab].?"), ["./in/a.c"])
        self.assertEqual(self.extracted("in/*.c"), ["./in/*.c"])
        self.assertEqual(self.extracted("in/d", "e", status=1, says="'e'"),
                         ["./in/d/b.c"])
        self.assertEqual(self.lzend("-xc", "-", "in/a.c", data=self.get("x")),
                         self.get("in/a.c"))

    def test_list_and_test_select_by_them_too(self):
        listing = json.loads(self.lzend("-l", "--json", "--member=*/d", "x"))
        self.assertEqual([one["name"] for one in listing["members"]],
                         ["in/d/b.c"])
        self.lzend("-tv", "--member=*/d", "x", says="in/d/b.c: OK")
        for mode in "-l", "-t":
            self.lzend(mode, "--member=e*", "x", status=1, says="'e*'")

    def test_only_force_overwrites_and_never_the_archive(self):
        self.put("in/a.c", b"newer")
        self.lzend("-x", "x", status=1, says="in/a.c: already exists")
        self.assertEqual(self.get("in/a.c"), b"newer")
        self.lzend("-xf", "x")
        self.assertEqual(self.get("in/a.c"), self.shell("seq 9"))
        self.put("y", self.lzend("--name=y", data=TEXT))
        self.lzend("-xf", "y", status=1, says="the archive itself")

    def test_names_and_links_lead_nowhere_outside(self):
        tar = tar_of(link("up", "../.."), ("up/evil", b"1", {}),
                     ("../../evil", b"2", {}), ("/evil", b"3", {}),
                     link("hard", "../../x", tarfile.LNKTYPE))
        self.put("y", self.lzend("-1", "--name=../t", data=tar))
        self.shell("mkdir out; ln -s .. out/in; ln -s ../new out/x")
        self.lzend("-xf", "--inside", "--directory=out", "y", says="hard")
        self.assertEqual(
            self.shell("cd out/__/t; find . ! -type d | sort").split(),
            [b"./__/__/evil", b"./evil", b"./up/evil", b"./up~2"])
        self.lzend("-xf", "--directory=out", "x", status=1, says="in the way")
        self.lzend("-xf", "--directory=out", data=self.lzend(
            "--name=x", data=TEXT))
        self.assertEqual(self.files(), ["in", "out", "x", "y"])

    @without_sanitizer
    def test_many_small_files_take_no_more_than_their_tar(self):
        for i in range(3000):
            self.put(f"in/d/some longer name {i}.txt", b"%d\n" % (i * i))
        self.shell("lzend -3rf in -o x; tar --sort=name -c in | lzend -3 > t;"
                   "lzend --append -o x t; lzend -x x --directory out;"
                   "diff -r in out/in; lzend --delete x t")
        self.assertLess(len(self.get("x")), len(self.get("t")))


class Tars(Case):
    def compare_with_tar(self, name, *levels):
        self.shell(f"""rm -rf theirs; mkdir theirs; umask 022
                   tar -C theirs --no-same-owner --no-same-permissions \
                       --delay-directory-restore -xf {name}""")
        for level in levels or ("-3", "--greedy"):
            self.shell(f"""rm -rf ours; umask 022; lzend {level} -f {name} -o x
                lzend -t x; lzend -x x {name}/ --directory ours
                diff -r --no-dereference theirs ours/{name}
                diff <(cd theirs; {STATE}) <(cd ours/{name}; {STATE})""")
            listing = json.loads(self.lzend("-l", "--inside", "--json", "x"))
            self.assertEqual(
                [one["name"].encode(errors="surrogateescape")
                 .replace(b"\n", b"\\n").replace(b"\xff", b"\\377")
                 for one in listing["files"]],
                [name.encode() + b"/" + line.rstrip(b"/")
                 for line in self.shell(f"tar tf {name}").splitlines()])

    def test_what_the_usual_programs_write(self):
        self.shell(TREE)
        for line in ("tar --format=v7 --exclude='long*' -c",
                     "tar --format=ustar -c", "tar --format=oldgnu -Sc",
                     "tar --format=gnu -Sc", "bsdtar -cf -",
                     *(f"tar --format=pax --sparse-version={version} -c"
                       for version in ("0.0", "0.1", "1.0"))):
            with self.subTest(line):
                self.shell(f"{line} top > t")
                self.compare_with_tar("t")
        self.assertLess(os.stat(self.dir / "ours/t/top/holes").st_blocks, 1000)
        self.shell("""cd top; git init -q; git add .
            git -c user.name=test -c user.email=test@localhost commit -qm all
            git archive --prefix=v1/ HEAD > ../t""")
        self.compare_with_tar("t", "-1")

    def test_repeated_names_odd_keys_and_set_id_bits(self):
        self.put("t", tar_of(
            ("a", b"old", {}), link("b", "a", tarfile.LNKTYPE),
            ("a", b"new", {"mtime": -1.5}), ("x" * 200, b"", {"mode": 0o4755}),
            ("p", b"pax", {"pax_headers": {"comment": "1 a=b\n"}}),
            pax_headers={"comment": "global"}))
        self.compare_with_tar("t")
        self.assertEqual(self.lzend("--member=t/a", "--member=t/b", "x"),
                         b"newold")

    def test_one_file_by_its_path(self):
        self.shell(TREE + """tar -Scf v1.tar top; echo 2 > top/Makefile
            tar cf v2.tar top; lzend -3 v1.tar -o x; lzend --append v2.tar -o x
            lzend --member v1.tar/top/holes --range 64Ki:1Mi x |
                cmp - <(tail -c +65537 top/holes | head -c 1M)
            lzend -xc x '*/*/Makefile' | cmp - <(seq 3000; echo 2)
            tar -I 'lzend -3' -cf y top
            lzend --member top/deep/Makefile y | cmp - top/deep/Makefile
            lzend -x y --directory out; diff -r top out/top
            echo mine | lzend --append --name v1.tar/top/run -o x""")
        self.assertEqual(self.lzend("--member=v1.tar/top/run", "x"), b"mine\n")
        self.lzend("--member=v2.tar/top/link", "x", status=1, says="a link")
        self.lzend("--member=v2.tar/none", "x", status=1, says="no such file")

    def test_what_is_no_valid_tar_is_plain_bytes(self):
        tar = tar_of(("a", TEXT, {}), ("b", TEXT, {}))
        second = tar.index(b"b\0\0\0")
        for bad in bytes(2048), tar[:second] + b"c" + tar[second + 1:]:
            self.put("x", self.lzend("-3", "--name=t", data=bad))
            self.assertSame(self.lzend("-xc", "--inside", "x"), bad)

    @without_sanitizer
    def test_any_budget(self):
        first = noise(60 * MIB)
        self.put("a", tar_of(("top/f", first, {})))
        self.put("b", b"".join(first[at::60 * MIB] + first[at:at + 30_000]
                               for at in range(60 * MIB, 0, -50_000)))
        self.lzend("-1", "a", "b", "-o", "x")
        self.within(48, "-x", "--inside", "--directory=out", "x")
        self.assertSame(self.get("out/a/top/f"), first)
        self.assertSame(self.get("out/b"), self.get("b"))
        self.assertSame(self.within(48, "-dc", "x"),
                        self.get("a") + self.get("b"))
        self.assertSame(self.within(48, "--member=b", data=self.get("x")),
                        self.get("b"))
