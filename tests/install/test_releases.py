"""The programs and command lines of each release, on an installed copy."""
import re

from harness import PROJECT
from install_case import FLAGS, WithExamples


class Releases(WithExamples):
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
