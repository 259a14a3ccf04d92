"""phrases."""
import io

import lzend
from harness import MIB, TEXT, Case, noise


def spelled(phrases):
    text, ends = bytearray(), []
    for length, source, byte in zip(*phrases):
        if source != -1:
            text += text[ends[source] - length + 1:ends[source]]
        text.append(byte)
        ends.append(len(text))
    return bytes(text)


class Phrases(Case):
    def test_the_example_of_the_paper(self):
        found = lzend.phrases(b"ababaaaaaac")
        self.assertEqual(found.lengths.tolist(), [1, 1, 3, 2, 4])
        self.assertEqual(found.sources.tolist()[:3], [-1, -1, 1])
        self.assertEqual(found.bytes, b"abaac")
        self.assertEqual([*map(len, lzend.phrases(b""))], [0, 0, 0])

    def test_they_are_the_commands_and_spell_the_text(self):
        found = lzend.phrases(io.BytesIO(TEXT * 20))
        self.put("a", self.lzend(data=TEXT * 20))
        self.assertEqual(len(found.lengths), self.listing("a")["phrases"])
        self.assertSame(spelled(found), TEXT * 20)

    def test_there_is_no_limit_unless_one_is_given(self):
        self.assertGreater(max(lzend.phrases(bytes(33 * MIB)).lengths),
                           8 * MIB)
        self.assertEqual(max(lzend.phrases(TEXT, limit=9).lengths), 9)

    def test_a_full_budget_is_told(self):
        text = noise(600_000)
        with self.assertWarnsRegex(lzend.LzendWarning, "memory budget"):
            found = lzend.phrases(text, memory=12 * MIB)
        self.assertSame(spelled(found), text)

    def test_numpy_takes_them_without_a_copy(self):
        try:
            import numpy
        except ImportError:
            self.skipTest("NumPy is missing")
        found = lzend.phrases(TEXT)
        for column, kind in zip(found, ("int64", "int64", "uint8")):
            self.assertEqual(numpy.asarray(column).dtype, kind)
            self.assertTrue(numpy.shares_memory(numpy.asarray(column),
                                                numpy.asarray(column)))
        lengths = numpy.asarray(found.lengths)
        del found
        self.assertEqual(lengths.sum(), len(TEXT))
