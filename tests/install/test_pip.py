"""`pip install .`, with the build tools that the machine has."""
import os
import unittest

from harness import PROJECT, Case

PYTHON = os.environ["LZEND_PYTHON"]
USE = """
import fsspec, importlib.metadata, lzend, os
assert lzend.__file__.startswith(os.getcwd()), lzend.__file__
assert lzend.__version__ == importlib.metadata.version("lzend")
with lzend.Writer("a.lzend") as out:
    out.add("name", b"text")
print(fsspec.open("lzend://name::a.lzend", "rt").open().read())
"""


@unittest.skipUnless(PYTHON, "the Python package is not built")
class Pip(Case):
    def test_it_installs_the_package_alone_with_its_types(self):
        self.require(f"{PYTHON} -c 'import mesonpy, pip, fsspec, mypy'",
                     "it needs meson-python, pip, fsspec and mypy")
        # pip builds in the tree that it is given.
        self.shell(f"""
            mkdir tree
            cp -r {PROJECT}/{{src,filters,meson*,*.toml,README.md}} tree
            {PYTHON} -m venv --system-site-packages --without-pip place
            place/bin/python -m pip install -q --no-index \
                --no-build-isolation ./tree
            """)
        packages, = self.dir.glob("place/lib/*/site-packages")
        self.assertEqual({name.split("-")[0] for name in os.listdir(packages)},
                         {"lzend"})
        self.assertEqual(self.execute(["place/bin/python", "-c", USE]),
                         b"text\n")
        self.put("use.py", b"import lzend, tarfile\n"
                 b"text: str = lzend.open('a', 'rt').read()\n"
                 b"wrong: str = lzend.Archive('a').read('name')\n"
                 b"tarfile.open(fileobj=lzend.open('a', 'w'), mode='w')\n")
        self.assertRegex(
            self.shell("place/bin/python -m mypy --strict use.py", status=1),
            b'^use.py:3: error: .*"bytes".*\nFound 1 error')
