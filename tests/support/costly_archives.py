"""Small packed archives that would cost a careless reader much.

chain   invalid: each copy ends inside the copy before it
many    valid: as many one-byte copies as a group can have
lines   valid: as many series of line ends as a group can have
"""
import ctypes
import lzma

XXH3 = ctypes.CDLL("libxxhash.so.0").XXH3_64bits_withSeed
XXH3.argtypes = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_uint64]
XXH3.restype = ctypes.c_uint64


def number(value):
    if value < 128:
        return bytes([value])
    return bytes([value % 128 + 128]) + number(value // 128)


def fields(*values):
    return b"".join(map(number, values))


def stream(data):
    coded = lzma.compress(data, lzma.FORMAT_RAW, filters=[
        {"id": lzma.FILTER_LZMA2, "preset": 0}])
    return fields(len(data), 2, len(coded)) + coded if data else fields(0)


def columns(*planes):
    return b"".join(fields(1) + stream(plane) for plane in planes)


def group_of(shape):
    """Its totals, its columns and its text."""
    if shape == "lines":
        size = 2**20
        return ((1, size, size, size, size),
                columns(number(size - 1), b"\0") + stream(b"")
                + columns(bytes(size), bytes(size), b"\2" * size),
                b"a\n" * size)
    count = 2**16
    return ((count, count + 1, 2 * count, 0, 0),
            columns(b"\1" + bytes(count - 1), b"\0" + b"\1" * (count - 1))
            + stream(b"\xff" + bytes(count - 2))
            + columns(number(2 if shape == "chain" else 1)), b"aa" * count)


def costly(shape, groups):
    out = bytearray(b"\x89LZEND\n\2")

    def put(kind, payload):
        start = len(out)
        out.extend(kind + len(payload).to_bytes(4 if kind in b"LQ" else 2,
                                                "little") + payload)
        check = XXH3(bytes(out[start:]), len(out) - start, start) % 2**32
        out.extend(check.to_bytes(4, "little"))
        return len(out) - start

    totals, coded, text = group_of(shape)
    check = fields(1, len(text)) + XXH3(text, len(text), 0).to_bytes(
        8, "little")
    literals = fields(totals[1], 0) + stream(b"a" * totals[1])
    gap = put(b"H", fields(3, 0, 1, 0)) + 8
    directory = fields(1, 2 * groups)
    for _ in range(groups):
        directory += fields(gap, put(b"L", literals), 0, totals[1])
        directory += fields(0, put(b"Q", fields(*totals) + coded + check),
                            *totals)
        gap = 0
    put(b"F", b"")
    position = len(out)
    put(b"D", directory + fields(0))
    put(b"E", b"".join(value.to_bytes(8, "little")
                       for value in (position, len(out) + 23)))
    return bytes(out)
