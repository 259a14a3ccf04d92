"""Stores files with --originals, and sees that they come back."""
import pathlib
import tempfile

from harness import Case


class WithOriginals(Case):
    def store(self, archive, files, *words, **options):
        for name, data in files.items():
            self.put(name, data)
        self.lzend("--originals", "-o", archive, *words, *files, **options)

    def extracted(self, archive, *words, **options):
        with tempfile.TemporaryDirectory() as folder:
            self.lzend("-x", "--originals", "-C", folder, archive, *words,
                       **options)
            return {str(path.relative_to(folder)): path.read_bytes()
                    for path in sorted(pathlib.Path(folder).rglob("*"))
                    if path.is_file()}

    def assertHolds(self, archive, files, *words):
        self.lzend("-t", "--originals", archive, *words)
        got = self.extracted(archive, *words)
        self.assertEqual([name for name in {*got, *files}
                          if got.get(name) != files.get(name)], [])
