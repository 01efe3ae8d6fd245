"""Explaining wrong replies: by a known mistake if one fits, and otherwise by how they differ."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .protocol import Answered, Broken, Case, Json, brief, difference, entries
from .transport import lost_digits, wrong_nesting

Values = dict[Any, Any]  # the values of a reply, by their labels from `protocol.entries`

UNKNOWN = "the cause is unknown"
TINY_EXCESS = 100  # an error of up to this many times the tolerance may come from rounding
# A fault that starts below this d is more likely in how coordinates are combined than a limit on d.
MIN_DIMENSION_LIMIT = 4
EXACT_IN_DOUBLES = 2**53
LARGEST_N_IN_DOUBLES = math.isqrt(EXACT_IN_DOUBLES) + 1  # (N − 1)² is still exact
WRONG_MEDIAN_AXIS = "the median seems taken over the wrong axis"


def _matches(answered: Answered, reply: Callable[[Json], Json], single: bool) -> bool:
    """Return whether the function `reply`, from a request to a reply, reproduces every answer.

    `answered` holds pairs (test case, answer of the implementation under test). The answers are
    compared within each case's tolerance, which is for single precision if `single`. An error in
    `reply` gives False.
    """
    try:
        return not any(
            difference(case, actual, reply(case.request), single) for case, actual in answered
        )
    except (Broken, ArithmeticError, ValueError, IndexError):  # the model fails on a request
        return False


def _frequency_list(frequencies: set[Any]) -> str:
    """Return as text the four frequencies with the smallest ‖h‖₁, and how many more there are."""
    nearest = sorted(frequencies, key=lambda h: (sum(map(abs, h)), h))
    more = f" and {len(nearest) - 4} more" if len(nearest) > 4 else ""
    return ", ".join(f"({', '.join(map(str, h))})" for h in nearest[:4]) + more


def _is_cut_by_box(got: Values, wanted: Values) -> bool:
    """Return whether the keys of `got` are exactly the keys of `wanted` within some box.

    The keys are frequencies, and the box is parallel to the axes. The result is False if `got` is
    empty, or lacks no frequency of `wanted`.
    """
    spans = [(min(column), max(column)) for column in zip(*got)]
    inside = {h for h in wanted if all(a <= n <= b for n, (a, b) in zip(h, spans))}
    return bool(got) and inside == set(got) != set(wanted)


def _lacks_only_outermost(case: Case, got: Values, wanted: Values) -> bool:
    """Return whether each frequency that `got` lacks has a larger r(h) than all those in `got`.

    The frequencies are the keys: `wanted` has the right index set, and `got` must lack some of it.
    α and γ come from the case's request. If the result is True, too small a radius would explain
    the loss.
    """

    def size(h: Any) -> float:
        exponent = 0.5 / case.request["alpha"]
        return math.prod(abs(n) / g**exponent for n, g in zip(h, case.request["gamma"]) if n)

    return max(map(size, got), default=0) < min(map(size, wanted.keys() - got.keys()))


def _describe_frequencies(wrong: list[tuple[Case, Values, Values]], cause: str | None) -> str:
    """Return a diagnosis that lists the missing and extra frequencies of the first wrong reply.

    `wrong` holds (case, the reply's values, the right values) for each reply with a wrong index
    set. The text starts with `cause` if that is given. Otherwise it blames a bounding box if that
    explains all these replies, or says that the cause is unknown.
    """
    _, got, wanted = wrong[0]
    missing, extra = wanted.keys() - got.keys(), got.keys() - wanted.keys()
    parts = [f"these frequencies are missing: {_frequency_list(missing)}"] if missing else []
    parts += [f"these frequencies are extra: {_frequency_list(extra)}"] if extra else []
    if cause or not all(_is_cut_by_box(got, wanted) for _, got, wanted in wrong):
        return f"{cause or UNKNOWN}; {'; '.join(parts)}"
    other = (
        ", or its radius is too small"
        if all(_lacks_only_outermost(*each) for each in wrong)
        else ""
    )
    return f"the index set seems cut off by a bounding box{other}; {parts[0]}"


def _arrays(case: Case, got: Values, wanted: Values) -> tuple[Any, Any]:
    """Return the values of `got` and of `wanted` as two complex matrices, in the order of `wanted`.

    The two dictionaries hold the numbers of the given reply to `case` and of the right reply, under
    the same keys. Each row is a point if the case asks for lattice points, and otherwise one value.
    """
    width = len(case.request["z"]) if case.op == "points" else 1
    a, b = (np.array([v[key] for key in wanted], complex).reshape(-1, width) for v in (got, wanted))
    return a, b


def _is_reordering(got: Any, wanted: Any, tolerance: float) -> bool:
    """Return whether the rows of `got` are the rows of `wanted` in some order, within tolerance."""
    unused = np.ones(len(got), bool)
    for row in wanted:
        close = unused & (np.abs(got - row).max(axis=1) <= tolerance)
        if not close.any():
            return False
        unused[close.argmax()] = False
    return True


def _describe_values(wrong: list[tuple[Case, Values, Values]], single: bool) -> str | None:
    """Return a phrase that says how all the wrong replies differ from the right ones, or None.

    `wrong` holds (case, the reply's values, the right values) for each wrong reply. The
    descriptions tried are an error of at most 100 times the tolerance, another order, and a
    constant factor. `single` selects the tolerances for single precision.
    """
    rows = [(*_arrays(*each), each[0].tolerance_in(single)) for each in wrong]
    if not all(tolerance for *_, tolerance in rows):
        return None
    excess = max(np.abs(got - wanted).max() / tolerance for got, wanted, tolerance in rows)
    if excess <= TINY_EXCESS:
        return f"the excess is tiny, at most {excess:.2g} times the tolerance, as from rounding"
    if all(_is_reordering(*each) for each in rows):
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
    """Return the dimension d of the case's request, or 0 for the op `median`."""
    request = case.request
    return len(request.get("gamma") or request.get("z") or request.get("x", [[]])[0])


def dimension_limit(right: list[Case], wrong: list[Case]) -> str | None:
    """Return a message that blames a fixed limit on the dimension d, or None if that does not fit.

    `right` and `wrong` are the test cases that passed and that failed. The message is returned if
    some case passed, and each failed case has d ≥ 4 and a larger d than all the cases that passed.
    """
    if not right:
        return None
    fits, fails = max(map(_dimension, right)), min(map(_dimension, wrong))
    if fails < MIN_DIMENSION_LIMIT or fails <= fits:
        return None
    return (
        f"looks like a fixed limit on the dimension d: right in every case with d ≤ {fits}, but "
        f"not at d = {fails}"
    )


def _are_centred(answered: Answered, single: bool) -> bool:
    """Return whether the replies hold the right lattice points, but in [−1/2, 1/2]^d.

    `answered` holds pairs (test case, reply). The points may be right mod 1, or be the right points
    minus 1/2 in every coordinate. `single` selects the tolerance for single precision.
    """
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


def _largest_product(case: Case) -> int:
    return max(map(abs, case.request["k"])) * max(map(abs, case.request["z"]))


def _product_in_doubles(failed: list[Case]) -> str | None:
    """Return a diagnosis if the `failed` cases suggest that k·z is computed in doubles, or None.

    That is so if they all ask for lattice points, each has a product k·z_j above 2^53, and in at
    least one case all products are below 2^63. The wrong answers themselves cannot be predicted,
    since each language rounds its `mod` in its own way.
    """
    if (
        failed[0].op != "points"
        or not EXACT_IN_DOUBLES < min(map(_largest_product, failed)) < 2**63
    ):
        return None
    flags = " ".join(f"--skip {case.id}" for case in failed)
    return (
        "k·z seems taken in floats. mod(k*z, N) in doubles is right while k·z ≤ 2^53, which holds "
        f"for N ≤ {LARGEST_N_IN_DOUBLES} if k and z are below N. If that is enough for you, add "
        f"{flags}. Otherwise multiply in steps, and reduce mod N after each step"
    )


def diagnose_shape(case: Case, reply: Any, single: bool) -> str | None:
    """Return a message on the likely cause of a reply with the wrong shape, or None if unknown.

    The known causes are wrongly nested lists, a median over the wrong axis, and an integer overflow
    in the language R. `single` accepts numbers in single precision.
    """
    if not isinstance(reply, dict):
        return None
    if nesting := wrong_nesting([(case, reply)], single):
        return nesting
    if case.op in ("median", "approximate"):
        field, inputs = ("value", "values") if case.op == "median" else ("coefficients", "z")
        given, R = reply.get(field), len(case.request[inputs])
        if isinstance(given, list) and len(given) == R != len(case.expected[field]):
            return f"{WRONG_MEDIAN_AXIS}: there is one result for each of the {R} lattices"
    if '"NA"' in brief(reply, 10_000):
        return "R writes NA where its 32-bit integers overflow: apply as.numeric to the request"
    return None


def diagnose(answered: Answered, single: bool) -> str:
    """Return a text that explains the wrong replies for one stage of the algorithm.

    `answered` holds pairs (test case, reply), and at least one reply must be wrong. The text names
    the known mistakes that reproduce every reply, including the right replies. If there is no such
    mistake, it describes the difference. `single` selects the tolerances for single precision.
    """
    from .mistakes import MISTAKES, Model

    op = answered[0][0].op
    failures = [(case, reply) for case, reply in answered if difference(case, reply, single=single)]
    failed = [case for case, _ in failures]
    if cause := _product_in_doubles(failed) or wrong_nesting(failures, single):
        return cause
    found = [
        text
        for text, ops, model in MISTAKES
        if op in ops and _matches(answered, model.reply, single)
    ]
    if found:
        return "; or, with the same effect, ".join(dict.fromkeys(found))
    if op == "points" and _matches(answered, Model().reply, single):
        return "right on the torus, but outside [0, 1): a coordinate of 1.0 must become 0"
    if op == "points" and _are_centred(answered, single):
        return "the points seem to lie in [−1/2, 1/2): the paper's lie in [0, 1)"
    wrong = [
        (case, dict(entries(case.request, actual)), dict(entries(case.request, case.expected)))
        for case, actual in failures
    ]
    wrong_sets = [each for each in wrong if each[1].keys() != each[2].keys()]
    cause = None if wrong_sets else lost_digits(answered, single)
    if cause:
        return cause
    described = None if wrong_sets else _describe_values(wrong, single)
    single_cases = [
        (case, actual) for case, actual in answered if case.tolerance_single is not None
    ]
    if (
        not single
        and single_cases
        and not any(difference(*pair, single=True) for pair in single_cases)
    ):
        cause = "a tolerance in the comparison" if op == "index_set" else "too few digits printed"
        advice = f"looks like single precision, or {cause}: it would pass with --single"
        return f"{advice}; {described}" if described else advice
    passing = [case for case, _ in answered if not any(case is other for other in failed)]
    limit = dimension_limit(passing, failed)
    if wrong_sets:
        return _describe_frequencies(wrong_sets, limit)
    if limit:
        return f"{limit}; {described}" if described else limit
    return f"{UNKNOWN}; {described or 'the answers match none of the known mistakes'}"
