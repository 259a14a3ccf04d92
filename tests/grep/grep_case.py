"""Runs lzendgrep, and GNU grep beside it."""
import os
import subprocess

from harness import LZEND, Case

GREP = LZEND + "grep"


class Grep(Case):
    def setUp(self):
        super().setUp()
        if not os.path.exists(GREP):
            self.skipTest("built without RE2 and PCRE2")

    def grep(self, *arguments, **options):
        return self.execute([GREP, *arguments], **options)

    def compare(self, names, archive, *words, ours=()):
        def run(*command):
            done = subprocess.run(command, cwd=self.dir / "out", env=self.env,
                                  capture_output=True)
            # Megabytes that differ would take minutes to show.
            return (done.returncode, done.stdout[:4000], hash(done.stdout),
                    done.stderr.count(b"binary file matches"))
        self.assertEqual(run(GREP, *ours, *words, f"../{archive}"),
                         run("grep", "-H", *words, *names), words)
