#!/usr/bin/env python3
"""The plain decoder's part for originals. It too follows lzend(5) alone.

    plain_recipes.py < ARCHIVE > ORIGINALS
"""
import binascii
import collections
import hashlib
import itertools
import struct
import sys

from plain_decoder import Bytes, check, decode, xxh3

LITERAL = 1, 0
ORDER = 16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15
FIXED = [8] * 144 + [9] * 112 + [7] * 24 + [8] * 8, [5] * 32
# The least count and the extra bits of the symbols for runs.
RUNS = {16: (3, 2), 17: (3, 3), 18: (11, 7)}


class Predictor:
    def __init__(self, view, fields):
        (self.lazy, self.threshold, self.steps, self.good, self.nice,
         self.least, self.short, self.reach, self.kind, self.bits,
         self.offered) = (fields.number() for _ in range(11))
        self.view, self.at, self.floor = view, 0, 1
        self.left_out, self.kept = set(), {}
        self.copy_end = self.refilled = None
        self.before, last = [], {}
        for position in range(len(view) + 1):
            own = self.hash(view[position:position + 4].ljust(4, b"\0"))
            self.before.append(last.get(own, -1))
            last[own] = position

    def hash(self, four):
        word = int.from_bytes(four[:3] if self.kind == 1 else four, "little")
        if self.kind == 0:
            shift = (self.bits + 2) // 3
            word = four[0] << 2 * shift ^ four[1] << shift ^ four[2]
        elif self.kind == 3:
            word = (word + 1) * 66521 % 2**32 >> 16
        else:
            for _ in range(32):
                word = word >> 1 ^ 0x82F63B78 * (word & 1)
        return word % 2**self.bits

    def chain(self, position, count):
        """The distances of its first entries."""
        def entries(source):
            while (source := self.before[source]) >= self.floor:
                if source not in self.left_out:
                    yield position - source
        return itertools.islice(entries(position), count)

    def agreeing(self, position, distance, horizon):
        length, most = 0, min(258, horizon - position)
        while (length < most and self.view[position + length]
               == self.view[position + length - distance]):
            length += 1
        return length

    def search(self, position, best, horizon):
        result = None
        count = self.steps // 4 if best >= self.good else self.steps
        for step, distance in enumerate(self.chain(position, count)):
            if distance > self.reach - (step > 0):
                break
            length = self.agreeing(position, distance, horizon)
            if length > best:
                best, result = length, (length, distance)
                if length >= self.nice:
                    break
        is_too_far = result and best == 3 and result[1] > self.short
        return None if is_too_far or best < self.least else result

    def predict(self, horizon):
        copy = self.kept.get(self.at) or self.search(self.at, 2, horizon)
        if copy and self.lazy and copy[0] < self.threshold:
            if later := self.search(self.at + 1, copy[0], horizon):
                self.kept[self.at + 1] = later
                return LITERAL
        return copy or LITERAL

    def offers(self, horizon):
        best = 2
        for distance in self.chain(self.at, self.offered):
            length = self.agreeing(self.at, distance, horizon)
            if distance <= 32768 and length > best:
                best = length
                yield distance

    def advance(self, token):
        length, distance = token
        if distance and not self.lazy and length > self.threshold:
            self.left_out.update(range(self.at + 1, self.at + length))
        self.at += length
        self.copy_end = self.at if distance else None

    def end_part(self, ending):
        if ending == 1 and self.copy_end == self.at:
            self.left_out -= {self.at - 1, self.at - 2}
        elif ending == 2 and (self.refilled is None
                              or self.at >= self.refilled + 32768):
            self.left_out, self.refilled = set(), self.at
        elif ending == 3:
            self.floor = self.at + 1


class Tokens:
    def __init__(self, predictor, runs, choices, cuts, distances):
        self.predictor, self.runs, self.choices = predictor, runs, choices
        self.cuts, self.distances = cuts, distances
        self.begin_run()

    def begin_run(self):
        has_more = self.runs.at < len(self.runs.data)
        self.right = self.runs.number() if has_more else -1

    def miss(self, horizon):
        choice, own = self.choices.fixed(1), self.predictor
        if choice == 0:
            return LITERAL
        distance = (self.distances.fixed(2) + 1 if choice == 1
                    else [*own.offers(horizon)][choice - 2])
        return (own.agreeing(own.at, distance, horizon) - self.cuts.fixed(1),
                distance)

    def take(self, horizon):
        """As symbols, each with its code, its extra bits and their count."""
        own = self.predictor
        token, byte = own.predict(horizon), own.view[own.at]
        self.right -= 1
        if self.right == -1:
            token = self.miss(horizon)
            self.begin_run()
        own.advance(token)
        if token == LITERAL:
            return [(0, byte, 0, 0)]
        length, distance = token[0] - 3, token[1] - 1
        extra = max(length.bit_length() - 3, 0)
        far = max(distance.bit_length() - 2, 0)
        return [(0, 285, 0, 0) if length == 255 else
                (0, 257 + 4 * extra + (length >> extra), length, extra),
                (1, 2 * far + (distance >> far), distance, far)]


