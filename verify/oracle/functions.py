"""Testing Python functions against the exact reference, in the oracle's own process."""

import inspect
import json
import numbers
import traceback
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from ...reference import InputError
from .black_box import judge_black_box
from .judge import Names, checked_names, judge_op, names_for, selection, sent_ids
from .protocol import OPS, Broken, Json, Refused, brief
from .report import Report

COMPLEX_INPUTS = {"values", "coefficients"}  # the fields of requests that list complex numbers
# For each (op, field of the reply) with complex numbers: inside how many lists the numbers lie.
COMPLEX_DEPTH = {("median", "value"): 0, ("evaluate", "values"): 1}
COMPLEX_DEPTH |= {("estimate", "coefficients"): 1, ("approximate", "coefficients"): 1}


def _as_json(value: Any, complex_at: int | None) -> Any:
    """Return a function's result as plain lists and numbers, as they would be in a JSON reply.

    A number inside exactly `complex_at` levels of lists becomes [re, im], even if it is real. So
    does any number with a nonzero imaginary part.
    """
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, numbers.Complex) and not isinstance(value, bool):
        number = complex(value)
        if complex_at == 0 or number.imag:
            return [number.real, number.imag]
        return int(value) if isinstance(value, numbers.Integral) else number.real
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        inner_depth = None if complex_at is None else complex_at - 1
        return [_as_json(entry, inner_depth) for entry in value]
    return value


def _fits(signature: inspect.Signature, /, *positional: Any, **named: Any) -> bool:
    """Return whether a function with this signature can be called with these arguments."""
    try:
        signature.bind(*positional, **named)
    except TypeError:
        return False
    return True


def _calling_convention(
    function: Callable[..., Any], name: str, arguments: Json
) -> tuple[bool, str]:
    """Return (whether to pass the `arguments` to `function` by name, a remark for error messages).

    They are passed by name if the signature allows it, and otherwise by position. The remark is ""
    unless passing by position looks wrong, as when the parameter `N` would get the argument z.
    Raise `Broken` if neither way fits. `name` is the stage that the function implements, or
    "solve".
    """
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return False, ""
    if _fits(signature, **arguments):
        return True, ""
    parameters = list(signature.parameters)
    mismatch = (
        f"the oracle calls {name}({', '.join(arguments)}), "
        f"but yours takes ({', '.join(parameters)})"
    )
    if name == "approximate" and ("f" in parameters or "z" not in parameters):
        mismatch += ". If it draws its own vectors and calls f, test it with conform_black_box"
    if not _fits(signature, *arguments.values()):
        raise Broken(f"the signature does not fit: {mismatch}")
    misplaced = any(own != given and own in arguments for own, given in zip(parameters, arguments))
    doubt = f"; the signature may not fit: {mismatch}" if misplaced else ""
    return False, doubt


def _reply(function: Callable[..., Any], name: str, arguments: Json) -> Json:
    """Call the user's `function`, and return its result as the dictionary of a JSON reply.

    `name` is the stage that it implements, such as "median", or "solve" for a whole solver. The
    `arguments` are passed by name if the function has those names, and otherwise in order.
    NotImplementedError gives the reply {"unsupported": True}. ValueError is raised again as
    `Refused`, and any other exception as `Broken`.
    """
    op = "approximate" if name == "solve" else name
    fields = OPS[op][1]
    by_name, doubt = _calling_convention(function, name, arguments)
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
            key: _as_json(value, COMPLEX_DEPTH.get((op, key))) for key, value in zip(fields, result)
        }
    except NotImplementedError:
        return {"unsupported": True}
    except Broken:
        raise
    except Exception as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        kind = Refused if isinstance(error, ValueError) else Broken
        raise kind(f"it raised {error!r} at {last.filename}:{last.lineno}{doubt}") from error


def _ask(function: Callable[..., Any] | None, request: Json) -> Json:
    """Call the user's `function` on copies of the request's fields, and return its JSON reply.

    If `function` is None, return {"unsupported": True}.
    """
    if function is None:
        return {"unsupported": True}
    op, fresh = request["op"], json.loads(json.dumps(request))
    arguments = {
        n: [complex(*p) for p in fresh[n]] if n in COMPLEX_INPUTS else fresh[n] for n in OPS[op][0]
    }
    return _reply(function, op, arguments)


