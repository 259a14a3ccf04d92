"""lzendgrep --changes compares each file with its own earlier version."""
from grep_case import Grep


class Changes(Grep):
    def changes(self, *words, **options):
        return self.grep("--changes", "k", *words, **options).decode().split()

    def test_a_tree_under_dated_prefixes(self):
        for day in "2026-12-2{}/", "old/2026/12/2{}/", "2026122{}_", "day{}/":
            one, two = day.format(4), day.format(5)
            self.shell(f"""rm -rf x s; mkdir -p s/a s/b s/c; cd s
                echo k1 >a/f; echo k2 >b/f; echo k3 >gone; echo k0 >same
                lzend -3r --append --prefix {one} a b gone same -o ../x
                echo k4 >>b/f; echo k1 >c/f; echo k3 >new
                lzend -3r --append --prefix {two} a b c new same -o ../x""")
            self.assertEqual(self.changes("x"), [
                f"+{one}a/f:k1", f"+{one}b/f:k2", f"+{one}gone:k3",
                f"+{one}same:k0", f"+{two}b/f:k4", f"+{two}c/f:k1",
                f"+{two}new:k3", f"-{two}gone:k3"])

    def test_interleaved_series_of_tars(self):
        self.shell("mkdir app web; echo k1 >app/conf; echo k2 >web/conf")
        for names in ("app1 web1 app2 web2", "24/app 24/web 25/app 25/web",
                      "20261224-app 20261224-web 20261225-app 20261225-web"):
            a, b, c, d = (name + ".tar" for name in names.split())
            self.shell(f"""mkdir -p 24 25; tar cf {a} app; tar cf {b} web
                cp {a} {c}; echo k3 >web/more; tar cf {d} web; rm web/more
                lzend -3f {a} {b} {c} {d} -o x""")
            self.assertEqual(self.changes("x"), [
                f"+{a}/app/conf:k1", f"+{b}/web/conf:k2", f"+{d}/web/more:k3"])

    def test_names_of_all_the_usual_kinds(self):
        self.shell("mkdir top")
        for series, names in (
                (1, "p-3fa9 p-ab12 p-77c0 p-ab90 p-c001 p-c0de"),
                (1, "mon1 tue1 wed1 mon2 tue2"),
                (1, "2026/01/01/ 2026/01/02/ 2026/02/01/ 2026/02/02/"),
                (1, "Dec-30/ Dec-31/ Jan-01/ Jan-02/"),
                (1, "old-2026-12-24- old-2026-12-25-"),
                (2, "w1-2026-01-01 w2-2026-01-01 w1-2026-01-02 w2-2026-01-02"),
                (2, "w1-0101 w2-0101 w1-0102 w2-0102"),
                (1, "r1-1001 r2-1002 r3-1003"),
                (2, "app/1/ web/1/ app/2/ web/2/")):
            self.shell("rm -f x")
            for number, name in enumerate(names.split()):
                self.put("top/a", b"ka%d\n" % (number % series))
                self.put("top/b", b"kb\n")
                self.shell(f"cd top; lzend --append --prefix {name} ? -o ../x"
                           if name[-1] in "/-" else
                           f"tar c top | lzend --append --name {name} -o x")
            self.assertCountEqual(self.changes("-h", "x"), [
                "+ka0", "+kb", "+ka1", "+kb"][:2 * series], names)

    def test_a_cut_tar_takes_no_line_away(self):
        self.shell("""mkdir d; seq 9000 >d/a; echo k >d/b; tar cf v1 d/a d/b
            head -c 9000 v1 >v2; cp v1 v3; lzend -3 v1 v2 v3 -o x""")
        self.assertEqual(self.changes("-s", "x", status=2, says="'v2'"),
                         ["+v1/d/b:k"])

    def test_tars_whose_names_tell_nothing(self):
        self.shell("""mkdir old new other; echo k1 | tee old/f >new/f
            echo k2 >other/g; echo k3 >>new/f
            tar cf first old; tar cf second other; tar cf third new
            lzend -3 first second third -o x""")
        self.assertEqual(self.changes("x"), [
            "+first/old/f:k1", "+second/other/g:k2", "+third/new/f:k3"])

    def test_several_archives_are_one_series(self):
        self.shell("""echo k1 >a; echo k2 >b; lzend -3 a b -o mon
            echo k3 >>b; lzend a b -o tue; cat mon tue >both
            lzend -3 <a >v1; lzend -3 <b >v2""")
        self.assertEqual(self.changes("mon", "-", "--label=tue",
                                      data=self.get("tue")),
                         ["+mon/a:k1", "+mon/b:k2", "+tue/b:k3"])
        self.assertEqual(self.changes("both"), ["+a:k1", "+b:k2", "+b~2:k3"])
        self.assertEqual(self.changes("-h", "v1", "v2"),
                         ["+k1", "-k1", "+k2", "+k3"])
        self.assertEqual(self.changes("mon", "missing", "tue", status=2), [])

    def test_a_binary_version_is_named_and_takes_no_line_away(self):
        self.shell("""echo k1 | tee v1 >v3; printf 'k2\\0' >v2
            lzend -3 v1 v2 v3 -o x""")
        self.assertEqual(self.changes("x", says="v2: binary file matches"),
                         ["+v1:k1"])

    def test_matches_in_place_of_long_lines(self):
        for name, rows in ("v1", range(50_000)), ("v2", range(1, 50_001)):
            self.put(name, ",".join(f"(k{row})" for row in rows).encode())
        self.lzend("-3", "v1", "v2", "-o", "x")
        for pattern in "k[0-9]+", "k[0-9]{1,9}":
            found = self.grep("--changes", "-oE", pattern, "x").split()
            self.assertEqual(found[49_999:],
                             [b"+v1:k49999", b"-v2:k0", b"+v2:k50000"])
