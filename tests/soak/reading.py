"""The steps that read the archive, and compare it with the model."""
import json
import shutil

from model import read_tree
from sizes import draw_size
from trial import ARCHIVE, Skip, draw_resources, expect_same


def need_names(trial):
    if trial.model.is_nameless:
        raise Skip("the archive has no members")


def draw_range(rng, size):
    """Its offset and its length. It may touch either end."""
    offset = draw_size(rng, size)
    offset = rng.choice((offset, offset, size - offset, 0))
    return offset, rng.choice((draw_size(rng, size - offset), size - offset,
                               min(1, size - offset)))


def list_members(trial, rng):
    listing = json.loads(trial.read(rng, ["-l", "--json", None]).out)
    expect_same(listing["members"], trial.model.listing(), "the listing")
    expect_same(listing["uncompressed_bytes"], len(trial.model.text),
                "the size")


def decode(trial, rng):
    if rng.random() < 0.25:
        got = trial.chain(rng, ["--decode=1"], trial.archive.read_bytes())
    else:
        got = trial.read(rng, ["-dc", None])
    expect_same(got.out, trial.model.text, "the text")


def test(trial, rng):
    got = trial.read(rng, ["-t", None])
    expect_same((got.out, got.err), (b"", ""), "what -t says")


def read_ranges(trial, rng):
    text = trial.model.text
    ranges = [draw_range(rng, len(text)) for _ in range(rng.randint(1, 4))]
    words = [f"--range={offset}:{length}" for offset, length in ranges]
    expect_same(trial.read(rng, [*words, None]).out,
                b"".join(text[at:at + length] for at, length in ranges),
                "the ranges")


def read_through_own_storage(trial, rng):
    text = trial.model.text
    offset, length = draw_range(rng, len(text))
    words = [f"--file={ARCHIVE}", f"--offset={offset}", f"--length={length}",
             f"--failures={rng.choice((0, 1, 5))}",
             f"--seed={rng.randrange(1000)}"]
    # The budget is the library's, and the process comes on top.
    got = trial.run("tests/soak/own_storage", words, draw_resources(rng),
                    room=lambda budget: budget + 16)
    expect_same(got.out, text[offset:offset + length], "the range")


def read_member(trial, rng):
    need_names(trial)
    path = rng.choice(trial.model.write_files(inside=rng.random() < 0.6))
    wanted = (trial.model.folder / path).read_bytes()
    words = [f"--member={path}", None]
    if rng.random() < 0.4:
        offset, length = draw_range(rng, len(wanted))
        words.append(f"--range={offset}:{length}")
        wanted = wanted[offset:offset + length]
    expect_same(trial.read(rng, words).out, wanted, "the member")


def verify_member(trial, rng):
    need_names(trial)
    path = rng.choice(trial.model.write_files(inside=rng.random() < 0.6))
    trial.read(rng, ["--verify", f"--member={path}",
                     str(trial.model.folder / path), None])
    trial.read(rng, ["-t", f"--member={path}", None])


def extract_with_exclusion(trial, rng):
    need_names(trial)
    gone = rng.choice(trial.model.members).name.rpartition("/")[2]
    expect_same(
        trial.read(rng, ["-xc", f"--exclude={gone}", None]).out,
        b"".join(text.data for name, text in trial.model.members
                 if name.rpartition("/")[2] != gone), "the rest")


def extract(trial, rng):
    need_names(trial)
    inside = rng.random() < 0.6
    out = trial.folder / "out"
    trial.read(rng, ["-x", None, "--directory=out"] + ["--inside"] * inside,
               prepare=lambda: shutil.rmtree(out, ignore_errors=True))
    expect_same(read_tree(out), trial.model.tree(inside), "the tree")
    if not inside:
        return
    for name, text in trial.model.members:
        if text.kind != "tar":
            continue
        for path in (trial.model.folder / name).rglob("*"):
            if path.is_symlink() or path.is_dir():
                continue
            theirs = path.stat()
            ours = (out / path.relative_to(trial.model.folder)).stat()
            expect_same((ours.st_mode, ours.st_mtime),
                        (theirs.st_mode, theirs.st_mtime),
                        f"the mode and the time of {path.name}")


STEPS = (test, read_ranges, read_member, extract, verify_member,
         extract_with_exclusion, read_through_own_storage)
