"""The steps that go through the C interface or the Python package.

Both have a program that does one --job on a --file, in steps of --piece bytes:

  add      appends its input, perhaps compressed, as --name, maybe --in-place
  read     prints --length bytes of --name, from --offset on
  search   prints each place of --string, perhaps --inside tars

The one in C is stopped once, at check number --stop, and tries again.
"""
import re

from reading import draw_range, need_names
from serving import place_of
from sizes import MIB
from trial import ARCHIVE, Skip, draw_resources, expect_same
from writing import draw_input

MOST_MATCHES = 50_000


def run_job(trial, rng, job, words, data=b"", place=ARCHIVE):
    least = 1 + trial.scale.largest // 20_000
    piece = max(rng.choice((1, 1000, 65536, 4 * MIB)), least)
    words = [f"--job={job}", f"--file={place}", f"--piece={piece}",
             f"--stop={rng.randrange(4 ** rng.randint(1, 6))}", *words]
    # The budget is the library's. The process and its data come on top. Unlike
    # the command, it does not add up what each stage is going to need.
    return trial.run(
        rng.choice(("tests/soak/in_c", "tests/soak/in_python")), words,
        draw_resources(rng), data,
        room=lambda budget: budget + 48 + 3 * len(data) // MIB,
        unforeseen=lambda refusals: len(refusals) < 5).out


def add_by_binding(trial, rng):
    need_names(trial)
    member, _, data = draw_input(trial, rng)
    in_place = trial.ends_packed() and rng.random() < 0.4
    run_job(trial, rng, "add",
            [f"--name={member.name}"] + ["--in-place=1"] * in_place, data)
    trial.model.members.append(member)
    trial.model.is_joined |= in_place


def read_by_binding(trial, rng):
    need_names(trial)
    path = rng.choice(trial.model.write_files(inside=rng.random() < 0.6))
    wanted = (trial.model.folder / path).read_bytes()
    offset, length = draw_range(rng, len(wanted))
    words = [f"--name={path}", f"--offset={offset}", f"--length={length}"]
    with place_of(trial, rng, ARCHIVE) as place:
        got = run_job(trial, rng, "read", words, place=place)
    expect_same(got, wanted[offset:offset + length], "the range")


def search_by_binding(trial, rng):
    need_names(trial)
    inside = rng.random() < 0.7
    text = trial.model.text
    start = rng.randint(0, len(text))
    found = re.search(rb"[ -~]{4,%d}" % rng.choice((8, 40)),
                      text[start:start + 10_000])
    string = found.group() if found else b"nowhere"
    wanted = []
    for path in trial.model.write_files(inside):
        data, at = (trial.model.folder / path).read_bytes(), -1
        while (at := data.find(string, at + 1)) >= 0:
            wanted.append(f"{path}:{at}\n")
            if len(wanted) > MOST_MATCHES:
                raise Skip("the string is too frequent")
    got = run_job(trial, rng, "search",
                  [f"--string={string.decode()}"] + ["--inside=1"] * inside)
    expect_same(got, "".join(wanted).encode(), "what the search finds")


CHANGES = add_by_binding,
STEPS = read_by_binding, search_by_binding
