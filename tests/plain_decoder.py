#!/usr/bin/env python3
"""A decoder for both format versions that follows lzend(5) and nothing else.

It holds the whole text in memory, and shares no code with the library.
plain_recipes.py is its part for originals.

    plain_decoder.py < ARCHIVE > TEXT
"""
import ctypes
import lzma
import sys

MAGIC = b"\x89LZEND\n"
COMPLEMENTS = bytes.maketrans(b"ATCGRYKMBVDHatcgrykmbvdh",
                              b"TAGCYRMKVBHDtagcyrmkvbhd")

xxh3 = ctypes.CDLL("libxxhash.so.0").XXH3_64bits_withSeed
xxh3.argtypes = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_uint64]
xxh3.restype = ctypes.c_uint64
unzstd = ctypes.CDLL("libzstd.so.1").ZSTD_decompress
unzstd.argtypes = [ctypes.c_char_p, ctypes.c_size_t] * 2
unzstd.restype = ctypes.c_size_t


def check(condition, problem):
    if not condition:
        raise ValueError(problem)


class Bytes:
    def __init__(self, data):
        self.data, self.at = data, 0

    def take(self, size):
        check(self.at + size <= len(self.data), "truncated")
        self.at += size
        return self.data[self.at - size:self.at]

    def fixed(self, size):
        return int.from_bytes(self.take(size), "little")

    def number(self):
        byte = self.fixed(1)
        return byte if byte < 128 else byte - 128 + (self.number() << 7)

    def block(self, archive_start):
        start = self.at
        kind = self.take(1)
        wide = kind in b"LQT" or kind.islower()
        payload = self.take(self.fixed(4 if wide else 2))
        covered = self.data[start:self.at]
        digest = xxh3(covered, len(covered), start - archive_start)
        check(self.fixed(4) == digest % 2**32, "wrong block checksum")
        return kind, Bytes(payload)

    def stream(self):
        size = self.number()
        coder = self.number() if size else 0
        if coder == 0:
            return self.take(size)
        coded = self.take(self.number())
        if coder == 1:
            out = ctypes.create_string_buffer(size)
            check(unzstd(out, size, coded, len(coded)) == size, "bad frame")
            return out.raw
        check(coder == 2, "unknown coder")
        return lzma.decompress(coded, lzma.FORMAT_RAW, filters=[
            {"id": lzma.FILTER_LZMA2, "dict_size": max(size, 4096)}])

    def column(self, count):
        planes = [Bytes(self.stream())
                  for _ in range(self.number() if count else 0)]
        numbers = []
        for _ in range(count):
            value, index, byte = 0, 0, 128
            while byte >= 128:
                byte = planes[min(index, len(planes) - 1)].fixed(1)
                value, index = value + (byte % 128 << 7 * index), index + 1
            numbers.append(value)
        return numbers

    def code(self):
        """Maps (length, code) to a symbol."""
        lengths, symbol = [], 0
        for step in self.take(self.number()):
            symbol += step >> 4
            if step & 15:
                lengths.append((step & 15, symbol))
            symbol += 1
        symbols, code, previous = {}, 0, 0
        for length, symbol in sorted(lengths):
            code <<= length - previous
            symbols[length, code] = symbol
            code, previous = code + 1, length
        return symbols


class Bits:
    def __init__(self, data):
        self.rest = int.from_bytes(data, "little")

    def plain(self, count):
        self.rest, value = divmod(self.rest, 1 << count)
        return value

    def symbol(self, symbols):
        length = code = 0
        while (length, code) not in symbols:
            length, code = length + 1, 2 * code + self.plain(1)
            check(length <= 11, "no such code")
        return symbols[length, code]

    def value(self, symbols):
        symbol = self.symbol(symbols)
        if symbol < 32:
            return symbol
        count = symbol // 4 - 5
        return ((4 + symbol % 4) << count) + self.plain(count)


