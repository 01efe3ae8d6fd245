"""Judging Python functions in this process."""

import inspect
import json
import numbers
import traceback
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ...reference import InputError
from .judge import Report, judge_op, selection
from .protocol import OPS, Broken, Json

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


def _call(function: Callable[..., Any], arguments: Json) -> Any:
    """By name if the function has the protocol's names, otherwise in the protocol's order."""
    try:
        inspect.signature(function).bind(**arguments)
    except (TypeError, ValueError):
        return function(*arguments.values())
    return function(**arguments)


def _ask(function: Callable[..., Any] | None, request: Json) -> Json:
    if function is None:
        return {"unsupported": True}
    op, fresh = request["op"], json.loads(json.dumps(request))
    names, fields = OPS[op]
    arguments = {
        n: [complex(*p) for p in fresh[n]] if n in COMPLEX_INPUTS else fresh[n] for n in names
    }
    try:
        result = _call(function, arguments)
        if isinstance(result, Mapping) and fields[0] in result:
            result = [result.get(name) for name in fields]
        elif op != "approximate":
            result = [result]
        elif isinstance(result, Mapping):
            result = [result.keys(), result.values()]
        elif hasattr(result, "frequencies"):
            result = [result.frequencies, result.coefficients]
        return {
            name: _json(value, COMPLEX_DEPTH.get((op, name))) for name, value in zip(fields, result)
        }
    except NotImplementedError:
        return {"unsupported": True}
    except Exception as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        raise Broken(f"it raised {error!r} at {last.filename}:{last.lineno}") from error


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
    """Judge an object, module or mapping with functions named after the ops, or such keywords.

    Each takes the fields of its request and returns the value of its reply. Complex numbers are
    Python's. `approximate` returns (frequencies, coefficients).
    """
    found, reports = operations(implementation, functions), {}
    for op, selected in selection(only).items():
        report = reports[op] = judge_op(
            lambda request, op=op: _ask(found.get(op), request), selected, single
        )
        if report.failed:
            report.replay = (
                f"assert_conforms(..., only=[{report.case!r}]{', single=True' * single})"
            )
    return Report(reports)


def assert_conforms(
    implementation: Any = None,
    /,
    *,
    only: Iterable[str] | None = None,
    single: bool = False,
    **functions: Any,
) -> Report:
    """As `conform`, but raises AssertionError with the report unless the implementation passes."""
    __tracebackhide__ = True
    report = conform(implementation, only=only, single=single, **functions)
    if not report.passed:
        raise AssertionError(f"the implementation does not conform\n{report}")
    return report
