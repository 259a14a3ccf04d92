"""The step that keeps files with --originals, in an archive of its own."""
import hashlib
import json
import shutil

import gzips
from model import read_tree
from mounting import can_mount, serve
from reading import draw_range
from texts import draw_text
from trial import Skip, draw_resources, expect, expect_same
from wrappings import Wrapping, bgzip, draw_wrapping, gzip, pigz

KEPT = "kept.lzend"


def draw_gzip(rng, text):
    """Its bytes, and a word on how they were made."""
    most = 3 if len(text) > 2_500_000 else 9
    if rng.random() < 0.1:
        return gzips.wilful(min(len(text), 200_000), rng.random()), "wilful"
    if rng.random() < 0.25:
        options = dict(
            level=rng.randint(0, most), window=rng.randint(9, 15),
            memory=rng.randint(1, 9), strategy=rng.choice((0, 0, 1, 2, 3, 4)),
            flush=rng.choice((None, None, 1, 2, 3, 5)),
            step=rng.randint(len(text) // 900 + 1, len(text) + 1),
            name=rng.choice((None, b"name")), crc=rng.random() < 0.3)
        return gzips.by_zlib(text, **options), f"zlib with {options}"
    form, command = rng.choice((gzip, pigz, bgzip))(
        rng, lambda least, _: f"-{rng.randint(least, most)}",
        rng.choice((1 << 15, 1 << 17, 100_000)))
    wrapping = Wrapping(form, tuple(command),
                        rng.choice((0, 0, 0, len(text) // 5 + 1)))
    return wrapping.wrap(text), str(wrapping)


def harmed(rng, data):
    at = rng.randrange(len(data))
    return rng.choice((data[:at], data + rng.randbytes(rng.randint(1, 99)),
                       data[:at] + bytes([data[at] ^ 1]) + data[at + 1:]))


def draw_files(trial, rng):
    files = {}
    for _ in range(rng.randint(1, trial.scale.inputs)):
        text = draw_text(rng, trial.scale, trial.texts)
        trial.texts.append(text)
        data, how = draw_gzip(rng, text.data)
        if rng.random() < 0.15:
            wrapping = draw_wrapping(rng, len(text.data))
            data, how = wrapping.wrap(text.data), str(wrapping)
        elif rng.random() < 0.2:
            data, how = harmed(rng, data), how + ", and then harmed"
        name = f"{len(trial.texts)}{rng.choice(('.gz', '.tgz', ''))}"
        trial.tell(f"# {name}: {len(text.data)} bytes of {text.kind}, {how}")
        (trial.folder / name).write_bytes(data)
        files[name] = data
    return files


def listing(trial, rng):
    return json.loads(trial.read(rng, ["-l", None, "--json"], path=KEPT).out)


def change(trial, rng, files, level):
    def run(*words, **options):
        return trial.run("lzend", words, draw_resources(rng), **options)

    path = trial.folder / KEPT
    how = rng.choice(("append", "grow", "base", "delete", "convert",
                      "salvage"))
    if how in ("convert", "salvage"):
        path.write_bytes(run(f"--{how}", KEPT, "-c",
                             *rng.choice(([], [level]))).out)
    elif how == "delete" and len(files) > 1:
        gone, listed = rng.choice([*files]), listing(trial, rng)
        members = {own["name"]: own["member"]
                   for own in listed.get("originals", [])}
        run("--delete", KEPT, members.get(gone, gone))
        del files[gone]
    elif how != "delete":
        more = draw_files(trial, rng)
        files.update(more)
        words = {"append": ["--append", "--rm", "-o", KEPT],
                 "grow": ["--append", "--in-place", "-o", KEPT],
                 "base": ["--base", KEPT, "-c"]}[how]
        out = run("--originals", *words, *more).out
        path.write_bytes(path.read_bytes() + out)


def compare(trial, rng, files):
    def read(*words, **options):
        return trial.read(rng, [words[0], None, "--originals", *words[1:]],
                          path=KEPT, **options)

    for own in listing(trial, rng).get("originals", []):
        data = files[own["name"]]
        expect_same((own["size"], own["sha256"]),
                    (len(data), hashlib.sha256(data).hexdigest()), "the list")
    out = trial.folder / "rebuilt"
    read("-x", "-C", "rebuilt",
         prepare=lambda: shutil.rmtree(out, ignore_errors=True))
    expect_same(read_tree(out), files, "the files")
    read("-t")
    name = rng.choice([*files])
    offset, length = draw_range(rng, len(files[name]))
    expect_same(read(f"--member={name}", f"--range={offset}:{length}").out,
                files[name][offset:offset + length], "the range")
    if rng.random() < 0.3 and can_mount():
        resources = draw_resources(rng)._replace(threads=None)
        while resources:
            resources = serve(
                trial, KEPT, resources, ["-ooriginals"], lambda point:
                expect_same(read_tree(point), files, "the mounted files"))


def salvage_harmed(trial, rng, files):
    """What is saved is right, and whatever is not has been spoken of."""
    data = bytearray((trial.folder / KEPT).read_bytes())
    at = rng.randrange(len(data))
    data[at] ^= 1 << rng.randrange(8)
    trial.tell(f"# bad.lzend has a changed bit at {at}")
    (trial.folder / "bad.lzend").write_bytes(data)
    result = trial.run("lzend", ["--salvage", "bad.lzend", "-fo", KEPT],
                       draw_resources(rng)._replace(budget=None),
                       statuses=(0, 2))
    out = trial.folder / "rebuilt"
    shutil.rmtree(out)
    trial.run("lzend", ["-x", "--originals", "-C", "rebuilt", KEPT],
              draw_resources(rng)._replace(budget=None))
    got = read_tree(out)
    for own in listing(trial, rng).get("originals", []):
        expect_same(got[own["name"]], files[own["name"]], own["name"])
    expect(result.status == 2 or got == files, "a loss in silence")


def keep_originals(trial, rng):
    levels = [f"-{level}" for level in trial.scale.levels if level]
    if trial.scale.largest > 50_000_000:
        raise Skip("the texts are too large")
    files = draw_files(trial, rng)
    words = ["--originals", rng.choice(levels), "-c", *files]
    first = trial.run("lzend", words, draw_resources(rng))
    if rng.random() < 0.4:
        other = first.resources._replace(threads=rng.choice((1, 2, 8)))
        expect_same(trial.run("lzend", words, other).out, first.out,
                    "the archive of the second run")
    (trial.folder / KEPT).write_bytes(first.out)
    for _ in range(rng.choice((0, 1, 2, 3))):
        change(trial, rng, files, rng.choice(levels))
    compare(trial, rng, files)
    if rng.random() < 0.5:
        salvage_harmed(trial, rng, files)


STEPS = (keep_originals,)