def operations(implementation: Any, functions: Mapping[str, Any]) -> dict[str, Any]:
    """Return a dictionary from the name of each op (stage) to the user's function for it.

    The functions come from `implementation`, which is an object, a module, a mapping or one
    function named after its op, and from the keywords `functions`, which take precedence. Raise
    InputError for a key that is not an op.
    """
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
    only: Names = None,
    single: bool = False,
    strict: bool = False,
    skip: Names = None,
    **functions: Any,
) -> Report:
    """Test stages of your implementation against the exact reference. See docs/oracle.md.

    Args:
        implementation: an object, module or mapping with functions named after the stages: radius,
            index_set, points, estimate, median, evaluate and approximate. Any may be missing.
        only: the stages or cases to run; by default all.
        single: accept single precision.
        strict: fail if any case is declined, or any stage is missing.
        skip: stages or cases to leave out. They do not count against `strict`.
        functions: such functions, as keywords. Each takes the fields of its request and returns
            the value of its reply; `approximate` returns (frequencies, coefficients).

    Returns a `Report`: look at `.passed`, and print it for the reasons.

    >>> from medianlattice.verify.oracle import conform
    >>> conform(median=lambda values: sum(values) / len(values)).ops["median"].diagnosis
    'looks like the mean, not the median'
    """
    found, left_out = operations(implementation, functions), checked_names(skip)
    reports, history = {}, []
    flag = ", single=True" if single else ""
    for op, selected in selection(only).items():
        report = reports[op] = judge_op(partial(_ask, found.get(op)), selected, single, left_out)
        history += sent_ids(report, selected) if op in found else []
        if not report.failed:
            continue
        report.replay = f"assert_conforms(..., only=[{report.case!r}]{flag})"
        # A function cannot be restarted as a program can, so we cannot try whether the case fails
        # when it is sent alone.
        if earlier := history.index(report.failed[0]):
            report.earlier = (
                "if that passes in a new process, the fault depends on earlier requests: use "
                f"only={names_for(history[: earlier + 1])}"
            )
    return Report(reports, strict=strict, skip=left_out)


def conform_black_box(
    solve: Callable[..., Any], *, single: bool = False, strict: bool = False, skip: Names = None
) -> Report:
    """Judge a whole implementation: its lattices, its results, and how it draws its vectors.

    Args:
        solve: called as `solve(f, alpha, gamma, N, R, tau)`, about 800 times. It draws R vectors,
            calls f on arrays of shape (n, d), and returns `(frequencies, coefficients)`.
        single: accept single precision.
        strict: fail if the solver declines the empty index set.
        skip: settings to leave out, such as "empty", or "draw" for all the tests of the draw.

    Returns a `Report`: look at `.passed`, and print it for the reasons.

    >>> from medianlattice.verify.oracle import conform_black_box
    >>> report = conform_black_box(lambda f, alpha, gamma, N, R, tau: ([], []))
    >>> report.passed, report.ops["lattices"].diagnosis[:18]
    (False, 'f was never called')
    """
    if not callable(solve):
        raise InputError("solve must be a function of (f, alpha, gamma, N, R, tau)")

    def reply(f: Callable[..., Any], parameters: Json) -> Json:
        return _reply(solve, "solve", {"f": f, **parameters})

    return judge_black_box(reply, single, strict=strict, skip=skip)


def assert_conforms(
    implementation: Any = None,
    /,
    *,
    only: Names = None,
    single: bool = False,
    strict: bool = False,
    skip: Names = None,
    **functions: Any,
) -> Report:
    """Test an implementation as `conform` does, and raise AssertionError unless it passes.

    Args:
        implementation, only, single, strict, skip, functions: as for `conform`.

    Returns the `Report` if the implementation passes. Otherwise the AssertionError holds its text.

    >>> import numpy as np
    >>> from medianlattice.verify.oracle import assert_conforms
    >>> assert_conforms(median=lambda v: np.median(np.real(v)) + 1j * np.median(np.imag(v))).passed
    True
    """
    __tracebackhide__ = True
    report = conform(
        implementation, only=only, single=single, strict=strict, skip=skip, **functions
    )
    if not report.passed:
        raise AssertionError(f"the implementation does not conform\n{report}")
    return report
