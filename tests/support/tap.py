"""Runs the tests of one file, and reports them to Meson in the TAP format."""
import pathlib
import sys
import traceback
import unittest


class Result(unittest.TestResult):
    """One line for each test. A failed subtest fails its test."""

    lines = 0

    def startTest(self, test):
        super().startTest(test)
        self.verdict = "ok {}"

    def stopTest(self, test):
        self.report(self.verdict, test)

    def report(self, verdict, test):
        self.lines += 1
        print(verdict.format(f"{self.lines} {test.id()}"), flush=True)

    def addError(self, test, problem):
        traceback.print_exception(*problem, file=sys.stderr)
        print(f"in {test}", file=sys.stderr)
        self.verdict = "not ok {}"
        if not isinstance(test, unittest.TestCase):  # A class's set-up.
            self.report(self.verdict, test)

    addFailure = addError

    def addSubTest(self, test, subtest, problem):
        if problem:
            self.addError(subtest, problem)

    def addSkip(self, test, reason):
        self.verdict = "ok {} # SKIP " + reason


module = pathlib.Path(sys.argv[1])
sys.path.insert(0, str(module.parent))
result = Result()
unittest.defaultTestLoader.loadTestsFromName(module.stem).run(result)
print(f"1..{result.lines}")
