"""Gzip files with all that RFC 1951 and RFC 1952 allow, and some more."""
import random
import struct
import zlib


def prose(size, seed=1):
    """Its copies have many lengths and distances, as those of code do."""
    rng = random.Random(seed)
    words = [bytes(rng.choices(b"etaoinshrdlu_", k=rng.randint(1, 9)))
             for _ in range(900)]
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    lines = [b" ".join(rng.choices(words, weights, k=rng.randint(1, 9)))
             for _ in range(size // 40 + 1)]
    return b"\n".join(rng.choices(lines, k=size // 20 + 1))[:size]


def member(stream, text, extra=None, name=None, comment=None, crc=False):
    flags = (2 * crc + 4 * (extra is not None) + 8 * (name is not None)
             + 16 * (comment is not None))
    head = struct.pack("<3sBIBB", b"\x1f\x8b\x08", flags, 1234567890, 0, 3)
    if extra is not None:
        head += struct.pack("<H", len(extra)) + extra
    head += b"".join(own + b"\0" for own in (name, comment) if own is not None)
    if crc:
        head += struct.pack("<H", zlib.crc32(head) & 0xFFFF)
    return head + stream + struct.pack("<II", zlib.crc32(text), len(text))


def by_zlib(text, level=6, window=15, memory=8, strategy=0, flush=None,
            step=7001, **fields):
    coder = zlib.compressobj(level, zlib.DEFLATED, -window, memory, strategy)
    stream = b"".join(
        coder.compress(text[at:at + step])
        + (coder.flush(flush) if flush else b"")
        for at in range(0, len(text), step))
    return member(stream + coder.flush(), text, **fields)


class Stream:
    """Writes any tokens, in blocks that are stored or have fixed codes."""

    def __init__(self):
        self.digits, self.count, self.text = [], 0, bytearray()

    def bits(self, value, count):
        self.code(int(format(value, f"0{count}b")[::-1], 2), count)

    def code(self, value, count):
        self.digits.append(format(value, f"0{count}b") if count else "")
        self.count += count

    def pad(self):
        """With ones, where every compressor writes zeros."""
        self.bits(2**(-self.count % 8) - 1, -self.count % 8)

    def symbol(self, value):
        self.code(*((48 + value, 8) if value < 144
                    else (256 + value, 9) if value < 256
                    else (value - 256, 7) if value < 280 else (value - 88, 8)))

    def stored(self, data, final=False):
        self.bits(final, 3)
        self.pad()
        for byte in struct.pack("<HH", len(data), len(data) ^ 0xFFFF) + data:
            self.bits(byte, 8)
        self.text += data

    def fixed(self, tokens, final=False, has_two_ways=False):
        """A token is a byte, or a length and a distance."""
        self.bits(2 + final, 3)
        for token in tokens:
            if isinstance(token, int):
                self.symbol(token)
                self.text.append(token)
            else:
                self.copy(*token, has_two_ways)
        self.symbol(256)

    def copy(self, length, distance, has_two_ways):
        extra = max((length - 3).bit_length() - 3, 0)
        if length == 258 and not has_two_ways:
            self.symbol(285)
        else:
            self.symbol(257 + 4 * extra + (length - 3 >> extra))
            self.bits((length - 3) % 2**extra, extra)
        extra = max((distance - 1).bit_length() - 2, 0)
        self.code(2 * extra + (distance - 1 >> extra), 5)
        self.bits((distance - 1) % 2**extra, extra)
        source = self.text[len(self.text) - distance:][:length]
        self.text += (source * (length // len(source) + 1))[:length]

    def file(self):
        self.pad()
        stream = int("".join(self.digits)[::-1], 2).to_bytes(self.count // 8,
                                                             "little")
        return member(stream, bytes(self.text))


def wilful(size, seed=1):
    """From a writer whose copies nobody could predict, among plain ones."""
    rng = random.Random(seed)
    out = Stream()
    out.stored(prose(300, seed))

    def tokens():
        for _ in range(rng.randrange(200)):
            yield (rng.randrange(256) if rng.random() < 0.7 else
                   (rng.choice((3, 4, 9, 258)),
                    rng.randint(1, min(len(out.text), 32768))))

    while len(out.text) < size:
        out.fixed(tokens())
        if rng.random() < 0.2:
            out.stored(rng.randbytes(rng.randrange(3)))
    out.fixed([], final=True)
    return out.file()


def odd_files():
    """Sound ones, by name."""
    text = prose(9000)
    two_ways = Stream()
    two_ways.fixed([*text, *[(258, 1)] * 9], final=True, has_two_ways=True)
    return {
        "fields.gz": by_zlib(text, extra=b"AB\3\0xyz", name=b"n\xff",
                             comment=b"", crc=True),
        "empty.gz": by_zlib(b""),
        "members.gz": by_zlib(text) + by_zlib(b"") + by_zlib(text[::-1], 1),
        "zeros.gz": by_zlib(text) + bytes(1000),
        "stored.gz": by_zlib(text, 0),
        "fixed.gz": by_zlib(text, strategy=zlib.Z_FIXED),
        "literals.gz": by_zlib(text, strategy=zlib.Z_HUFFMAN_ONLY),
        "runs.gz": by_zlib(text + bytes(900), strategy=zlib.Z_RLE),
        "small-blocks.gz": by_zlib(text, 9, window=9, memory=1),
        "partial.gz": by_zlib(text, flush=zlib.Z_PARTIAL_FLUSH, step=999),
        "sync.gz": by_zlib(text, 1, flush=zlib.Z_SYNC_FLUSH, step=999),
        "full.gz": by_zlib(text, 3, flush=zlib.Z_FULL_FLUSH, step=2999),
        "wilful.gz": wilful(40_000),
        "two-ways.gz": two_ways.file(),
    }


def flawed_files():
    """Each with what is said of it."""
    good = by_zlib(prose(9000))
    return {
        "trailing.gz": (good + b"signature", "goes on with other bytes"),
        "hidden.gz": (good + bytes(20) + good, "goes on with other bytes"),
        "magic.gz": (good[:3], "is cut short"),
        "name.gz": (by_zlib(b"x", name=b"abcdef")[:13], "is cut short"),
        "table.gz": (good[:20], "is cut short"),
        "tokens.gz": (good[:1500], "is cut short"),
        "stored-cut.gz": (by_zlib(prose(9000), 0)[:999], "is cut short"),
        "trailer.gz": (good[:-3], "is cut short"),
        "checksum.gz": (good[:-8] + bytes(8) + good, "has a wrong checksum"),
        "type.gz": (good[:10] + b"\7" + good[11:], "is damaged at byte 10"),
    }
