"""The examples, and an installed copy."""
from harness import without_sanitizer
from install_case import BUILD, FLAGS, WithExamples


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
                              "lzend.magic", "lzend.xml"}, self.install())
        header = b"#include <lzend/lzend.hpp>"
        self.assertNotIn(b"boost/", self.shell(f"c++ -M -x c++ - {FLAGS}",
                                               data=header))
        self.shell(f"c++ -D_GLIBCXX_DEBUG -E -x c++ - {FLAGS}", data=header,
                   status=1, says="_GLIBCXX_DEBUG")
