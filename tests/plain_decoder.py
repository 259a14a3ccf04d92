#!/usr/bin/env python3
"""A decoder for format version 1 that follows lzend(5) and nothing else.

It holds the whole text in memory, and shares no code with the library.

    plain_decoder.py < ARCHIVE > TEXT
"""
import ctypes
import sys

MAGIC = b"\x89LZEND\n\x01"

xxh3 = ctypes.CDLL("libxxhash.so.0").XXH3_64bits_withSeed
xxh3.argtypes = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_uint64]
xxh3.restype = ctypes.c_uint64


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
        payload = self.take(self.fixed(2))
        covered = self.data[start:self.at]
        digest = xxh3(covered, len(covered), start - archive_start)
        check(self.fixed(4) == digest % 2**32, "wrong block checksum")
        return kind, Bytes(payload)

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


def read_members(directory, offset):
    for _ in range(directory.number()):
        phrases, _, _ = (directory.number() for _ in range(3))
        for _ in range(0, phrases, 131072):
            directory.number(), directory.number()
    for _ in range(directory.number()):
        size = directory.number()
        yield directory.take(directory.number()), offset, size
        offset += size


def decode(data):
    """Gives the text, and each member's name, offset and size."""
    source, whole, members = Bytes(data), b"", []
    while source.at == 0 or source.at < len(data):
        start, offset, directory = source.at, len(whole), b""
        check(source.take(8) == MAGIC, "wrong magic or version")
        check(source.block(start)[0] == b"H", "no header")
        text, ends = bytearray(), []
        while (block := source.block(start))[0] != b"E":
            kind, fields = block
            if kind == b"S":
                read_segment(source, start, fields, text, ends)
            elif kind == b"F":
                totals = [fields.number() for _ in range(3)]
                check(totals[:2] == [len(ends), len(text)], "wrong totals")
                check(fields.fixed(8) == xxh3(bytes(text), len(text), 0),
                      "wrong text checksum")
                whole, text, ends = whole + text, bytearray(), []
            else:
                check(kind == b"D", "unknown block kind")
                directory += fields.data
        block[1].fixed(8)
        check(block[1].fixed(8) == source.at - start, "wrong archive size")
        members += read_members(Bytes(directory), offset)
    return whole, members


if __name__ == "__main__":
    sys.stdout.buffer.write(decode(sys.stdin.buffer.read())[0])
