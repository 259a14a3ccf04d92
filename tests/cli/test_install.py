"""The examples, and the programs that others build on an installed copy."""
import os
import re

from harness import PROJECT, TEXT, Case, tool, without_sanitizer

BUILD = os.environ["LZEND_BUILD"]
FLAGS = "$(pkg-config --cflags --libs lzend)"


class WithExamples(Case):
    def run_first_examples(self):
        self.assertEqual(self.shell("01_parse", data=b"ababaaaaaac"),
                         b"a.b.aba.aa.aaac\n")
        self.assertEqual(
            self.shell("02_count_phrases", data=tool("gzip", b"ababaaaaaac")),
            b"5 phrases\n")
        self.put("a.xz", tool("xz", TEXT))
        self.shell("03_recompress a.xz a.lzend")
        self.assertEqual(self.lzend("-dc", "a.lzend"), TEXT)
        self.put("lines", b"one\ntwo\nthree\n")
        self.shell("lzend a.xz lines -o both")
        self.assertEqual(self.shell("04_seek both lines 4"), b"two\n")

    def run_later_examples(self):
        self.shell("05_collection all a.xz lines")
        self.assertEqual(self.names("all"), ["a.xz", "lines"])
        self.assertEqual(self.shell("06_search two all"), b"lines:2:two\n")


class Examples(WithExamples):
    def test_each_does_its_job(self):
        self.env["PATH"] += f":{BUILD}/filters/examples"
        self.run_first_examples()
        self.run_later_examples()
        self.assertEqual(self.shell("lzend -3 all a.xz -o outer;"
                                    "07_storage outer all lines"),
                         self.get("lines"))


@without_sanitizer
class Packaging(WithExamples):
    def install(self):
        self.shell(f"meson install -C {BUILD} --no-rebuild --destdir $PWD/to")
        root = self.dir / "to"
        description, = root.rglob("lzend.pc")
        command, = root.rglob("bin/lzend")
        self.env.update(PKG_CONFIG_PATH=str(description.parent),
                        PKG_CONFIG_SYSROOT_DIR=str(root),
                        LD_LIBRARY_PATH=str(description.parent.parent),
                        PATH=f"{command.parent}:{os.environ['PATH']}")
        return {path.name for path in root.rglob("*")}

    def test_installed_copy_needs_only_pkg_config(self):
        self.assertLessEqual({"lzend.1", "lzend.3", "lzend.5", "lzend.hpp",
                              "liblzend.so.2", "completions", "lzendgrep.1",
                              "lzend.magic", "lzend.xml"}, self.install())
        header = b"#include <lzend/lzend.hpp>"
        self.assertNotIn(b"boost/", self.shell(f"c++ -M -x c++ - {FLAGS}",
                                               data=header))
        self.shell(f"c++ -D_GLIBCXX_DEBUG -E -x c++ - {FLAGS}", data=header,
                   status=1, says="_GLIBCXX_DEBUG")

    def run_release(self, number, flags=""):
        """Builds a release's programs, and runs them and its command lines."""
        self.install()
        release = PROJECT / f"tests/release{number}"
        self.shell(f"for source in {release}/*.cpp; do c++ -std=c++17 {flags} "
                   f"$source {FLAGS} -o $(basename $source .cpp); done;"
                   "mkdir empty")
        self.env["PATH"] += f":{self.dir}"
        self.run_first_examples()
        self.assertEqual(self.shell(f"cd empty; {release}/commands"),
                         b"all hold\n")

    def test_the_programs_and_command_lines_of_release_1_still_work(self):
        self.run_release(1)

    def test_binaries_built_with_the_headers_of_release_2_still_run(self):
        self.run_release(2, f"-I{PROJECT}/tests/release2/include")
        self.shell("05_collection all a.xz lines")
        self.assertEqual(self.names("all"), ["a.xz", "lines"])
        self.assertEqual(self.shell("06_interface"), b"all hold\n")

    def test_binaries_built_with_the_headers_of_release_3_still_run(self):
        self.run_release(3, f"-I{PROJECT}/tests/release3/include")
        self.run_later_examples()
        self.assertEqual(self.shell("07_interface"), b"all hold\n")

    def test_the_interfaces_of_the_releases_are_still_there(self):
        self.install()
        exported = self.shell("nm -Dj --defined-only "
                              "$LD_LIBRARY_PATH/liblzend.so.2").split()
        for release in PROJECT / "tests/release2", PROJECT / "tests/release3":
            self.assertEqual(set((release / "symbols").read_bytes().split())
                             - set(exported), set())
            self.assertEqual(
                self.shell(f"rm -f interface.lzend; c++ -std=c++17 "
                           f"{release}/*_interface.cpp {FLAGS}; ./a.out"),
                b"all hold\n")

    def layouts(self, flags):
        """The size and the virtual functions of each public type."""
        self.shell(f"c++ -std=c++17 -fsyntax-only -fdump-lang-class=classes "
                   f"{flags} -x c++ -", data=b"#include <lzend/iostreams.hpp>")
        found = {}
        for part in self.get("classes").decode().split("\n\n"):
            title, *lines = part.split("\n")
            if re.fullmatch(r"Class lzend::[\w:]+", title):
                found[title] = lines[:2]
            elif re.fullmatch(r"Vtable for lzend::[\w:]+", title):
                found[title] = lines[1:]
        return found

    def test_no_public_type_has_changed_its_layout(self):
        self.require("c++ -fsyntax-only -fdump-lang-class=classes -x c++ "
                     "/dev/null", "only GCC tells the layouts")
        self.install()
        now = self.layouts(FLAGS)
        # The first has a tag and a symbol for its old form. Old programs make
        # room for more of the second than the library uses.
        for number, changed in ((2, "source_options"), (3, "change_finder")):
            old = self.layouts(f"-I{PROJECT}/tests/release{number}/include")
            self.assertIn("Class lzend::parser_options", old)
            self.assertEqual(
                [name for name, layout in old.items()
                 if now.get(name) != layout
                 and not name.startswith(f"Class lzend::{changed}")], [])
