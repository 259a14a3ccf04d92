"""The examples, and an installed copy."""
import os
import pathlib
import re

from harness import PROJECT, TEXT, tool, without_sanitizer
from install_case import BUILD, FLAGS, WithExamples

C_EXAMPLE = PROJECT / "src/c/example/store_and_search.c"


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
    def test_installed_copy_needs_only_pkg_config(self):
        self.assertLessEqual({"lzend.1", "lzend.3", "lzend.5", "lzend.hpp",
                              "liblzend.so.2", "completions", "lzendgrep.1",
                              "lzend.magic", "lzend.xml", "lzend-c.3"},
                             self.install())
        header = b"#include <lzend/lzend.hpp>"
        self.assertNotIn(b"boost/", self.shell(f"c++ -M -x c++ - {FLAGS}",
                                               data=header))
        self.shell(f"c++ -D_GLIBCXX_DEBUG -E -x c++ - {FLAGS}", data=header,
                   status=1, says="_GLIBCXX_DEBUG")

    def run_c_example(self, program):
        self.put("a.gz", tool("gzip", b"one needle"))
        self.put("b", TEXT + b"needle")
        self.assertEqual(self.shell(f"{program} all needle a.gz b"),
                         b"a.gz:4: needle\nb:%d: needle\n" % len(TEXT))
        self.shell(f"{program} all needle missing", status=1, says="missing")

    def test_the_c_interface_is_c99(self):
        self.install()
        self.shell(f"cc -std=c99 -pedantic -Wall -Wextra -Wstrict-prototypes "
                   f"-Werror {C_EXAMPLE} {FLAGS}")
        self.run_c_example("./a.out")
        header = (PROJECT / "src/include/lzend/lzend.h").read_text()
        functions = set(re.findall(r"\b(lzend_\w+)\(", header))
        exported = self.shell("nm -Dj --defined-only "
                              "$LD_LIBRARY_PATH/liblzend.so.2")
        self.assertEqual(set(re.findall(r"(?m)^lzend_.*", exported.decode())),
                         functions)
        manual = (PROJECT / "man/lzend-c.3").read_text()
        self.assertEqual({own for own in functions if own not in manual},
                         set())

    def test_cmake_finds_it(self):
        self.require("cmake --version", "CMake is missing")
        self.install()
        prefix = pathlib.Path(self.env["PATH"].split(":")[0]).parent
        del self.env["LD_LIBRARY_PATH"]
        for language, source in ("C", C_EXAMPLE), ("CXX", "chain.cpp"):
            self.put("chain.cpp", re.search(
                b"(?s)```cpp\n(.*?)```",
                (PROJECT / "README.md").read_bytes())[1])
            self.put("CMakeLists.txt", f"""
                cmake_minimum_required(VERSION 3.16)
                project(user {language})
                find_package(lzend 99 QUIET)
                if(lzend_FOUND)
                  message(FATAL_ERROR "it passes for a later version")
                endif()
                find_package(lzend 2.0 REQUIRED)
                add_executable(user {source})
                target_link_libraries(user PRIVATE lzend::lzend)
                """.encode())
            self.shell(f"cmake -GNinja -B {language} -DCMAKE_CXX_STANDARD=20 "
                       f"-DCMAKE_PREFIX_PATH={prefix}; ninja -C {language}")
        self.run_c_example("C/user")
        self.put("a.xz", tool("xz", TEXT))
        self.assertSame(self.shell("CXX/user; lzend -dc a.lzend"), TEXT)

    def test_the_python_package_is_installed_where_python_looks(self):
        python = os.environ["LZEND_PYTHON"]
        if not python:
            self.skipTest("the Python package is not built")
        self.install()
        package, = (self.dir / "to").rglob("lzend/py.typed")
        places = self.execute([python, "-c", "import site; "
                               "print(*site.getsitepackages())"])
        self.assertIn(f"/{package.parents[1].relative_to(self.dir / 'to')}",
                      places.decode().split())
        self.env["PYTHONPATH"] = str(package.parents[1])
        self.assertEqual(self.execute([python, "-Bc", """if True:
            import importlib.metadata, lzend
            point, = importlib.metadata.distribution("lzend").entry_points
            print(lzend.decompress(lzend.compress(b"a")), point.group)
            """]), b"b'a' fsspec.specs\n")
