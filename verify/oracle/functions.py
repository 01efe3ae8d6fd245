"""Judging Python functions in this process."""

import inspect
import json
import numbers
import traceback
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ...reference import InputError
from .black_box import judge_black_box
from .judge import Report, judge_op, names_for, selection
from .protocol import OPS, Broken, Json, brief

COMPLEX_INPUTS = {"values", "coefficients"}
COMPLEX_DEPTH = {("median", "value"): 0, ("evaluate", "values"): 1}
COMPLEX_DEPTH |= {("estimate", "coefficients"): 1, ("approximate", "coefficients"): 1}


def _json(value: Any, complex_at: int | None) -> Any:
    """Plain lists and numbers. At depth `complex_at`, a number becomes [re, im]."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, numbers.Complex) and not isinstance(value, bool):
        number = complex(value)
        if complex_at == 0 or number.imag:
            return [number.real, number.imag]
        return int(value) if isinstance(value, numbers.Integral) else number.real
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_json(entry, None if complex_at is None else complex_at - 1) for entry in value]
    return value


def _fits(signature: inspect.Signature, /, *positional: Any, **named: Any) -> bool:
    try:
        signature.bind(*positional, **named)
    except TypeError:
        return False
    return True


def _calling(function: Callable[..., Any], name: str, arguments: Json) -> tuple[bool, str]:
    """Whether to call by name, and both signatures if calling in order looks wrong."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return False, ""
    if _fits(signature, **arguments):
        return True, ""
    theirs = list(signature.parameters)
    both = f"the oracle calls {name}({', '.join(arguments)}), but yours takes ({', '.join(theirs)})"
    if name == "approximate" and ("f" in theirs or "z" not in theirs):
        both += ". If it draws its own vectors and calls f, test it with conform_black_box"
    if not _fits(signature, *arguments.values()):
        raise Broken(f"the signature does not fit: {both}")
    misplaced = any(own != given and own in arguments for own, given in zip(theirs, arguments))
    return False, f"; the signature may not fit: {both}" if misplaced else ""


def _reply(function: Callable[..., Any], name: str, arguments: Json) -> Json:
    """Calls by name if the function has the protocol's names, otherwise in the protocol's order."""
    op = "approximate" if name == "solve" else name
    fields, (by_name, doubt) = OPS[op][1], _calling(function, name, arguments)
    try:
        result = function(**arguments) if by_name else function(*arguments.values())
        if isinstance(result, Mapping) and fields[0] in result:
            result = [result.get(field) for field in fields]
        elif op != "approximate":
            result = [result]
        elif isinstance(result, Mapping):
            result = [result.keys(), result.values()]
        elif hasattr(result, "frequencies"):
            result = [result.frequencies, result.coefficients]
        elif not isinstance(result, Iterable):
            raise Broken(f"it should return (frequencies, coefficients), got {brief(result, 60)}")
        return {
            key: _json(value, COMPLEX_DEPTH.get((op, key))) for key, value in zip(fields, result)
        }
    except NotImplementedError:
        return {"unsupported": True}
    except Broken:
        raise
    except Exception as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        raise Broken(f"it raised {error!r} at {last.filename}:{last.lineno}{doubt}") from error


def _ask(function: Callable[..., Any] | None, request: Json) -> Json:
    if function is None:
        return {"unsupported": True}
    op, fresh = request["op"], json.loads(json.dumps(request))
    arguments = {
        n: [complex(*p) for p in fresh[n]] if n in COMPLEX_INPUTS else fresh[n] for n in OPS[op][0]
    }
    return _reply(function, op, arguments)


def operations(implementation: Any, functions: Mapping[str, Any]) -> dict[str, Any]:
    """The ops that the object, module or mapping has, and those given by keyword."""
    if isinstance(implementation, Mapping):
        functions = {**implementation, **functions}
    elif inspect.isfunction(implementation) and implementation.__name__ in OPS:
        functions = {implementation.__name__: implementation, **functions}
    if unknown := sorted(set(functions) - set(OPS)):
        raise InputError(f"unknown op {unknown[0]!r}: the ops are {', '.join(OPS)}")
    found = {op: functions.get(op, getattr(implementation, op, None)) for op in OPS}
    return {op: function for op, function in found.items() if function is not None}


def conform(
    implementation: Any = None,
    /,
    *,
    only: Iterable[str] | None = None,
    single: bool = False,
    **functions: Any,
) -> Report:
    """Test stages of your implementation against the exact reference. See docs/oracle.md.

    Args:
        implementation: an object, module or mapping with functions named after the stages: radius,
            index_set, points, estimate, median, evaluate and approximate. Any may be missing.
        only: the stages or cases to run; by default all.
        single: accept single precision.
        functions: such functions, as keywords. Each takes the fields of its request and returns
            the value of its reply; `approximate` returns (frequencies, coefficients).

    Returns a `Report`: look at `.passed`, and print it for the reasons.

    >>> from medianlattice.verify.oracle import conform
    >>> conform(median=lambda values: sum(values) / len(values)).ops["median"].diagnosis
    'looks like the mean, not the median'
    """
    found, reports, sent = operations(implementation, functions), {}, []
    flag = ", single=True" if single else ""
    for op, selected in selection(only).items():
        report = reports[op] = judge_op(
            lambda request, op=op: _ask(found.get(op), request), selected, single
        )
        sent += [case.id for case in selected] if op in found else []
        if not report.failed:
            continue
        report.replay = f"assert_conforms(..., only=[{report.case!r}]{flag})"
        # Functions cannot be started afresh, so the replay cannot be tried.
        if earlier := sent.index(report.failed[0]):
            report.earlier = (
                "if that passes in a new process, the fault depends on earlier requests: use "
                f"only={names_for(sent[: earlier + 1])}"
            )
    return Report(reports)


def conform_black_box(solve: Callable[..., Any], *, single: bool = False) -> Report:
    """Judge a whole implementation: its lattices, its results, and how it draws its vectors.

    Args:
        solve: called as `solve(f, alpha, gamma, N, R, tau)`, about 800 times. It draws R vectors,
            calls f on arrays of shape (n, d), and returns `(frequencies, coefficients)`.
        single: accept single precision.

    Returns a `Report`: look at `.passed`, and print it for the reasons.

    >>> from medianlattice.verify.oracle import conform_black_box
    >>> report = conform_black_box(lambda f, alpha, gamma, N, R, tau: ([], []))
    >>> report.passed, report.ops["lattices"].diagnosis[:18]
    (False, 'f was never called')
    """
    if not callable(solve):
        raise InputError("solve must be a function of (f, alpha, gamma, N, R, tau)")
    return judge_black_box(
        lambda f, parameters: _reply(solve, "solve", {"f": f, **parameters}), single
    )


def assert_conforms(
    implementation: Any = None,
    /,
    *,
    only: Iterable[str] | None = None,
    single: bool = False,
    **functions: Any,
) -> Report:
    """As `conform`, for use in a test.

    Args:
        implementation, only, single, functions: as for `conform`.

    Returns the `Report` if the implementation passes. Otherwise raises AssertionError with it.

    >>> import numpy as np
    >>> from medianlattice.verify.oracle import assert_conforms
    >>> assert_conforms(median=lambda v: np.median(np.real(v)) + 1j * np.median(np.imag(v))).passed
    True
    """
    __tracebackhide__ = True
    report = conform(implementation, only=only, single=single, **functions)
    if not report.passed:
        raise AssertionError(f"the implementation does not conform\n{report}")
    return report
