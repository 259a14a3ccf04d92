"""The steps that use the archive as a base."""
import json

from reading import draw_range
from serving import place_of
from trial import ARCHIVE, Skip, draw_resources, expect, expect_same
from writing import offer

END = 23  # The size of an archive's last block.


def need_base(trial):
    if not trial.ends_packed() or trial.model.is_nameless:
        raise Skip("the archive is greedy, or has no members")


def write_increment(trial, rng, bases):
    """Its members and its bytes."""
    members, words, data = offer(trial, rng, True)
    level = rng.choice(trial.scale.levels)
    output = rng.choice((["-c"], ["-fo", "new.lzend"]))
    with place_of(trial, rng, bases[-1]) as last:
        words = [*output, *(f"--base={path}" for path in [*bases[:-1], last]),
                 *words, *([f"-{level}"] if level else [])]
        out = trial.run("lzend", words, draw_resources(rng), data).out
    return members, out or (trial.folder / "new.lzend").read_bytes()


def join_increments(trial, rng):
    """One or several, all on the archive as it is."""
    need_base(trial)
    made = [write_increment(trial, rng, [ARCHIVE])
            for _ in range(rng.choice((1, 1, 2, 3)))]
    rng.shuffle(made)
    trial.tell(f"# {len(made)} increments follow the archive")
    with trial.archive.open("ab") as file:
        for members, data in made:
            file.write(data)
            trial.model.members += members
    trial.model.is_joined = True


def grow_in_place(trial, rng):
    """An earlier try may have been torn at any byte."""
    need_base(trial)
    model = trial.model
    for is_torn in [True] * rng.randrange(2) + [False]:
        old = trial.archive.read_bytes()
        members, words, data = offer(trial, rng, True)
        level = rng.choice(trial.scale.levels)
        trial.run("lzend", ["--append", "--in-place", "-o", ARCHIVE, *words,
                            *([f"-{level}"] if level else [])],
                  draw_resources(rng), data)
        new = trial.archive.read_bytes()
        # A file that ends with no packed text is replaced.
        is_added = int.from_bytes(new[-12:-4], "little") == len(new) - len(old)
        if is_torn and is_added and not tear(trial, rng, len(old), new):
            continue
        expect(new.startswith(old) or not is_torn or not is_added,
               "old bytes have changed")
        model.members += members
    model.is_joined = True


def tear(trial, rng, start, whole):
    """Whether the next append is going to complete it."""
    lost = min(rng.choice((END, rng.randint(1, 99),
                           rng.randint(1, len(whole) - start))),
               len(whole) - start - 1)
    trial.tell(f"# it loses its last {lost} bytes, of {len(whole) - start}")
    trial.archive.write_bytes(whole[:-lost])
    text = trial.model.text
    expect_same(trial.read(rng, ["-xc", None], statuses=(2,)).out, text,
                "the earlier members")
    expect_same(trial.run("lzend", ["-dc", ARCHIVE], draw_resources(rng),
                          statuses=(2,)).out, text, "the earlier text")
    return lost <= END


def read_increment(trial, rng):
    """A chain beside the archive, whose last base may grow meanwhile."""
    need_base(trial)
    (trial.folder / "0.lzend").write_bytes(trial.archive.read_bytes())
    chain = ["0.lzend"]
    for number in range(1, rng.randint(2, 3)):
        members, data = write_increment(trial, rng, chain)
        chain.append(f"{number}.lzend")
        (trial.folder / chain[-1]).write_bytes(data)
    path, bases = chain[-1], [f"--base={own}" for own in chain[:-1]]
    if rng.random() < 0.5:
        _, words, data = offer(trial, rng, True)
        trial.run("lzend", [*bases[:-1], "--append", "-o", chain[-2], *words],
                  draw_resources(rng), data)

    def read(*words, **options):
        return trial.read(rng, [words[0], None, *words[1:]], path=path,
                          **options)

    text = b"".join(own.data for _, own in members)
    expect_same(read("-dc", *bases).out, text, "the text")
    with place_of(trial, rng, chain[0]) as first:
        expect_same(read("-xc", f"--base={first}", *bases[1:]).out, text,
                    "the members")
    offset, length = draw_range(rng, len(text))
    expect_same(read(f"--range={offset}:{length}", *bases).out,
                text[offset:offset + length], "the range")
    read("-t", *bases)
    listing = json.loads(read("-l", "--json").out)
    expect_same([own["name"] for own in listing["members"]],
                [own.name for own in members], "the names")
    if "bases" in listing:
        alone = read("-dc", statuses=(1,))
        expect("missing base" in alone.err and not alone.out,
               f"with no base, it says {alone.err}")
    else:
        expect(not text or not trial.model.text, "it is no increment")


CHANGES = join_increments, grow_in_place
STEPS = (read_increment,)
