"""The step that reads the archive through lzend-mount."""
import os
import pathlib
import re
import subprocess
import time

from model import read_tree
from reading import draw_range, need_names
from serving import NOTICE, place_of
from trial import (ARCHIVE, PATIENCE, Skip, draw_resources, expect,
                   expect_same, raised)


def can_mount():
    return os.access("/dev/fuse", os.W_OK) and subprocess.run(
        ["unshare", "-m", "true"], capture_output=True).returncode == 0


def compare_mount(trial, rng, point, inside):
    paths = trial.model.write_files(inside)
    for path in rng.choices(paths, k=5):
        wanted = (trial.model.folder / path).read_bytes()
        offset, length = draw_range(rng, len(wanted))
        with open(point / path, "rb") as file:
            file.seek(offset)
            expect_same(file.read(length), wanted[offset:offset + length],
                        f"{path} from {offset} on")
    shown = {path: value for path, value in read_tree(point).items()
             if not (inside and path.endswith(".fai"))}
    expect_same(shown, read_tree(trial.model.folder), "the mounted tree")


def serve(trial, place, resources, options, compare):
    """Mounts, compares and unmounts. A refusal gives what it asks for."""
    point = trial.folder / "mnt"
    point.mkdir(exist_ok=True)
    words = ["-f", *resources.flags(), *options, place, "mnt"]
    trial.tell(" ".join(["lzend-mount", *words]))
    log = trial.folder / "mount.log"
    with open(log, "wb") as messages:
        server = subprocess.Popen([trial.program("lzend-mount"), *words],
                                  cwd=trial.folder, stderr=messages)
    try:
        deadline = time.monotonic() + PATIENCE
        while not os.path.ismount(point):
            if server.poll() is not None:
                more = raised(resources, log.read_text())
                expect(more, f"no mount: {log.read_text()}")
                return more
            expect(time.monotonic() < deadline, "the mount never came")
            time.sleep(0.005)
        compare(point)
        status = pathlib.Path(f"/proc/{server.pid}/status").read_text()
        trial.expect_peak(int(re.search(r"VmHWM:\s*(\d+)", status)[1]),
                          resources.budget)
        subprocess.run(["fusermount3", "-u", point], check=True)
        expect_same((server.wait(PATIENCE), NOTICE.sub("", log.read_text())),
                    (0, ""), "the end of the mount")
        return None
    except OSError:
        trial.tell(f"# it said: {log.read_text()}")
        raise
    finally:
        server.kill()
        server.wait()
        subprocess.run(["fusermount3", "-uzq", point])


def mount(trial, rng):
    need_names(trial)
    if not can_mount():
        raise Skip("this machine cannot mount")
    inside = rng.random() < 0.6
    resources = draw_resources(rng)._replace(threads=None)
    with place_of(trial, rng, ARCHIVE) as place:
        while resources:
            resources = serve(
                trial, place, resources, ["-oinside"] * inside,
                lambda point: compare_mount(trial, rng, point, inside))


STEPS = (mount,)
