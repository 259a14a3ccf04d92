"""How large a trial is, and sizes near those at which the code changes."""
from typing import NamedTuple

KIB = 1 << 10
MIB = 1 << 20

EDGES = (
    18,  # What tells the formats apart.
    512, 10 * KIB,  # A block and a record of tar.
    KIB,  # The least work for a thread, and the least to unwrap.
    2 * KIB, 4 * KIB, 8 * KIB, 16 * KIB,  # Pages, holes and groups.
    32 * KIB, 65280,  # The window of gzip, and a block of BGZF.
    64 * KIB, 128 * KIB,  # The buffer of a filter, and a block of zstd.
    96 * KIB, 256 * KIB,  # What makes a file binary, and a line long.
    100_000, 200_000, 900_000,  # Blocks of bzip2.
    512 * KIB, MIB,  # Buffers of the commands.
    2 * MIB, 4 * MIB, 8 * MIB, 64 * MIB,  # Blocks of literals, and batches.
    16 * MIB, 128 * MIB,  # Rings and windows.
)


class Scale(NamedTuple):
    """The bounds that keep a trial to seconds."""
    largest: int  # Of one text.
    fresh: int  # How much of a text may be no copy of its own start.
    levels: tuple  # None is the greedy parsing.
    inputs: int  # Of one command.
    is_media: bool = False  # So that it is decoded in place.

    @property
    def is_large(self):
        return self.largest > 4 * MIB


ALL_LEVELS = (None, None, None, *range(1, 10))
SCALES = {
    Scale(140 * KIB, 140 * KIB, ALL_LEVELS, 5): 100,
    Scale(2200 * KIB, 600 * KIB, ALL_LEVELS, 3): 70,
    Scale(17 * MIB, 200 * KIB, ALL_LEVELS, 2): 40,
    Scale(17 * MIB, 17 * MIB, (1, 2, 3, 4, 5), 2): 25,
    Scale(40 * MIB, 20 * MIB, (1, 2, 3, 4), 2): 8,  # Outgrows small budgets.
    Scale(9 * MIB, 9 * MIB, (None, 6, 7, 8), 1): 2,
    Scale(130 * MIB, MIB, ALL_LEVELS, 1): 2,
    Scale(65 * MIB, 65 * MIB, (1, 3, 9), 1): 1,
    Scale(100 * MIB, 100 * MIB, (1, 3, 5), 1, True): 2,
}


def draw_scale(rng):
    return rng.choices(list(SCALES), SCALES.values())[0]


def draw_size(rng, largest):
    """At or near an edge, or else anywhere. Half are among the largest."""
    edges = sorted(edge for edge in EDGES if edge <= largest)
    if not edges or rng.random() < 0.2:
        return rng.randint(0, largest)
    edge = rng.choice(edges[-4:] if rng.random() < 0.5 else edges)
    step = rng.choice((0, 1, -1, rng.randint(-300, 300)))
    return min(max(edge + step, 0), largest)
