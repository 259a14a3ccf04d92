"""One seed's archive and model, and the running of commands on them."""
import contextlib
import os
import re
import shlex
import signal
import subprocess
from typing import NamedTuple, Optional

from model import Model
from serving import NOTICE, place_of
from sizes import MIB

ARCHIVE = "all.lzend"
PATIENCE = 900  # Seconds, after which a command counts as hanging.
REFUSAL = re.compile(r"needs (\d+) MiB of memory, but the budget is")


class Failure(Exception):
    """The product and the model disagree."""


class Skip(Exception):
    """The step does not apply to this archive, build or machine."""


def expect(condition, claim):
    if not condition:
        raise Failure(claim)


def expect_same(got, wanted, what):
    if got == wanted:
        return
    if isinstance(wanted, dict):
        path = min(path for path in {*got, *wanted}
                   if got.get(path, 0) != wanted.get(path, 0))
        raise Failure(f"{what} differs at {path}")
    if not isinstance(wanted, bytes):
        raise Failure(f"{what} is {got}, and should be {wanted}")
    at = len(os.path.commonprefix([got, wanted]))
    raise Failure(f"{what} differs at byte {at}: it has {len(got)} bytes, and "
                  f"{got[at:at + 60]} there, for {len(wanted)} bytes and "
                  f"{wanted[at:at + 60]}")


class Resources(NamedTuple):
    threads: Optional[int]
    budget: Optional[int]  # In MiB.

    def flags(self):
        threads = [f"--threads={self.threads}"]
        return (threads if self.threads is not None else []) + (
            [f"--memory={self.budget}Mi"] if self.budget else [])


def draw_resources(rng):
    return Resources(rng.choice((None, 1, 1, 2, 2, 3, 8)),
                     rng.choice((None, None, 32, 40, 48, 64, 100, 300)))


class Result(NamedTuple):
    status: int
    out: bytes
    err: str
    resources: Resources  # With the budget that it took in the end.


def raised(resources, message):
    """The resources that a refusal asks for, or None if it is none."""
    needs = [int(figure) for figure in REFUSAL.findall(message)]
    if not needs or not resources.budget:
        return None
    expect(max(needs) > resources.budget, f"a needless refusal: {message}")
    return resources._replace(budget=max(needs))


def of_later_frames(refusals):
    """With no index, what a frame needs is known only when it has come."""
    return all("decoding needs" in message for message in refusals)


def of_wide_piped_window(refusals):
    """The window of a pipe that has not been read yet is taken as 65 MiB."""
    return (len(refusals) == 2 and "window" not in refusals[0]
            and "(stdin): the window" in refusals[1])


class Trial:
    def __init__(self, build, folder, scale, checks_peak, reads_urls):
        self.build = build
        self.folder = folder
        self.scale = scale
        self.checks_peak = checks_peak
        self.reads_urls = reads_urls
        self.urls = 0  # How many reads have gone through one.
        self.model = Model(folder / "model")
        self.archive = folder / ARCHIVE
        self.texts = []  # All that were drawn, also those that are gone.
        self.story = []

    def program(self, name):
        if not (self.build / name).exists():
            raise Skip(f"{name} is not built")
        return self.build / name

    def tell(self, line):
        self.story.append(line)

    def expect_peak(self, kibibytes, budget):
        if self.checks_peak and budget:
            expect(kibibytes * 1024 <= budget * MIB,
                   f"a peak of {kibibytes} KiB in a budget of {budget} MiB")

    def ends_packed(self):
        """Whether the last of the file's archives has format version 2."""
        data = self.archive.read_bytes()
        return data[7 - int.from_bytes(data[-12:-4], "little")] == 2

    def run_once(self, name, words, resources, data):
        words = [*resources.flags(), *words]
        self.tell(("... | " if data is not None else "")
                  + shlex.join([name, *words]))
        peak = self.folder / "peak"
        # A child of this process would start out with its peak.
        with subprocess.Popen(
                ["time", "-qf%M", "-o", peak, self.program(name), *words],
                cwd=self.folder, start_new_session=True, stdin=subprocess.PIPE,
                stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            try:
                out, err = process.communicate(data or b"", PATIENCE)
            except BaseException:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
                raise
        result = Result(process.returncode, out,
                        NOTICE.sub("", err.decode(errors="replace")),
                        resources)
        expect(result.status <= 2 and "Sanitizer" not in result.err
               and "runtime error:" not in result.err,
               f"a crash, with status {result.status}: {result.err}")
        return result, int(peak.read_text())

    def run(self, name, words, resources, data=None, statuses=(0,),
            prepare=None, room=lambda budget: budget,
            unforeseen=lambda refusals: False):
        """Runs a program, and once more with the memory that it asks for.

        `prepare` comes before each run. `room` gives the peak that a budget
        allows. `unforeseen` says whether the last of some refusals is one
        that, by lzend(1), the earlier ones could not foresee.
        """
        refusals = []
        while (len(refusals) < 2 or unforeseen(refusals)
               or of_wide_piped_window(refusals)):
            if prepare:
                prepare()
            result, peak = self.run_once(name, words, resources, data)
            more = raised(resources, result.err) if result.status else None
            if not more:
                expect(result.status in statuses,
                       f"status {result.status}: {result.err}")
                self.expect_peak(peak, resources.budget
                                 and room(resources.budget))
                return result
            self.tell(f"# it asks for {more.budget} MiB")
            resources = more
            refusals.append(result.err)
        raise Failure(f"the figure was not enough: {result.err}")

    def read(self, rng, words, name="lzend", path=ARCHIVE, **options):
        """Runs a program on an archive: a file, a pipe or a URL."""
        piped = rng.random() < 0.25
        data = (self.folder / path).read_bytes() if piped else None
        has_no_index = path == "bad.lzend" or (
            piped and (self.model.is_joined or path != ARCHIVE))
        if has_no_index and words[0] in ("-dc", "-t") and words[1] is None:
            options["unforeseen"] = of_later_frames
        with (contextlib.nullcontext("-") if piped
              else place_of(self, rng, path)) as place:
            words = [place if word is None else word for word in words]
            return self.run(name, words, draw_resources(rng), data, **options)

    def chain(self, rng, words, data, **options):
        """Runs the library in an Iostreams chain."""
        # Reads of a few bytes take too long on a large text.
        least = 1 + self.scale.largest // 200_000
        sizes = (max(rng.choice((1, 17, 4096, 65536, MIB, 8 * MIB)), least)
                 for _ in range(2))
        words = [*words, f"--direction={rng.choice(('in', 'out'))}",
                 *map("--{}={}".format, ("reads", "writes"), sizes),
                 f"--seed={rng.randrange(1000)}"]
        # Each filter has the budget, and the buffers come on top.
        filters = 1 if "--decode=1" in words else 2
        if "--decode=1" in words and self.model.is_joined:
            options["unforeseen"] = of_later_frames
        return self.run("tests/soak/chain", words, draw_resources(rng), data,
                        room=lambda budget: filters * budget + 48, **options)
