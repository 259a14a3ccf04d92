"""How a text arrives: plain, or from one of the real compressors."""
import subprocess
from typing import NamedTuple

from sizes import KIB, draw_size


class Wrapping(NamedTuple):
    format: str  # As in --from-*, or "none".
    command: tuple
    part: int = 0  # If set, the command runs on each part of this size.

    @property
    def suffix(self):
        return {"none": "", "gzip": ".gz", "bzip2": ".bz2", "xz": ".xz",
                "zstd": ".zst"}[self.format]

    def wrap(self, data):
        step = self.part or len(data) + 1
        return b"".join(
            subprocess.run(self.sized(len(part)), input=part, check=True,
                           stdout=subprocess.PIPE).stdout
            for at in range(0, max(len(data), 1), step)
            for part in [data[at:at + step]])

    def sized(self, size):
        return [word.format(size=size) for word in self.command]

    def __str__(self):
        parts = f", on each {self.part} bytes" if self.part else ""
        return " ".join(self.command) + parts


def some(rng, *flags):
    return [flag for flag in flags if rng.random() < 0.3]


def gzip(rng, level, _block):
    return "gzip", ["gzip", level(1, 9), *some(rng, "--rsyncable")]


def pigz(rng, level, block):
    return "gzip", ["pigz", level(0, 9), "-m", f"-p{rng.randint(1, 4)}",
                    f"-b{max(block // KIB, 32)}", *some(rng, "-i", "-R")]


def bgzip(rng, level, _block):
    return "gzip", ["bgzip", "-l", level(0, 9)[1:], f"-@{rng.randint(1, 3)}"]


def bzip2(rng, _level, _block):
    return "bzip2", ["bzip2", f"-{rng.choice((1, 1, 2, 9))}"]


def pbzip2(rng, _level, block):
    return "bzip2", ["pbzip2", f"-{rng.choice((1, 2, 9))}", "-c",
                     f"-b{1 + block // 100_000}", f"-p{rng.randint(1, 4)}"]


def xz(rng, level, block):
    check = rng.choice(("none", "crc32", "crc64", "crc64", "sha256"))
    blocks = [f"--block-size={block}"] if rng.random() < 0.7 else []
    return "xz", ["xz", level(0, 7), f"-T{rng.choice((1, 2, 2, 4))}",
                  f"--check={check}", *blocks]


def pixz(rng, level, _block):
    return "xz", ["pixz", "-t", level(0, 6), f"-p{rng.randint(1, 4)}",
                  "-f", rng.choice(("0.25", "1", "2"))]


def zstd(rng, level, block):
    return "zstd", ["zstd", "-q", level(1, 15), f"-T{rng.randint(1, 3)}",
                    *some(rng, f"-B{block}", "--no-check", "--rsyncable",
                          "--stream-size={size}",
                          f"--long={rng.randint(20, 27)}")]


def pzstd(rng, level, _block):
    return "zstd", ["pzstd", "-q", level(1, 9), f"-p{rng.randint(1, 4)}"]


WRAPPERS = gzip, pigz, bgzip, bzip2, pbzip2, xz, xz, pixz, zstd, zstd, pzstd


def draw_wrapping(rng, size):
    if rng.random() < 0.2:
        return Wrapping("none", ("cat",))
    is_large = size > 2500 * KIB

    def level(least, most):
        return f"-{rng.randint(least, 2 if is_large else most)}"

    # Sorting the blocks of a large text takes bzip2 too long.
    wrapper = rng.choice([own for own in WRAPPERS if size < 5000 * KIB
                          or own not in (bzip2, pbzip2)])
    block = max(draw_size(rng, size), size // 300, KIB)
    form, command = wrapper(rng, level, block)
    in_parts = rng.random() < (0.5 if wrapper is zstd else 0.15)
    part = max(draw_size(rng, size), size // 30, 1) if in_parts else 0
    return Wrapping(form, tuple(command), part)


def unwrap(form, data):
    """The text by the format's own tool, or None if that finds any fault."""
    done = subprocess.run([form, "-dc"], input=data, capture_output=True)
    return None if done.returncode or done.stderr else done.stdout
