"""Saying why answers are wrong: a known mistake if one fits, and otherwise how they differ."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...reference import InputError
from .protocol import Broken, Case, Json, difference, entries

Answered = list[tuple[Case, Any]]
Values = dict[Any, Any]

UNKNOWN = "the cause is unknown"
TINY_EXCESS = 100  # times the tolerance
LEAST_LIMIT = 4  # a fault that starts at a smaller d is more likely in how coordinates combine


def _matches(answered: Answered, reply: Callable[[Json], Json], single: bool) -> bool:
    try:
        return not any(
            difference(case, actual, reply(case.request), single) for case, actual in answered
        )
    except (InputError, Broken, ArithmeticError):  # this mistake cannot even answer
        return False


def _listed(frequencies: set[Any]) -> str:
    nearest = sorted(frequencies, key=lambda h: (sum(map(abs, h)), h))
    more = f" and {len(nearest) - 4} more" if len(nearest) > 4 else ""
    return ", ".join(f"({', '.join(map(str, h))})" for h in nearest[:4]) + more


def _boxed(got: Values, wanted: Values) -> bool:
    """What is given is all that is wanted within some box."""
    spans = [(min(column), max(column)) for column in zip(*got)]
    inside = {h for h in wanted if all(a <= n <= b for n, (a, b) in zip(h, spans))}
    return inside == set(got) != set(wanted)


def _outermost(case: Case, got: Values, wanted: Values) -> bool:
    """A smaller radius would lose the same frequencies."""

    def size(h: Any) -> float:
        exponent = 0.5 / case.request["alpha"]
        return math.prod(abs(n) / g**exponent for n, g in zip(h, case.request["gamma"]) if n)

    return max(map(size, got)) < min(map(size, wanted.keys() - got.keys()))


def _other_frequencies(wrong: list[tuple[Case, Values, Values]], cause: str | None) -> str:
    _, got, wanted = wrong[0]
    missing, extra = wanted.keys() - got.keys(), got.keys() - wanted.keys()
    parts = [f"these frequencies are missing: {_listed(missing)}"] if missing else []
    parts += [f"these frequencies are extra: {_listed(extra)}"] if extra else []
    if cause or not all(_boxed(got, wanted) for _, got, wanted in wrong):
        return f"{cause or UNKNOWN}; {'; '.join(parts)}"
    other = ", or its radius is too small" if all(_outermost(*each) for each in wrong) else ""
    return f"the index set seems cut off by a bounding box{other}; {parts[0]}"


def _arrays(case: Case, got: Values, wanted: Values) -> tuple[Any, Any]:
    """With one row for each point, or for each value."""
    width = len(case.request["z"]) if case.op == "points" else 1
    a, b = (np.array([v[key] for key in wanted], complex).reshape(-1, width) for v in (got, wanted))
    return a, b


def _reordered(got: Any, wanted: Any, tolerance: float) -> bool:
    unused = np.ones(len(got), bool)
    for row in wanted:
        if not (close := unused & (np.abs(got - row).max(axis=1) <= tolerance)).any():
            return False
        unused[close.argmax()] = False
    return True


def _other_values(wrong: list[tuple[Case, Values, Values]], single: bool) -> str | None:
    """A description that fits every wrong answer."""
    rows = [
        (*_arrays(*each), (each[0].tolerance_single if single else each[0].tolerance) or 0.0)
        for each in wrong
    ]
    if not all(tolerance for *_, tolerance in rows):
        return None
    excess = max(np.abs(got - wanted).max() / tolerance for got, wanted, tolerance in rows)
    if excess <= TINY_EXCESS:
        return f"the excess is tiny, at most {excess:.2g} times the tolerance, as from rounding"
    if all(_reordered(*each) for each in rows):
        return f"the same {'points' if wrong[0][0].op == 'points' else 'values'} in another order"
    got, wanted, _ = rows[0]
    if len(rows) + got.size > 2 and wanted.any():  # one number is always a multiple of another
        largest = np.abs(wanted).argmax()
        factor = got.flat[largest] / wanted.flat[largest]
        if all(np.abs(a - factor * b).max() <= 4 * t * max(1, abs(factor)) for a, b, t in rows):
            shown = factor if abs(factor.imag) > 1e-9 * abs(factor) else factor.real
            return f"the values are off by a constant factor, {shown:.10g}"
    return None


def _dimension(case: Case) -> int:
    request = case.request
    return len(request.get("gamma") or request.get("z") or request.get("x", [[]])[0])


def dimension_limit(right: list[Case], wrong: list[Case]) -> str | None:
    if not right:
        return None
    fits, fails = max(map(_dimension, right)), min(map(_dimension, wrong))
    if fails < LEAST_LIMIT or fails <= fits:
        return None
    return (
        f"looks like a fixed limit on the dimension d: right in every case with d ≤ {fits}, but "
        f"not at d = {fails}"
    )


def _centred(answered: Answered, single: bool) -> bool:
    """The points lie about 0. They are right on the torus, or all moved by a half."""
    given = [np.array(actual["points"]) for _, actual in answered]
    if max(np.abs(x).max() for x in given) > 0.5 or min(x.min() for x in given) >= 0:
        return False
    return any(
        not any(
            difference(case, {"points": ((x + move) % 1).tolist()}, case.expected, single)
            for (case, _), x in zip(answered, given)
        )
        for move in (0, 0.5)
    )


def diagnose(answered: Answered, single: bool) -> str:
    """The known mistakes that reproduce every answer, the right ones too, or a description."""
    from .mistakes import MISTAKES, Model

    op = answered[0][0].op
    found = [
        text
        for text, ops, model in MISTAKES
        if op in ops and _matches(answered, model.reply, single)
    ]
    if found:
        return "; or, with the same effect, ".join(dict.fromkeys(found))
    if op == "points" and _matches(answered, Model().reply, single):
        return "right on the torus, but outside [0, 1): a coordinate of 1.0 must become 0"
    if op == "points" and _centred(answered, single):
        return "the points seem to lie in [−1/2, 1/2): the paper's lie in [0, 1)"
    wrong = [
        (case, dict(entries(case.request, actual)), dict(entries(case.request, case.expected)))
        for case, actual in answered
        if difference(case, actual, single=single)
    ]
    other_sets = [each for each in wrong if each[1].keys() != each[2].keys()]
    described = None if other_sets else _other_values(wrong, single)
    coarse = [(case, actual) for case, actual in answered if case.tolerance_single is not None]
    if not single and coarse and not any(difference(*pair, single=True) for pair in coarse):
        cause = "a tolerance in the comparison" if op == "index_set" else "too few digits printed"
        advice = f"looks like single precision, or {cause}: it would pass with --single"
        return f"{advice}; {described}" if described else advice
    failed = [case for case, _, _ in wrong]
    right = [case for case, _ in answered if not any(case is other for other in failed)]
    limit = dimension_limit(right, failed)
    if other_sets:
        return _other_frequencies(other_sets, limit)
    if limit:
        return f"{limit}; {described}" if described else limit
    return f"{UNKNOWN}; {described or 'the answers match no mistake on record'}"
