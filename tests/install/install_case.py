"""Installs the build in a scratch folder, and runs the examples."""
import os

from harness import TEXT, Case, tool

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
