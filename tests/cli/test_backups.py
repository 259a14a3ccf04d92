"""What a backup takes and leaves: --exclude and files that cannot be read."""
from harness import LZEND, MIB, Case, noise, without_sanitizer


class Exclusions(Case):
    def setUp(self):
        super().setUp()
        self.shell("""mkdir -p d/src/.git d/obj d/a.o.d; cd d
            touch a a.o ab 'a*' a.gz obj/a src/a.o src/b src/.git/c a.o.d/x
            cd ..; tar cf t d; lzend -3r d -o all""")

    def taken_by_tar(self, words):
        return self.shell(f"tar --sort=name {words} -cv d -f /dev/null |"
                          "sed '/\\/$/d'").decode().splitlines()

    def test_they_leave_out_what_tar_does(self):
        self.put("list", b"*.o \n\n.git\r\n")
        patterns = ("a", "*.o", ".git", "d/obj", "obj/", "src/*", "s*c", "rc",
                    "d/*/a", "a\\*", "[ab]", "a?", "./d/a", "d", "")
        for words in *(f"--exclude '{own}'" for own in patterns), "-X list":
            with self.subTest(words):
                wanted = self.taken_by_tar(words)
                self.shell(f"""lzend -3rf {words} d -o x; rm -rf y out
                    find d -type f | lzend --append --files-from - {words} -o y
                    lzend -x all {words} -C out""")
                self.assertCountEqual(self.names("x"), wanted)
                self.assertCountEqual(self.names("y"), wanted)
                self.assertCountEqual(
                    self.shell("cd out; find . -type f -printf '%P\\n'"
                               ).decode().splitlines(), wanted)

    def test_a_slash_behind_an_operand_is_no_part_of_its_name(self):
        self.lzend("-r", "--exclude=*/", "d/", "-o", "x")
        self.assertEqual(self.names("x"), self.names("all"))

    def test_inside_a_tar_and_in_a_listing(self):
        self.lzend("-3", "t", "d/a.o", "-o", "x")
        shown = self.lzend("-l", "--inside", "--exclude=*.o", "x")
        self.assertIn(b"t/d/a.o.d/x\n", shown)
        self.assertNotIn(b"a.o\n", shown)

    def test_a_pattern_may_name_a_path_as_it_was_stored(self):
        self.shell("tar -cf dot.tar ./d; lzend -3 dot.tar -o named;"
                   "lzend -3 < dot.tar > nameless; lzend -3r ./d -o members")
        for archive in "named", "nameless", "members":
            found = self.shell(f"""rm -rf out
                lzend -x --inside --exclude=./d/src {archive} -C out
                find out -name obj -o -name src""")
            self.assertRegex(found, rb"\A.*/d/obj\n\Z")

    def test_no_abbreviation_or_mode_takes_it_for_something_else(self):
        for word in "--exc", "--exclud":
            self.lzend("-r", word, "a", "d", "-o", "x", status=1,
                       says="ambiguous")
        self.lzend("--exc", "-r", "d", "-o", "x")
        self.assertNotIn("d/a.gz", self.names("x"))
        self.lzend("--delete", "all", "d", "--exclude=a", status=1,
                   says="--exclude does not go")
        self.lzend("-X-", "-o", "y", status=1, says="only once")

    def test_the_directory_of_tar(self):
        self.lzend("-x", "-C", "out", "-Cbelow", "all", "d/a")
        self.assertEqual(self.get("out/below/d/a"), b"")
        self.lzend("-C", "d", "-r", ".", "-o", "x", status=1, says="with -x")


class Reading(Case):
    def test_a_file_that_changes_meanwhile_gives_a_warning(self):
        for change in ("truncate -s +9 f", "truncate -s -1M f",
                       "echo x | dd of=f conv=notrunc status=none"):
            self.put("f", noise(16 * MIB))
            self.shell("touch -d 2001-01-01 f; lzend -1cT1 f |"
                       f"{{ head -c 100000; {change}; cat; }} >x",
                       status=2, says="f: has changed as it was read")
            self.lzend("-t", "x")

    def test_what_cannot_be_read_is_named_and_the_rest_is_stored(self):
        self.shell("echo a >a; echo b >b; ln -s nowhere link")
        # The last one opens, and fails at the first read.
        for bad in "missing", "link", "/proc/self/mem":
            for words in "-3f", "--append":
                self.shell("rm -f x")
                self.lzend(words, "a", bad, "b", "-o", "x", status=1, says=bad)
                self.assertNotIn("x", self.files())
                self.lzend(words, "--ignore-failed-read", "a", bad, "b", "-o",
                           "x", says=(bad, "left out"))
                self.assertEqual(self.names("x"), ["a", "b"])
        self.lzend("--ignore-failed-read", "--rm", "missing", "a")
        self.lzend("-t", "--ignore-failed-read", "missing", status=1)

    @without_sanitizer
    def test_a_closed_directory_in_a_tree(self):
        stranger = "setpriv --reuid 1001 --regid 1001 --clear-groups "
        self.require(stranger + "true", "there are no other users")
        self.shell(f"""chmod 777 .; cp {LZEND} .; mkdir -m755 d; echo a >d/a
            chmod 644 d/a; mkdir -m700 d/closed; install -m600 d/a d/secret
            {stranger} ./lzend -3r --ignore-failed-read d -o x""",
                   says=("d/closed: Permission", "d/secret: Permission"))
        self.assertEqual(self.names("x"), ["d/a"])
