"""The examples, and the three ways in which others build on the project."""
import os
import shutil

from harness import PROJECT, TEXT, Case, tool, without_sanitizer

BUILD = os.environ["LZEND_BUILD"]


class Examples(Case):
    def test_each_does_its_job(self):
        self.env["PATH"] += f":{BUILD}/filters/examples"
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


@without_sanitizer
class Packaging(Case):
    def test_installed_copy_needs_only_pkg_config(self):
        self.shell(f"meson install -C {BUILD} --no-rebuild --destdir $PWD/to")
        root = self.dir / "to"
        installed = {path.name for path in root.rglob("*")}
        self.assertLessEqual({"lzend.1", "lzend.3", "lzend.5", "lzend.hpp",
                              "liblzend.so.2", "completions"}, installed)
        description, = root.rglob("lzend.pc")
        self.env.update(PKG_CONFIG_PATH=str(description.parent),
                        PKG_CONFIG_SYSROOT_DIR=str(root),
                        LD_LIBRARY_PATH=str(description.parent.parent))
        flags = "$(pkg-config --cflags --libs lzend)"
        self.assertEqual(self.shell(
            f"c++ {PROJECT}/filters/examples/02_count_phrases.cpp {flags};"
            "./a.out", data=tool("gzip", b"ababaaaaaac")), b"5 phrases\n")
        self.assertNotIn(b"boost/", self.shell(
            f"c++ -M -x c++ - {flags}", data=b"#include <lzend/lzend.hpp>"))

    def test_tarball_builds_as_a_subproject_from_git(self):
        if not (PROJECT / ".git").exists():
            self.skipTest("not a git checkout")
        self.shell(f"""
            meson dist -C {BUILD} --no-tests --allow-dirty
            mkdir -p release user/subprojects
            tar -xf {BUILD}/meson-dist/lzend-*.tar.xz -C release --strip 1
            cd release; git init -q; git add .
            git -c user.name=test -c user.email=test@localhost commit -qm all
            """)
        self.put("user/subprojects/lzend.wrap",
                 f"[wrap-git]\nurl = file://{self.dir}/release\n"
                 "revision = head\n[provide]\ndependency_names = lzend\n"
                 .encode())
        self.put("user/meson.build", b"project('user', 'cpp')\n"
                 b"executable('parse', '01_parse.cpp', "
                 b"dependencies: dependency('lzend'))\n")
        shutil.copy(PROJECT / "filters/examples/01_parse.cpp",
                    self.dir / "user")
        self.shell("cd user; meson setup out --force-fallback-for=lzend;"
                   "meson compile -C out")
        self.assertEqual(self.shell("user/out/parse", data=b"ababbbabbc"),
                         b"a.b.abb.babbc\n")
