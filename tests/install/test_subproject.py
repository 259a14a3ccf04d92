"""The release tarball, built from nothing as another project's part."""
import os
import shutil

from harness import PROJECT, Case

BUILD = os.environ["LZEND_BUILD"]


class Subproject(Case):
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
        self.shell("cd user; meson setup out --force-fallback-for=lzend "
                   "-Dunity=on -Dunity_size=100 -Dlzend:mount=disabled;"
                   "meson compile -C out parse")
        self.assertEqual(self.shell("user/out/parse", data=b"ababbbabbc"),
                         b"a.b.abb.babbc\n")
