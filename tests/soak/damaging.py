"""The steps that harm one byte: of a copy of the archive, or of a source."""
import json
import re
import zlib

from reading import draw_range
from trial import Skip, draw_resources, expect, expect_same
from wrappings import unwrap
from writing import draw_input, new_archive

IS_ZERO = bytes([0] + [0xFF] * 255)
OFFSET = re.compile(r"(?<=at byte )\d+")


def harm(trial, rng, data):
    """How it was harmed, and what is left. Both ends are hit more often."""
    near = min(rng.randrange(200), len(data) - 1)
    at = rng.choice((near, len(data) - 1 - near, rng.randrange(len(data)),
                     rng.randrange(len(data))))
    flipped = bytes([data[at] ^ 1 << rng.randrange(8)])
    kind, rest = rng.choice((("flipped", flipped + data[at + 1:]),
                             ("missing", data[at + 1:]), ("cut", b"")))
    trial.tell(f"# byte {at} of {len(data)} is {kind}")
    return kind, data[:at] + rest


def is_text_with_holes(got, text):
    """Whether each byte is zero, or the one that the text has there."""
    def number(data):
        return int.from_bytes(data, "little")
    return len(got) <= len(text) and number(got) == number(
        text[:len(got)]) & number(got.translate(IS_ZERO))


def compare_salvage(trial, rng, members, must_be_whole):
    saved = trial.folder / "saved.lzend"
    result = trial.read(rng, ["--salvage", None, "-fo", saved.name],
                        path="bad.lzend",
                        statuses=(0, 2) if must_be_whole else (0, 1, 2))
    if result.status == 1:
        return
    text = trial.read(rng, ["-dc", None], path=saved.name).out
    rows = json.loads(trial.read(rng, ["-l", "--json", None],
                                 path=saved.name).out)["members"]
    originals = {name: own.data for name, own in members}
    everything = b"".join(own.data for _, own in members)
    rows = rows or [{"name": "unnamed", "offset": 0, "size": len(text)}]
    for row in rows:
        name, got = row["name"], text[row["offset"]:][:row["size"]]
        stem = name.removesuffix(".damaged")
        if stem.startswith("unnamed"):
            # Its place is not known, so its longest stretch is looked for.
            expect(max(got[:1 << 20].split(b"\0"), key=len) in everything,
                   f"{name} has bytes that were never stored")
        elif stem == name:
            expect(name in originals, f"{name} was never stored")
            expect_same(got, originals[name], f"the saved {name}")
        else:
            expect(result.status == 2, f"{name} came with no warning")
            expect(is_text_with_holes(got, originals[stem]),
                   f"{name} has wrong bytes")
    lost = {own.name for own in must_be_whole} - {row["name"] for row in rows}
    expect(not lost, f"{lost} had no damage, and did not come back")


def damage_archive(trial, rng):
    """A sound archive may stand beside it, which must lose nothing."""
    kind, bad = harm(trial, rng, trial.archive.read_bytes())
    members, sound = trial.model.members, []
    if not trial.model.is_nameless and rng.random() < 0.4:
        sound, _, data = new_archive(trial, rng)
        in_front = kind == "cut" or rng.random() < 0.5
        trial.tell(f"# it stands {'before' if in_front else 'after'} that")
        members = sound + members if in_front else members + sound
        bad = data + bad if in_front else bad + data
    (trial.folder / "bad.lzend").write_bytes(bad)
    text = b"".join(own.data for _, own in members)

    def read(*words):
        return trial.read(rng, [*words, None], path="bad.lzend",
                          statuses=(0, 1, 2))

    decoded = read("-dc")
    expect(text.startswith(decoded.out), "-d gave wrong bytes")
    # Only -d passes over what may be a torn append, and only in a file.
    expect_same(read("-t").status, min(decoded.status, 1), "the verdict of -t")
    # Nothing shows a cut between two archives, or the loss of their padding.
    is_joined = trial.model.is_joined or sound
    expect(decoded.status != 0 or is_joined, "the damage went unnoticed")
    expect(decoded.status != 0 or kind == "cut" or decoded.out == text,
           "-d passed, and gave too little")
    offset, length = draw_range(rng, len(text))
    part = read(f"--range={offset}:{length}")
    if part.status != 2:  # Offsets do not count the text of a torn archive.
        expect(text[offset:offset + length].startswith(part.out)
               and (part.status or len(part.out) == length),
               "--range gave wrong bytes")
    compare_salvage(trial, rng, members, sound)


def expect_same_message(got, wanted, form):
    """ISA-L and liblzma read a little past a fault, if they have the bytes."""
    slack = 256 if form in ("gzip", "xz") and "damaged" in wanted else 0
    offsets = [int(own) for own in OFFSET.findall(got + wanted)] or [0]
    expect(OFFSET.sub("", got) == OFFSET.sub("", wanted)
           and max(offsets) - min(offsets) <= slack,
           f"the message is {got}, and was {wanted}")


def has_incomplete_code(data):
    """The manual says that lzend may let this fault of gzip data pass."""
    try:
        while data:
            member = zlib.decompressobj(wbits=31)
            member.decompress(data)
            data = member.unused_data
    except zlib.error as fault:
        return str(fault).endswith(" set")
    return False


def damage_source(trial, rng):
    """Threads and pipes change no verdict, and it is that of the tool."""
    member, wrapping, data = draw_input(trial, rng)
    if wrapping.format == "none":
        raise Skip("the source is not compressed")
    _, bad = harm(trial, rng, data)
    (trial.folder / "bad").write_bytes(bad)
    words = ["-1c", f"--from-{wrapping.format}", "--name=bad"]
    resources = draw_resources(rng)._replace(threads=1, budget=None)
    first = trial.run("lzend", [*words[:2], "bad"], resources,
                      statuses=(0, 1, 2))
    second = trial.run("lzend", [*words, "-"],
                       resources._replace(threads=rng.choice((2, 3, 8))), bad,
                       statuses=(first.status,))
    expect_same_message(second.err.replace("(stdin)", "bad"), first.err,
                        wrapping.format)
    if first.status == 1:
        message = first.err.removeprefix("lzend: bad: ")
        chained = trial.chain(rng, [f"--from={wrapping.format}", "--level=1"],
                              bad, statuses=(1,))
        if "memory" not in message:
            expect_same_message(chained.err, message, wrapping.format)
    else:
        expect_same(second.out, first.out, "the archive")
    wanted = unwrap(wrapping.format, bad)
    if first.status == 0 and has_incomplete_code(bad):
        wanted = member.text.data
    if wanted is None:
        expect(first.status != 0, f"{wrapping.format} finds a fault")
    elif bad:  # Some of the tools take an empty file.
        expect(first.status != 1, f"{wrapping.format} takes it: {first.err}")
        expect_same(trial.run("lzend", ["-d"], resources, first.out).out,
                    wanted, "the text")


STEPS = damage_archive, damage_source
