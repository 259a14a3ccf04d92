"""--base: archives that hold only what another one lacks."""
import json
import os
import tarfile

from harness import TEXT, Case, bases, fasta, noise
from mount_case import Mounting

FIRST = noise(200_000) + TEXT
SECOND = FIRST[:999] + b"\nsecond\n" + FIRST[999:] + noise(5000, 2)
THIRD = SECOND[:150_000] + b"\nthird\n" + SECOND[150_000:]


def make_family(case):
    """b goes on from a, and c from b. `star` has the text of c, on a."""
    for name, text in ("one", FIRST), ("two", SECOND), ("three", THIRD):
        case.put(name, text)
    case.shell("""lzend -3 one -o a
                  lzend --base a two -o b
                  lzend --base a --base b three -o c
                  lzend --base a --name other < three > star""")


class Family(Case):
    def setUp(self):
        super().setUp()
        make_family(self)


class Reading(Family):
    def test_an_increment_is_about_what_an_append_adds(self):
        self.shell("cp a grown; lzend --append two -o grown")
        added = len(self.get("grown")) - len(self.get("a"))
        self.assertLess(len(self.get("b")), added + 400)
        self.assertLess(len(self.get("c")), 1000)
        self.assertEqual(self.listing("b")["level"], 3)

    def test_chains_and_stars_are_ordinary_files(self):
        texts = {"a": FIRST, "b": SECOND, "c": THIRD, "star": THIRD}
        for order in "a b c", "a b c star", "a star b c", "a star star":
            with self.subTest(order):
                text = b"".join(texts[name] for name in order.split())
                self.shell(f"cat {order} > all")
                self.assertSame(self.lzend("-dc", "all"), text)
                self.assertSame(self.shell("cat all | lzend -d"), text)
                self.assertSame(self.shell("cat all | lzend -xc -"), text)
                self.assertSame(self.lzend("--range=400000:", "all"),
                                text[400_000:])
                self.shell("lzend -t all; cat all | lzend -t")
                self.assertNotIn("bases", self.listing("all"))

    def test_every_mode_takes_bases_and_sees_only_the_increment(self):
        for line in ("lzend $B -dc c", "cat c | lzend $B -d",
                     "lzend $B --member three c", "lzend $B --range 0: c",
                     "lzend $B -xc c", "lzend $B -t c; cat three",
                     "lzend $B --verify three c; cat three",
                     "lzend $B --convert -c c | lzend -d",
                     "lzend $B --convert -cF toolkit c | lzend -d",
                     "lzend $B --salvage -c c | lzend -d",
                     "lzend --base <(cat a b) -dc c",
                     "cat a b | lzend --base - -dc c"):
            with self.subTest(line):
                self.assertSame(self.shell("B='--base a --base b';" + line),
                                THIRD)

    def test_the_search_sees_only_the_increment(self):
        self.require("command -v lzendgrep || test -x $LZEND_BUILD/lzendgrep",
                     "built without RE2 or PCRE2")
        self.shell("""for word in second third '^.' tao; do
                        grep -anb "$word" three > wanted
                        lzendgrep --base a -ahnb "$word" star | cmp - wanted
                      done""")
        self.shell("lzendgrep x b", status=2, says="missing base")

    def test_regions_and_tars_in_an_increment(self):
        genome = bases(50_000)
        self.put("g.fa", fasta(b"g", genome))
        self.put("h.fa", fasta(b"h", genome.lower(), 70))
        self.shell("""lzend -3 g.fa; lzend --base g.fa.lzend h.fa
                      tar -cf t.tar two; lzend --base a t.tar""")
        self.assertLess(len(self.get("h.fa.lzend")), 600)
        self.assertEqual(
            self.lzend("--base=g.fa.lzend", "--region=h:11-20", "h.fa.lzend"),
            b">h:11-20\n" + genome[10:20].lower() + b"\n")
        self.assertIn(b"t.tar/two", self.lzend("-l", "--inside",
                                               "t.tar.lzend"))
        self.assertSame(self.lzend("--base=a", "-xc", "t.tar.lzend", "*/two"),
                        SECOND)

    def test_a_listing_says_which_base_is_wanted(self):
        wanted, = self.listing("b")["bases"]
        self.assertEqual((wanted["name"], wanted["given"]), ("a", False))
        self.assertEqual(self.listing("star")["bases"], [wanted])
        self.assertIn(f"'a' with the id {wanted['id']}".encode(),
                      self.lzend("-l", "b"))
        given = json.loads(self.lzend("-l", "--json", "--base=a", "b"))
        self.assertEqual(given["bases"], [{**wanted, "given": True}])

    def test_the_name_of_a_base_stays_text(self):
        os.rename(self.dir / "a", self.dir / "\033[1m")
        self.put("x", self.lzend("--base=./\033[1m", "-c", "two"))
        self.assertNotIn(b"\033", self.lzend("-l", "x"))
        self.lzend("-dc", "x", status=1, says="missing base")
        self.assertNotIn("\033", self.stderr)


