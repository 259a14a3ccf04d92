"""Mounts an archive for a test."""
import os
import shutil
import subprocess

from harness import LZEND, Case, wait_until

MOUNT = LZEND + "-mount"


class Mounting(Case):
    def setUp(self):
        super().setUp()
        if not os.path.exists(MOUNT):
            self.skipTest("built without libfuse")
        self.mnt = self.dir / "mnt"
        self.mnt.mkdir()

    def require_fuse(self):
        if not (os.access("/dev/fuse", os.R_OK | os.W_OK)
                and shutil.which("fusermount3")):
            self.skipTest("this machine has no FUSE")
        if os.geteuid() == 0:
            self.require("unshare -m true", "this machine forbids mounts")
        self.addCleanup(subprocess.run, ["fusermount3", "-uzq", self.mnt])

    def mount(self, *arguments, **options):
        """In the foreground, so that its status and messages are seen."""
        self.require_fuse()
        self.process = subprocess.Popen(
            [MOUNT, "-f", *arguments, "mnt"], cwd=self.dir,
            stderr=subprocess.PIPE, **options)
        self.addCleanup(self.process.communicate)
        self.addCleanup(self.process.kill)
        wait_until(lambda: self.mnt.is_mount() or self.process.poll())

    def unmount(self):
        self.shell("fusermount3 -u mnt")
        messages = self.process.communicate(timeout=120)[1].decode()
        self.assertEqual(self.process.returncode, 0, messages)
        return messages

    def contents(self):
        return {str(path.relative_to(self.mnt)): path.read_bytes()
                for path in self.mnt.rglob("*") if path.is_file()}