def choose_lengths(counts, limit):
    """A node is its count, its height, and its symbol or its children."""
    heap = [None] + [(counts[own], 0, own) for own in sorted(counts)]
    if len(heap) == 1:
        heap.append((1, 0, 0))
    if len(heap) == 2:
        heap.append((1, 0, heap[1][2] + 1 if heap[1][2] < 2 else 0))

    def sink(place):
        child = 2 * place
        if child + 1 < len(heap) and heap[child + 1][:2] <= heap[child][:2]:
            child += 1
        if child < len(heap) and heap[place][:2] > heap[child][:2]:
            heap[place], heap[child] = heap[child], heap[place]
            sink(child)

    def depths(node, depth):
        yield node[2], depth
        for child in node[2] if node[1] else ():
            yield from depths(child, depth + 1)

    for place in range((len(heap) - 1) // 2, 0, -1):
        sink(place)
    taken = []
    while len(heap) > 2:
        first = heap[1]
        heap[1] = heap.pop()
        sink(1)
        pair = first, heap[1]
        taken += [node[2] for node in pair if not node[1]]
        heap[1] = first[0] + pair[1][0], max(first[1], pair[1][1]) + 1, pair
        sink(1)
    nodes = dict(depths(heap[1], 0))
    lengths = [min(nodes[symbol], limit) for symbol in taken]
    too_deep = sum(depth > limit for depth in nodes.values())
    for _ in range(0, too_deep, 2):
        below = max(length for length in lengths if length < limit)
        lengths.remove(below)
        lengths.remove(limit)
        lengths += [below + 1] * 2
    dealt = dict(zip(taken, sorted(lengths)[::-1] if too_deep else lengths))
    return [dealt.get(symbol, 0) for symbol in range(max(taken) + 1)]


def plain(value, count):
    """Bits are held as a string of digits, in the order of the stream."""
    return format(value % 2**count + 2**count, "b")[:0:-1]


def bits_of(data):
    return "".join(plain(byte, 8) for byte in data)


def codes_of(lengths):
    codes, code = {}, 0
    for length in range(1, 16):
        for symbol in (own for own, size in enumerate(lengths)
                       if size == length):
            codes[symbol], code = format(code, f"0{length}b"), code + 1
        code *= 2
    return codes


def usual_table(symbols):
    lengths = [choose_lengths(collections.Counter(
        symbol for own, symbol, _, _ in [*symbols, (0, 256, 0, 0)]
        if own == code), 15) for code in (0, 1)]
    steps = []
    for code in lengths:
        for length, run in itertools.groupby(code):
            left = len([*run]) - (length > 0)
            steps += [(length, "")] * (length > 0)
            while left >= 3:
                symbol = 16 if length else 17 if left <= 10 else 18
                least, extra = RUNS[symbol]
                count = min(left, least + 2**extra - 1)
                steps.append((symbol, plain(count - least, extra)))
                left -= count
            steps += [(length, "")] * left
    own = choose_lengths(collections.Counter(step for step, _ in steps), 7)
    listed = [(own + [0] * 19)[symbol] for symbol in ORDER]
    while len(listed) > 4 and not listed[-1]:
        listed.pop()
    codes = codes_of(own)
    return (plain(len(lengths[0]) - 257, 5) + plain(len(lengths[1]) - 1, 5)
            + plain(len(listed) - 4, 4)
            + "".join(plain(length, 3) for length in listed)
            + "".join(codes[step] + extra for step, extra in steps)), lengths


def given_table(data):
    bits, at = bits_of(data), 0

    def take(count):
        nonlocal at
        at += count
        return int("0" + bits[at - count:at][::-1], 2)

    main, distances, listed = take(5) + 257, take(5) + 1, take(4) + 4
    own = {symbol: take(3) for symbol in ORDER[:listed]}
    codes, lengths = codes_of([own.get(step, 0) for step in range(19)]), []
    while len(lengths) < main + distances:
        step = next(step for step in codes if bits.startswith(codes[step], at))
        at += len(codes[step])
        least, extra = RUNS.get(step, (1, 0))
        length = step if step < 16 else lengths[-1] if step == 16 else 0
        lengths += [length] * (least + take(extra))
    return bits[:at], (lengths[:main], lengths[main:])


def landmark(rule, view, start):
    for position in range(start + 1, len(view) + 1):
        value = 0
        for byte in view[max(position - 12, 0):position]:
            value = (2 * value ^ byte) % 4096
        if (value == 2047 if rule == 1 else position > 4096
                and sum(view[position - 4096:position]) % 4096 == 0):
            return position
    raise ValueError("no landmark")


def coded_block(form, symbols, table):
    kind = form % 8
    table, lengths = (("", FIXED) if kind == 3 else usual_table(symbols)
                      if kind == 4 else given_table(table))
    codes = [codes_of(own) for own in lengths]
    start = plain(form >> 3, 1) + plain(min(kind - 2, 2), 2) + table
    return (("" if form & 16 else start)
            + "".join(codes[code][symbol] + plain(value, count)
                      for code, symbol, value, count in symbols)
            + ("" if form & 32 else codes[0][256]))


def write_parts(parts, tokens, out):
    own = tokens.predictor
    view, member_start = own.view, own.at
    while parts.at < len(parts.data):
        form, start = parts.number(), own.at
        kind, ending, rule = form % 8, form >> 6 & 3, form >> 8
        padding = parts.number() if kind <= 2 else 0
        count = parts.number() if kind >= 2 and not rule else 0
        data = parts.take(parts.number()) if kind in (0, 5) else b""
        goal = landmark(rule, view, start) if rule else start + count
        if kind >= 3:
            taken = []
            while own.at < goal if rule or ending else len(taken) < count:
                taken.append(tokens.take(goal if ending else len(view)))
            out += coded_block(form, [*itertools.chain(*taken)], data)
        elif kind == 2:
            size, own.at = goal - start, goal
            out += plain(form >> 3, 1) + "00"
            data = struct.pack("<HH", size, size ^ 0xFFFF) + view[start:goal]
        else:
            text, member_start = view[member_start:start], start
            if kind == 1:
                data = struct.pack("<II", binascii.crc32(text), len(text))
        if kind <= 2:
            out += plain(padding, -len(out) % 8) + bits_of(data)
        own.end_part(ending)
    return out


def rebuild_stretch(body, text, start, end):
    digest, lead = body.fixed(4), body.number()
    history, rehearsed = body.number(), body.number()
    predictor = Predictor(text[start - history:end], body)
    parts, *misses = (Bytes(body.stream()) for _ in range(5))
    predictor.at = history - rehearsed
    while predictor.at < history:
        predictor.advance(predictor.predict(history))
    bits = write_parts(parts, Tokens(predictor, *misses),
                       plain(lead, lead.bit_length() - 1))
    data = bytes(int(bits[at:at + 8][::-1], 2)
                 for at in range(0, len(bits) - 7, 8))
    check(xxh3(data, len(data), 0) % 2**32 == digest, "wrong stretch checksum")
    return data


def rebuild(recipe, text):
    data, start = b"", 0
    while recipe.at < len(recipe.data):
        size, end, method = (recipe.number(), start + recipe.number(),
                             recipe.number())
        check(method <= 1, "unknown predictor")
        data += (rebuild_stretch(Bytes(recipe.take(recipe.number())), text,
                                 start, end) if method else recipe.take(size))
        start = end
    return data


def originals_of(text, blocks):
    recipes, lists = b"", []
    for fields in map(Bytes, blocks.values()):
        tag = fields.data[:4]
        if tag in (b"reci", b"orig"):
            fields.take(4)
            number, stream = fields.number(), fields.stream()
            recipes += stream * (tag == b"reci")
            lists += [(number, Bytes(stream), fields)] * (tag == b"orig")
    for count, rows, hashes in lists:
        text_end = recipe_end = 0
        for _ in range(count):
            first = text_end + rows.number()
            text_end = first + rows.number()
            start = recipe_end + rows.number()
            recipe_end = start + rows.number()
            size, name = rows.number(), rows.take(rows.number())
            member = name[:len(name) - rows.number()]
            member += rows.take(rows.number())
            data = rebuild(Bytes(recipes[start:recipe_end]),
                           text[first:text_end])
            check((len(data), hashlib.sha256(data).digest())
                  == (size, hashes.take(32)), "wrong SHA-256")
            yield name, member, data


def originals(data):
    """The name, the member's name and the bytes of each."""
    found = []
    decode(data, lambda *archive: found.extend(originals_of(*archive)))
    return found


if __name__ == "__main__":
    for *_, original in originals(sys.stdin.buffer.read()):
        sys.stdout.buffer.write(original)