def read_segment(source, start, head, text, ends):
    count = head.number()
    lengths, distances, explicit = head.code(), head.code(), head.code()
    for first in range(0, count, 256):
        kind, group = source.block(start)
        check(kind == b"G" and head.number() == len(group.data), "no group")
        expected_end = len(text) + head.number()
        bits = Bits(group.data)
        for _ in range(min(256, count - first)):
            copy = bits.value(lengths)
            if copy:
                end = ends[-1 - bits.value(distances)]
                check(copy <= end, "copy too long")
                text += text[end - copy:end]
            text.append(bits.symbol(explicit))
            ends.append(len(text))
        check(len(text) == expected_end, "wrong group length")


class Frame1:
    def __init__(self, source, start):
        self.source, self.start = source, start
        self.text, self.ends = bytearray(), []

    def take(self, kind, fields):
        check(kind == b"S", "unknown block kind")
        read_segment(self.source, self.start, fields, self.text, self.ends)

    def end(self, fields):
        totals = [fields.number() for _ in range(3)]
        check(totals[:2] == [len(self.ends), len(self.text)], "wrong totals")
        check(fields.fixed(8) == xxh3(bytes(self.text), len(self.text), 0),
              "wrong text checksum")
        return self.text

    @staticmethod
    def skip_entry(directory, _):
        phrases, _, _ = (directory.number() for _ in range(3))
        for _ in range(0, phrases, 131072):
            directory.number(), directory.number()


def read_literals(fields):
    count, form = fields.number(), fields.number()
    if form == 0:
        return fields.stream()
    check(form == 1, "unknown form")
    runs, packed, others = (fields.stream() for _ in range(3))
    bases = Bytes(bytes(b"ACTG"[byte >> shift & 3]
                        for byte in packed for shift in (0, 2, 4, 6)))
    runs, others, out = Bytes(runs), Bytes(others), bytearray()
    while len(out) < count:
        length, kind = divmod(runs.number(), 4)
        part = (others if kind == 2 else bases).take(length)
        out += part.lower() if kind == 1 else part
    return out


def read_distances(fields):
    codes = fields.stream()
    numbers = iter(fields.column(sum(code >= 224 for code in codes)))
    recent, distances = [0] * 224, []
    for code in codes:
        if code == 255:
            distance = next(numbers)
        elif code >= 224:
            half, odd = divmod(next(numbers), 2)
            distance = recent[code - 224] + (-half - 1 if odd else half)
        else:
            distance = recent[code]
        del recent[min(code, 223)]
        recent.insert(0, distance)
        distances.append(distance)
    return distances


