"""The oracle's pytest fixtures. Nothing else is imported until a test uses one."""

from collections.abc import Callable
from typing import Any

import pytest

OPS = ("radius", "index_set", "points", "estimate", "median", "evaluate", "approximate")


@pytest.fixture(params=OPS)
def medianlattice_conforms(request: pytest.FixtureRequest) -> Callable[..., None]:
    """Call it as you would `assert_conforms`. The test then runs once for each op."""

    def check(implementation: Any = None, /, *, single: bool = False, **functions: Any) -> None:
        from .oracle import conform

        __tracebackhide__ = True
        report = conform(implementation, only=[request.param], single=single, **functions)
        if report.ops[request.param].status == "unsupported":
            others = (
                conform(implementation, only=[op], single=single, **functions).ops[op] for op in OPS
            )
            if any(other.status != "unsupported" for other in others):
                pytest.skip(f"{request.param} is not supported")
        if not report.passed:
            pytest.fail(str(report), pytrace=False)

    return check


@pytest.fixture
def medianlattice_black_box() -> Callable[..., None]:
    """Call it with `solve`, as you would `conform_black_box`. The test fails unless that passes."""

    def check(solve: Callable[..., Any], *, single: bool = False) -> None:
        from .oracle import conform_black_box

        __tracebackhide__ = True
        if not (report := conform_black_box(solve, single=single)).passed:
            pytest.fail(str(report), pytrace=False)

    return check
