"""--delete and --prefix."""
from harness import (MIB, TEXT, Case, bases, fasta, noise, without_sanitizer)


class Delete(Case):
    def setUp(self):
        super().setUp()
        genome = bases(50_000)
        self.put("a", fasta(b"a", genome))
        self.put("secret", noise(2000))
        self.put("c", fasta(b"c", genome[::-1].translate(
            bytes.maketrans(b"ACGT", b"TGCA"))))
        self.put("empty", b"")

    def test_the_result_is_the_archive_of_the_rest(self):
        for words in "-3", "-2e --no-unwrap --limit 5k", "--greedy", "--fast":
            self.shell(f"""lzend {words} -f a secret empty c -o x
                lzend --delete x 's*' empty; lzend {words} -c a c | cmp - x
                lzend --delete x a c; lzend -t x""")
            self.assertEqual(self.listing("x")["uncompressed_bytes"], 0)

    def test_a_mistake_or_a_dry_run_changes_nothing(self):
        self.shell("tar cf t c; lzend -3 a secret t -o x")
        before = self.get("x")
        self.assertEqual(self.lzend("--delete", "--dry-run", "x", "[as]*"),
                         b"a\nsecret\n")
        for words in "a b", "t/c", "", "-Ftsv a":
            self.lzend("--delete", "x", *words.split(), status=1)
        self.assertEqual(self.get("x"), before)

    def test_what_an_unset_variable_leaves_deletes_nothing(self):
        self.lzend("-3", "a", "c", "-o", "x")
        before = self.get("x")
        for pattern in "", "/", ".", "./", "//", "/.", "/a", "/*", "//c":
            self.lzend("--delete", "x", pattern, status=1, says=f"'{pattern}'")
        self.assertEqual(self.get("x"), before)
        self.shell("lzend --append --prefix / a c -o x")
        self.assertEqual(self.lzend("--delete", "--dry-run", "x", "/*"),
                         b"/a\n/c\n")
        self.assertEqual(self.lzend("--delete", "--dry-run", "x", "/c", "a"),
                         b"a\n/c\n")

    def test_one_name_deletes_one_member(self):
        self.shell("lzend -3 --name f <a >x; lzend -3 --name f <c >>x")
        self.lzend("--delete", "x", "f", status=1, says=("'./f'", "'./f~2'"))
        self.lzend("--delete", "x", "./f")
        self.assertSame(self.lzend("-dc", "x"), self.get("c"))

    def test_what_was_appended_at_a_higher_level_stays_as_small(self):
        self.shell("seq 100000 | shuf --random-source <(yes) >n")
        for level in "-6", "-9":
            self.shell(f"""rm -f x; lzend -1 secret -o x
                lzend {level} --append n -o x; lzend --convert x -c >converted
                lzend --salvage x -c >saved; cp x old
                lzend --delete x secret""")
            for name in "x", "converted", "saved":
                self.assertLess(len(self.get(name)),
                                len(self.get("old")) * 1.02)

    def test_it_takes_a_parsing_as_convert_does(self):
        for words in "-9", "--greedy", "-2 --no-unwrap":
            self.shell(f"""{{ lzend -1c a; lzend -1c secret c; }} >x
                lzend {words} --delete x secret
                lzend {words} -c a c | cmp - x""")
        self.shell("""lzend -3f a c -o x; lzend --limit 5k --delete x a
            lzend -3 --limit 5k -c c | cmp - x""")

    @without_sanitizer
    def test_a_budget_in_which_versions_stop_sharing_is_refused(self):
        self.put("n", noise(1_500_000) * 3)
        self.lzend("n", "secret", "-o", "x")
        before = self.get("x")
        self.with_asked_memory(
            70, "--delete", "x", "secret",
            check=lambda: self.assertSame(self.get("x"), before))
        self.assertLess(len(self.get("x")), len(before) * 1.25)

    @without_sanitizer
    def test_at_a_level_versions_go_on_sharing_in_a_small_budget(self):
        self.put("n", noise(500_000).hex("\n", 16).encode() * 50)
        self.lzend("-3", "n", "secret", "-o", "x")
        before = self.get("x")
        self.within(56, "--delete", "x", "secret")
        self.assertLess(len(self.get("x")), len(before) * 1.25)
        self.assertSame(self.lzend("-dc", "x"), self.get("n"))

    def test_no_budget_makes_a_shard_vanish(self):
        for level in "-1", "--greedy":
            self.shell(f"ls a c secret empty | xargs -n1 lzend {level} -c >x")
            for budget in "1", "16Mi", "16386Ki":
                self.shell(f"""cp x y; lzend -M{budget} --delete y empty || :
                    lzend -dc y | cmp - <(cat a c secret)
                    ! lzend -M{budget} -l x >shown || grep ' a$' shown""")

    def test_nameless_shards_stay_one_file_at_another_level(self):
        self.shell("""{ lzend -1 <a; lzend -1 <c; lzend -1c secret empty; } >x
            lzend -3 --delete x secret
            lzend --member unnamed x | cmp - <(cat a c)""")

    def test_shards_that_lose_nothing_are_copied(self):
        first, last = self.lzend("-9", data=TEXT), self.lzend("-c", "c")
        self.put("x", first + self.lzend("-1c", "secret", "a")
                 + self.lzend("-1c", "empty") + last)
        self.lzend("--delete", "x", "secret", "empty")
        self.assertSame(self.get("x"), first + self.lzend("-1c", "a") + last)

    def test_a_tree_is_appended_day_after_day(self):
        self.shell("""mkdir src; cp a c src
            for day in 1 2 3; do lzend -3r --append --prefix $day/ src -o x
            done; lzend --delete x 1 3/src/a""")
        self.assertEqual(self.names("x"), ["2/src/a", "2/src/c", "3/src/c"])

    @without_sanitizer
    def test_it_keeps_to_a_budget_below_that_which_wrote(self):
        self.put("big", noise(70 * MIB))
        self.lzend("-1", "a", "big", "-o", "x")
        self.within(96, "--delete", "x", "a")
        self.assertSame(self.lzend("-dc", "x"), self.get("big"))