def put_line_ends(series, inner):
    outer, at = bytearray(), 0
    for gap, more, shape in series:
        for step in [gap + 1] + [shape // 2] * more:
            check(at + step <= len(inner), "a line end beyond its block")
            outer += inner[at:at + step] + (b"\r\n" if shape % 2 else b"\n")
            at += step
    return outer + inner[at:]


def read_stretches(fields, count, turned):
    gaps, sizes = fields.column(count), fields.column(count)
    shifts = fields.column(count) if turned else [0] * count
    end, stretches = 0, []
    for gap, size, shift in zip(gaps, sizes, shifts):
        first, end = end + gap, end + gap + size + 1
        stretches.append((first, end, -(shift + 1) // 2 if shift % 2
                          else shift // 2))
    return stretches


class Frame2:
    def __init__(self, *_):
        self.literals = Bytes(bytearray())
        self.inner, self.groups = bytearray(), []
        self.is_literal = bytearray()
        # The sequences and the literals before each end of a sequence.
        self.counts = {0: (0, 0)}
        self.seed, self.checks = 0, []

    def id_at(self, text, checks, settled):
        """None if no increment can go on from there."""
        ends = [inner for _, inner, _ in self.checks]
        if text not in ends or text not in self.counts:
            return None
        values = [value for own in self.checks[ends.index(text)::-1][:checks]
                  for value in own]
        stretches, changed = 0, [0, 0]
        for start, size, _, _, *kinds, _ in self.groups:
            if start < settled and start + size < text:
                stretches += sum(map(len, kinds))
                continue
            for kind, own in enumerate(kinds):
                changed[kind] += sum(max(0, min(last, text - start) - first)
                                     for first, last, _ in own)
        data = b"".join(value.to_bytes(8, "little") for value in [
            *values, self.counts[text][1], stretches, *changed])
        return xxh3(data, len(data), self.seed)

    def go_on_from(self, header, line):
        """Drops the frames of `line` that are not its ancestors."""
        text, literals, sequences, checks, settled = (
            header.number() for _ in range(5))
        self.seed = header.fixed(8)
        while line and line[-1].id_at(text, checks, settled) != self.seed:
            line.pop()
        check(line and line[-1].counts[text] == (sequences, literals),
              "no base")
        self.inner = line[-1].inner[:text]
        self.is_literal = line[-1].is_literal[:text]
        self.counts = {text: (sequences, literals)}

    def take(self, kind, fields):
        if kind == b"L":
            self.literals.data += read_literals(fields)
        elif kind in b"QT":
            self.take_sequences(fields, kind == b"T")
        else:
            check(kind.islower(), "unknown block kind")

    def take_sequences(self, fields, has_stretches):
        count, _, text, added, series = (fields.number() for _ in range(5))
        stretches = fields.number() if has_stretches else 0
        extras, copies = fields.column(count), fields.column(count)
        distances = iter(read_distances(fields))
        start = len(self.inner)
        for extra, copy in zip(extras, copies):
            sequences, literals = self.counts[len(self.inner)]
            if copy:
                first = len(self.inner) - next(distances)
                check(first >= 0 and self.is_literal[first + copy - 1],
                      "a copy that does not end at a literal")
                self.inner += self.inner[first:first + copy]
            self.inner += self.literals.take(extra + 1)
            self.is_literal += bytes(copy) + b"\1" * (extra + 1)
            self.counts[len(self.inner)] = sequences + 1, literals + extra + 1
        check(len(self.inner) == start + text, "wrong totals")
        lines = list(zip(*(fields.column(series) for _ in range(3))))
        turned = fields.number() if stretches else 0
        self.groups.append((
            start, text, added, lines, read_stretches(fields, turned, True),
            read_stretches(fields, stretches - turned, False), fields))

    def end(self, _):
        outer, checked = bytearray(), 0
        for start, size, added, lines, turns, cases, fields in self.groups:
            text, end = self.inner[start:start + size], len(outer)
            for first, last, shift in turns:
                source = self.inner[start + first + shift:start + last + shift]
                text[first:last] = source[::-1].translate(COMPLEMENTS)
            for first, last, _ in cases:
                text[first:last] = text[first:last].swapcase()
            outer += put_line_ends(lines, text)
            check(len(outer) == end + size + added, "wrong totals")
            is_inner, first = put_line_ends(lines, b"x" * size), end
            for _ in range(fields.number()):
                end += fields.number()
                part, digest = bytes(outer[checked:end]), fields.fixed(8)
                check(digest == xxh3(part, len(part), 0),
                      "wrong text checksum")
                inner = start + is_inner.count(b"x", 0, end - first)
                self.checks.append((end, inner, digest))
                checked = end
        check(checked == len(outer), "unchecked text")
        return outer

    @staticmethod
    def skip_entry(directory, coded):
        for _ in range(directory.number()):
            _, _, sequences, _ = (directory.number() for _ in range(4))
            for _ in range(3 + coded if sequences else 0):
                directory.number()


def read_mark(fields):
    """The name and the size of each member that it notes."""
    check(fields.take(4) == b"mark", "no mark")
    *_, count, total, _ = (fields.number() for _ in range(12))
    sizes = fields.column(count)
    high = fields.column(count) if total >> 42 else [0] * count
    shared, lengths = fields.column(count), fields.column(count)
    ends, name = Bytes(fields.stream()), b""
    for i in range(count):
        name = name[:shared[i]] + ends.take(lengths[i])
        yield name, sizes[i] + (high[i] << 42)


def read_members(directory, frame, offset, coded, blocks):
    for _ in range(directory.number()):
        frame.skip_entry(directory, coded)
    members, position = [], 0
    if coded:
        directory.number(), directory.number()
        for _ in range(directory.number()):
            position += directory.number()
            members += read_mark(Bytes(blocks[position]))
    for _ in range(directory.number()):
        size = directory.number()
        members.append((directory.take(directory.number()), size))
    for name, size in members:
        yield name, offset, size
        offset += size


def read_rows(rows):
    """The name, the offset and the size of each entry in a member's rows."""
    name, end = b"", 0
    while rows.at < len(rows.data):
        kind, kept = rows.number(), len(name) - rows.number()
        name = name[:kept] + rows.take(rows.number())
        size = stored = rows.number()
        if kind == 5:
            end = offset = end + rows.number()
            rows.number(), rows.number()
        else:
            offset = end + 512 * rows.number()
            rows.number(), rows.number(), rows.number()
            rows.take(rows.number())
            parts = [(rows.number(), rows.number())
                     for _ in range(rows.number())]
            stored = sum(size for _, size in parts) if parts else stored
            end = offset + -(-stored // 512) * 512
        yield name, offset, size


def catalogue_bytes(data):
    """The catalogues of a chain of archives that each have one, joined."""
    if not data:
        return b""
    start = len(data) - Bytes(data[-12:]).fixed(8)
    source = Bytes(data[start:])
    source.at = end = Bytes(data[-20:]).fixed(8) - 29
    kind, locator = source.block(0)
    check(kind == b"z" and locator.take(4) == b"list", "no catalogue")
    source.at, inner = locator.fixed(8), catalogue_bytes(data[:start])
    while source.at < end:
        inner += source.block(0)[1].data
    return inner


def catalogue(data):
    """What they list for each stretch. A later one wins."""
    text, members = decode(catalogue_bytes(data))
    return {name: list(read_rows(Bytes(text[offset:offset + size])))
            for name, offset, size in members}


def decode(data, on_archive=lambda text, blocks: None):
    """Gives the text, and each member's name, offset and size.

    `on_archive` hears each archive's text, and its payloads by position.
    """
    source, whole, members, line = Bytes(data), b"", [], []
    while source.at == 0 or source.at < len(data):
        start, offset, directory = source.at, len(whole), b""
        check(source.take(7) == MAGIC, "wrong magic")
        new_frame = {1: Frame1, 2: Frame2}[source.fixed(1)]
        kind, header = source.block(start)
        check(kind == b"H", "no header")
        frame = new_frame(source, start)
        is_increment = new_frame is Frame2 and [
            header.number() for _ in range(4)][3] & 8
        if is_increment:
            frame.go_on_from(header, line)
        elif new_frame is Frame1:
            line = []
        blocks, position, coded = {}, source.at - start, False
        while (block := source.block(start))[0] != b"E":
            kind, fields = block
            blocks[position], position = fields.data, source.at - start
            if kind == b"F":
                if len(whole) == offset and not is_increment:
                    line = []
                line += [frame] * (new_frame is Frame2)
                whole += frame.end(fields)
                frame = new_frame(source, start)
            elif kind in b"DX":
                coded = kind == b"X"
                directory += fields.data
            else:
                frame.take(kind, fields)
        block[1].fixed(8)
        check(block[1].fixed(8) == source.at - start, "wrong archive size")
        members += read_members(Bytes(directory), frame, offset, coded, blocks)
        on_archive(whole[offset:], blocks)
        source.at = len(data) - len(data[source.at:].lstrip(b"\0"))
    return whole, members


if __name__ == "__main__":
    sys.stdout.buffer.write(decode(sys.stdin.buffer.read())[0])
