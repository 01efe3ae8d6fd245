"""Pytest fixtures that test an implementation against the exact reference.

The rest of medianlattice is not imported until a test uses one of them.
"""

from collections.abc import Callable
from typing import Any

import pytest

OPS = ("radius", "index_set", "points", "estimate", "median", "evaluate", "approximate")


@pytest.fixture(params=OPS)
def medianlattice_conforms(request: pytest.FixtureRequest) -> Callable[..., None]:
    """Return a function `check(implementation, **options)` that fails the test on a wrong result.

    It takes the arguments of `assert_conforms`, except `only`: a test that uses this fixture runs
    once for each of the seven stages of the algorithm. A stage that the implementation lacks is
    skipped. It fails instead if `strict=True`, or if the implementation has no stage at all.
    """

    def check(implementation: Any = None, /, **options: Any) -> None:
        from .oracle import conform

        __tracebackhide__ = True
        report = conform(implementation, only=[request.param], **options)
        op_report = report.ops[request.param]
        if op_report.status == "unsupported" and not (report.strict and op_report.declined):
            others = (conform(implementation, only=[op], **options).ops[op] for op in OPS)
            if any(other.status != "unsupported" for other in others):
                reason = "not supported" if op_report.declined else "skipped"
                pytest.skip(f"{request.param} is {reason}")
        if not report.passed:
            pytest.fail(str(report), pytrace=False)

    return check


@pytest.fixture
def medianlattice_black_box() -> Callable[..., None]:
    """Return a function `check(solve, **options)` that fails the test unless a whole solver passes.

    The solver is called as `solve(f, alpha, gamma, N, R, tau)`, and returns (frequencies,
    coefficients). The options are those of `conform_black_box`: `single`, `strict` and `skip`.
    """

    def check(solve: Callable[..., Any], **options: Any) -> None:
        from .oracle import conform_black_box

        __tracebackhide__ = True
        report = conform_black_box(solve, **options)
        if not report.passed:
            pytest.fail(str(report), pytrace=False)

    return check