class Refusals(Family):
    def test_a_missing_or_wrong_base_is_named_before_any_byte(self):
        self.put("near", FIRST[:-1] + b"!")
        self.shell("lzend -3 near -o wrong; cat wrong b > joined")
        before = self.files()
        for mode in ("-dc", "-d -o out", "-t", "-x", "-xc", "--range 0:1",
                     "--member two", "--verify two", "--convert -o out",
                     "--append three -o", "--delete --member two"):
            for words, cause in (("", "missing"), ("--base wrong", "wrong")):
                with self.subTest(mode + words):
                    self.assertEqual(self.shell(
                        f"lzend {words} {mode} b", status=1,
                        says=[f"b: {cause} base", "'a'", "--base"]), b"")
            self.assertEqual(self.shell(f"lzend {mode} joined", status=1,
                                        says="wrong base"), b"")
        self.assertEqual(self.shell("cat b | lzend -d", status=1,
                                    says="missing base"), b"")
        self.assertEqual(self.files(), before)

    def test_a_chain_is_given_from_its_start(self):
        self.lzend("--base=b", "--base=a", "-dc", "c", status=1,
                   says="--base b: missing base")

    def test_a_file_in_a_wrong_order_can_be_read_and_saved(self):
        self.shell("cat a b star c > all")
        self.lzend("-dc", "all", status=1, says=["wrong base", "'b'"])
        text = FIRST + SECOND + THIRD + THIRD
        self.assertSame(self.lzend("--base=all", "-dc", "all"), text)
        self.assertSame(self.shell("lzend --salvage -c all | lzend -d"), text)

    def test_what_cannot_be_a_base(self):
        self.shell("lzend --greedy -c /dev/null > greedy")
        for name, words in (("greedy", "--convert"), ("one", "not an lzend"),
                            ("nothing", "No such file")):
            self.lzend("--base", name, "-c", "two", status=1,
                       says=[f"--base {name}: ", words])
        for flag in "--greedy", "--fast", "--format=tsv":
            self.lzend("--base=a", flag, "-c", "two", status=1, says="--base")

    def test_a_base_is_never_the_output(self):
        before = self.get("a")
        for words in ["-f", "two"], ["--append", "two"], ["-df", "b"]:
            self.lzend("--base=a", *words, "-o", "a", status=1, says="input")
        self.assertSame(self.get("a"), before)

    def test_damage_in_a_base_names_that(self):
        data = bytearray(self.get("a"))
        data[1000] ^= 1
        self.put("a", data)
        for words in ["-dc", "b"], ["-c", "three"]:
            self.assertEqual(self.lzend("--base=a", *words, status=1,
                                        says="its base 'a': damaged"), b"")

    def test_salvage_goes_without_a_base_only_if_forced(self):
        self.lzend("--salvage", "b", "-o", "saved", status=1,
                   says=["missing base", "-f"])
        self.lzend("--salvage", "b", "-fo", "saved", status=2,
                   says="missing base")
        self.assertEqual(self.names("saved"), ["two.damaged"])
        saved = self.lzend("-dc", "saved")
        self.assertSame(saved[-4000:], SECOND[-4000:])
        self.assertTrue(all(a in (0, b) for a, b in zip(saved, SECOND)))

    def test_an_increment_that_loses_its_start_keeps_its_base(self):
        self.put("bad", self.get("a") + bytes(60) + self.get("b")[60:])
        self.lzend("--salvage", "bad", "-o", "saved")
        self.assertSame(self.lzend("-dc", "saved"), FIRST + SECOND)


