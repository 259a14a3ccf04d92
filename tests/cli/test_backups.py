"""What a backup takes and leaves: --exclude and files that cannot be read."""
from harness import Case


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

    def test_inside_a_tar_and_in_a_listing(self):
        self.lzend("-3", "t", "d/a.o", "-o", "x")
        shown = self.lzend("-l", "--inside", "--exclude=*.o", "x")
        self.assertIn(b"t/d/a.o.d/x\n", shown)
        self.assertNotIn(b"a.o\n", shown)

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
