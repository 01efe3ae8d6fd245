"""The oracle's report as JUnit XML, with a suite for each op (stage) and a test for each case."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .report import OpReport, Report

# A case's id, its XML tag ("failure", "skipped", or None for a pass), and the reason.
Outcome = tuple[str, str | None, str]

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def _outcomes(report: OpReport, declined_fails: bool) -> Iterator[Outcome]:
    """Yield (id, XML tag, reason) for each case in the report.

    The tag is "failure", "skipped", or None for a pass. A case that the implementation declined to
    answer is a failure if `declined_fails`, and otherwise skipped.
    """
    for id, problem in report.problems.items():
        yield id, "failure" if problem else None, problem or ""
    for id in dict.fromkeys(report.declined):
        if id not in report.problems:
            yield id, "failure" if declined_fails else "skipped", "declined or not reached"
    for id in dict.fromkeys(report.left_out):
        yield id, "skipped", "skipped on request"
    for id in report.skipped:
        yield id, "skipped", "single precision cannot pass it"


def _set_totals(element: Element) -> None:
    """Set the element's attributes that count the tests, failures and skipped tests inside it."""
    for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("skipped", "skipped")):
        element.set(attribute, str(sum(1 for _ in element.iter(tag))))


def _add_suite(root: Element, op: str, outcomes: list[Outcome], details: dict[str, str]) -> None:
    """Add a <testsuite> named `op` to `root`, with one <testcase> for each of the `outcomes`.

    An outcome is (the case's id, "failure" or "skipped" or None for a pass, the reason). `details`
    maps a case's id to the full text of its failure.
    """
    suite = SubElement(root, "testsuite", name=op)
    for id, tag, message in outcomes:
        test = SubElement(suite, "testcase", classname=f"medianlattice.{op}", name=id)
        if tag:
            SubElement(test, tag, message=message).text = details.get(id)
    _set_totals(suite)


def junit_xml(report: Report) -> str:
    """Return the report as JUnit XML, which holds a failure exactly if the report does not pass."""
    root = Element("testsuites", name="medianlattice conform")
    for op, found in report.ops.items():
        details = {found.case: "\n".join(found.explanation())} if found.case else {}
        _add_suite(root, op, list(_outcomes(found, report.strict)), details)
    if report.objection:
        _add_suite(root, "conform", [("whole run", "failure", report.objection)], {})
    _set_totals(root)
    indent(root)
    text = tostring(root, encoding="unicode")
    printable = _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], text)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{printable}\n'
