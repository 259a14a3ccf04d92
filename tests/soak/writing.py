"""The steps that make or change the archive."""
from typing import NamedTuple

from model import Member
from texts import draw_text
from trial import ARCHIVE, Skip, draw_resources, expect_same
from wrappings import Wrapping, draw_wrapping


class Input(NamedTuple):
    member: Member
    wrapping: Wrapping
    data: bytes


def draw_input(trial, rng, is_named=True):
    text = draw_text(rng, trial.scale, trial.texts)
    trial.texts.append(text)
    folder = rng.choice(("", "", "a/", "a/b c/", "é/"))
    name = f"{folder}{len(trial.texts)}.{text.kind}" if is_named else None
    wrapping = draw_wrapping(rng, len(text.data))
    trial.tell(f"# {name}: {len(text.data)} bytes of {text.kind}, "
               f"through {wrapping}")
    return Input(Member(name, text), wrapping, wrapping.wrap(text.data))


def draw_parsing(trial, rng):
    """The level, and the flags."""
    level = rng.choice(trial.scale.levels)
    if level:
        flags = [f"-{level}"]
        others = ["--no-unwrap"] + ([] if trial.scale.is_large else ["-e"])
    else:
        flags, others = [rng.choice(("--greedy",) * 5 + ("--fast",))], []
    if rng.random() < 0.3:
        limit = rng.choice(("1000", "64Ki", "1Mi", "none"))
        flags.append(rng.choice((*others, f"--limit={limit}")))
    return level, flags


def offer(trial, rng, is_named):
    """New members, and the arguments and the standard input that give them."""
    count = rng.randint(1, trial.scale.inputs) if is_named else 1
    inputs = [draw_input(trial, rng, is_named) for _ in range(count)]
    formats = {own.wrapping.format for own in inputs}
    if len(formats) > 1 or rng.random() < 0.2:
        words = ["--from-auto"]
    else:
        words = [f"--from-{form}" for form in formats - {"none"}]
    piped = rng.randrange(3 * count) if is_named else 0
    for number, (member, wrapping, data) in enumerate(inputs):
        if number == piped:
            words += ["-", f"--name={member.name}"] if is_named else ["-"]
            continue
        words.append(member.name + wrapping.suffix)
        path = trial.folder / words[-1]
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    return ([own.member for own in inputs], words,
            inputs[piped].data if piped < count else None)


def by_command(trial, rng, is_named):
    level, flags = draw_parsing(trial, rng)
    members, words, data = offer(trial, rng, is_named)
    words = [*flags, *words]
    resources = draw_resources(rng)
    if level and trial.scale.is_large and rng.random() < 0.5:
        resources = resources._replace(budget=rng.randint(36, 64))
    no_spool = ["--no-spool"] if rng.random() < 0.15 else []
    first = trial.run("lzend", ["-c", *no_spool, *words], resources, data)
    other = first.resources._replace(threads=rng.choice((1, 2, 8)))
    if not no_spool and rng.random() < 0.4:
        expect_same_again(trial, rng, words, data, first, other)
    if level and other.budget and rng.random() < 0.5:
        back = trial.run("lzend", ["-d"], other, first.out)
        expect_same(back.resources, other, "the need of reading it")
        expect_same(back.out, b"".join(own.text.data for own in members),
                    "the text in the budget that wrote it")
    return members, level, first.out


def expect_same_again(trial, rng, words, data, first, resources):
    """Neither the threads nor the kind of output may change the bytes."""
    to_file = rng.random() < 0.5
    output = ["-fo", "again.lzend"] if to_file else ["-c"]
    second = trial.run("lzend", output + words, resources, data)
    expect_same(second.resources, resources, "the need of the second run")
    expect_same((trial.folder / output[1]).read_bytes() if to_file
                else second.out, first.out, "the archive of the second run")


def by_chain(trial, rng, is_named):
    level = rng.choice(trial.scale.levels)
    member, wrapping, data = draw_input(trial, rng, is_named)
    words = [f"--from={wrapping.format}", f"--level={level or 0}"]
    if is_named:
        words += [f"--name={member.name}", f"--size={len(member.text.data)}"]
    return [member], level, trial.chain(rng, words, data).out


def new_archive(trial, rng, is_named=True):
    """Its members, its level and its bytes."""
    maker = by_chain if rng.random() < 0.25 else by_command
    return maker(trial, rng, is_named)


def store(trial, rng):
    members, _, data = new_archive(trial, rng, rng.random() < 0.88)
    trial.archive.write_bytes(data)
    trial.model.members = members


def append(trial, rng):
    model = trial.model
    level = rng.choice(trial.scale.levels) if trial.ends_packed() else None
    members, words, data = offer(trial, rng, True)
    if rng.random() < 0.2:
        (trial.folder / "left.out").write_bytes(b"not wanted")
        words += ["missing", "--ignore-failed-read", "left.out",
                  "--exclude=*.out"]
    trial.run("lzend", ["--append", "-o", ARCHIVE, *words]
              + ([f"-{level}"] if level else []), draw_resources(rng), data)
    model.members = [Member(name or "unnamed", text)
                     for name, text in model.members
                     if name or text.data] + members


def delete(trial, rng):
    model = trial.model
    if model.is_nameless or len(model.members) < 2:
        raise Skip("no member would be left")
    gone = rng.sample(model.members, rng.randint(1, len(model.members) - 1))
    flags = []
    if rng.random() < 0.3:
        _, flags = draw_parsing(trial, rng)
        model.is_joined = False
    trial.run("lzend", ["--delete", ARCHIVE, *flags,
                        *(own.name for own in gone)], draw_resources(rng))
    model.members = [own for own in model.members if own not in gone]


def convert(trial, rng):
    _, flags = draw_parsing(trial, rng)
    trial.archive.write_bytes(
        trial.read(rng, ["--convert", *flags, "-c", None]).out)
    trial.model.is_joined = False


def concatenate(trial, rng):
    model = trial.model
    if model.is_nameless and model.members[0].text.kind == "tar":
        raise Skip("the model has no tar with other text behind it")
    members, _, data = new_archive(trial, rng, not model.is_nameless)
    padding = bytes(rng.choice((0, 0, 1, 512)))
    trial.tell(f"# it follows the archive, after {len(padding)} zeros")
    trial.archive.write_bytes(trial.archive.read_bytes() + padding + data)
    if model.is_nameless:
        old, more = model.members[0].text, members[0].text
        whole = (old if old.data else more)._replace(data=old.data + more.data)
        model.members = [Member(None, whole)]
    else:
        model.members += members
    model.is_joined = True


STEPS = append, append, delete, convert, concatenate