class Changing(Family):
    def test_a_base_serves_after_appends(self):
        for number, level in enumerate(("-3", "-9", "-1")):
            self.lzend("--append", level, f"--name={number}", "-o", "a",
                       data=THIRD[number::2])
            self.assertSame(self.lzend("--base=a", "--base=b", "-dc", "c"),
                            THIRD)
            self.assertSame(self.shell("cat a b c star | lzend -d"),
                            self.lzend("-dc", "a") + SECOND + THIRD + THIRD)

    def test_an_increment_grows_and_stays_a_base(self):
        self.shell("""lzend --base a --append one -o b; cat a b > all
                      lzend --append three -o all
                      lzend --base a --append two -o new""")
        self.assertLess(len(self.get("b")) + len(self.get("new")), 15_000)
        self.assertSame(self.lzend("--base=a", "-dc", "b"), SECOND + FIRST)
        self.assertSame(self.lzend("--base=a", "-dc", "new"), SECOND)
        self.assertSame(self.lzend("--base=all", "-dc", "c"), THIRD)

    def test_an_append_says_if_it_parses_a_base_again(self):
        self.shell("lzend -3 < one > x; lzend -3 < two >> x")
        self.shell("lzend -3 < one > y; echo greedy | lzend >> y")
        for name in "xy":
            self.lzend("-q", "--append", "three", "-o", name,
                       says="lose their base")

    def test_an_append_parses_no_increment_again(self):
        self.shell("""lzend -3 < one > x; lzend --base x < two > y
                      cat x y > all; lzend --append three -o all""")
        self.assertEqual(self.stderr, "")
        self.assertTrue(self.get("all").startswith(self.get("x")))
        self.assertSame(self.lzend("--base=all", "-dc", "y"), SECOND)
        self.assertSame(self.lzend("-xc", "all"), FIRST + SECOND + THIRD)

    def test_a_base_is_not_removed(self):
        self.lzend("--base=a", "--rm", "a", "two", "-o", "x",
                   says="a is kept, because it is a base")
        self.assertNotIn("two", self.files())
        self.assertSame(self.lzend("--base=a", "--member=two", "x"), SECOND)

    def test_delete_keeps_an_increment_on_its_own_base(self):
        self.shell("""lzend --base a two three -o x; cat a x > week
                      lzend --base week --delete x two""")
        self.assertSame(self.lzend("--base=a", "-dc", "x"), THIRD)
        self.lzend("--base=a", "--base=x", "--delete", "x", "three", status=1,
                   says="input")

    def test_delete_parses_the_descendants_again(self):
        texts = {"one": FIRST, "two": SECOND, "three": THIRD, "other": THIRD}
        for gone in texts:
            with self.subTest(gone):
                self.shell(f"cat a b c star > all; lzend --delete all {gone}")
                left = [name for name in texts if name != gone]
                self.assertEqual(self.names("all"), left)
                self.assertSame(self.shell("cat all | lzend -d"),
                                b"".join(texts[name] for name in left))
                self.assertLess(len(self.get("all")),
                                len(self.get("a")) + 9999)

    def test_deleting_the_last_increments_leaves_the_rest_as_it_is(self):
        self.shell("cat a b c star > all; lzend --delete all three other")
        self.assertSame(self.get("all"), self.get("a") + self.get("b"))

    def test_an_increment_stays_one_after_delete(self):
        self.shell("cat b c > all; lzend --base a --delete all two")
        self.assertLess(len(self.get("all")), 9999)
        self.assertSame(self.lzend("--base=a", "-dc", "all"), THIRD)

    def test_convert_makes_one_archive(self):
        self.shell("""cat a b c | lzend --convert -c > joined
                      lzend -3c one two three | cmp - joined""")


class Catalogues(Case):
    def make_tar(self, name, extra):
        """Its list takes far more than its files do."""
        with tarfile.open(self.dir / name, "w") as tar:
            for number in range(400):
                tar.addfile(tarfile.TarInfo(noise(20, number).hex()))
            tar.addfile(tarfile.TarInfo(extra))

    def test_an_increment_shares_the_list_of_its_base(self):
        for name in "1", "2", "3", "4":
            self.make_tar(name, "only" + name)
        self.shell("""lzend -3 1 -o a; lzend --base a 2 -o b
                      tar cf small 1 --transform s/1/x/
                      lzend --base a --append --in-place small -o b
                      lzend --base a --append --in-place 3 -o b
                      lzend --base a --append 4 -o b
                      lzend --append --name later -o a < 4""")
        self.assertLess(len(self.get("b")), 5000)
        self.shell("lzend --base a -t b; cat a b > all; lzend -t all")
        # With no text to be had, only the catalogues can tell the names.
        broken = bytearray(self.get("a"))
        broken[200] ^= 1
        self.put("a", broken)
        self.put("all", broken + self.get("b"))
        self.lzend("--range=0:99", "a", status=1, says="damaged")
        for words in ["all"], ["--base=a", "b"]:
            listed = self.lzend("-l", "--inside", *words)
            for name in b"2/only2", b"3/only3", b"4/only4":
                self.assertIn(name, listed)


class Mounted(Mounting):
    def test_a_mount_takes_bases(self):
        make_family(self)
        self.mount("--base", "a", "-o", "base=b", "c")
        self.assertEqual(self.contents(), {"three": THIRD})
        self.unmount()
        self.shell("lzend-mount c mnt", status=1, says="missing base")
