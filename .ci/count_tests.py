"""Sums up Meson's JUnit reports: count_tests.py FAILED_STEPS REPORT..."""
import collections
import pathlib
import sys
from xml.etree import ElementTree


def verdict(case: ElementTree.Element) -> str:
    if case.find("failure") is not None or case.find("error") is not None:
        return "failed"
    return "passed" if case.find("skipped") is None else "skipped"


def main(failed_steps: int, reports: list[pathlib.Path]) -> int:
    cases = [case for report in reports if report.exists()
             for case in ElementTree.parse(report).iter("testcase")]
    counts = collections.Counter(map(verdict, cases))
    for case in cases:
        if verdict(case) == "skipped":
            print("skipped:", case.get("classname"), case.get("name"))
    # A build or a linter can fail without any test case failing.
    failed = max(counts["failed"], failed_steps)
    print(f"{counts['skipped']} skipped")
    print(f"{counts['passed']} passed, {failed} failed")
    return 1 if failed or not counts["passed"] else 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), [pathlib.Path(a) for a in sys.argv[2:]]))
