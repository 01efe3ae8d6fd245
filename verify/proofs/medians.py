"""Median inequalities: for every odd R by counting, and directly for small R."""

from collections.abc import Callable, Iterator, Sequence

from ..engine.proof import proof
from .obligations import Formula, Obligation, Step, indicator, induction, size, z3

And, If, Implies, Sum = z3.And, z3.If, z3.Implies, z3.Sum

SCOPE = "all reals and every odd R; again directly for each odd R ≤ 11"
AXIOMS = ["of R = 2k − 1 reals, at least k are ≥ their median and at least k are ≤ it"]
READER = "Induction over the R values."
SHIFT = " The median commutes with subtracting the true coefficient."

x, y, t, a, b, m, total = z3.Reals("x y t a b m total")
in_J = z3.Bool("inJ")


def majorities(
    name: str,
    first: Formula,
    second: Formula,
    goal: Formula,
    wrong: Formula,
    given: Sequence[Formula] = (),
    term: Formula = 0,
) -> Iterator[Obligation]:
    """Two conditions that each hold for k of 2k − 1 values hold together for one, giving the goal.

    The goal may speak of `total`, the sum of a non-negative `term` over the values.
    """
    n, p, q, k = z3.Ints("n p q k")
    state = [
        (n, 0, n + 1),
        (p, 0, p + indicator(first)),
        (q, 0, q + indicator(second)),
        (total, 0, total + term),
    ]
    invariant = And(total >= 0, Implies(p + q > n, goal))
    yield from induction(name, state, invariant, given)
    yield Obligation(
        f"{name}: end", [invariant, k >= 1, n == 2 * k - 1, p >= k, q >= k], goal, wrong
    )


def beyond(value: Formula, median: Formula) -> Formula:
    """The value is on the far side of the median from 0, as k of the values are."""
    return If(median >= 0, value >= median, value <= median)


def at_least_half(conditions: Sequence[Formula]) -> Formula:
    return Sum([indicator(c) for c in conditions]) >= len(conditions) // 2 + 1


def is_median(median: Formula, values: Sequence[Formula]) -> Formula:
    return And(
        at_least_half([v >= median for v in values]), at_least_half([v <= median for v in values])
    )


def directly(
    thorough: bool, make: Callable[[int], tuple[list[Formula], Formula, Formula]]
) -> Iterator[Step]:
    for R in range(3, 16 if thorough else 12, 2):
        yield Obligation(f"R = {R}", *make(R))


@proof(SCOPE, axioms=AXIOMS, reader=READER)
def median_to_sum(thorough: bool) -> Iterator[Step]:
    yield from majorities("every R", x >= m, in_J, m <= total, m < total, [x >= 0], If(in_J, x, 0))

    def direct(R: int) -> tuple[list[Formula], Formula, Formula]:
        xs, J = z3.RealVector("x", R), z3.BoolVector("J", R)
        chosen = Sum([If(j, v, 0) for j, v in zip(J, xs)])
        given = [*(v >= 0 for v in xs), is_median(m, xs), at_least_half(J)]
        return given, m <= chosen, 2 * m <= chosen

    yield from directly(thorough, direct)


@proof(SCOPE, axioms=AXIOMS, reader=READER)
def real_median(thorough: bool) -> Iterator[Step]:
    yield from majorities("every R", beyond(x, a), size(x) <= m, size(a) <= m, size(a) == m)

    def direct(R: int) -> tuple[list[Formula], Formula, Formula]:
        xs = z3.RealVector("x", R)
        return [is_median(a, xs), is_median(m, [size(v) for v in xs])], size(a) <= m, size(a) == m

    yield from directly(thorough, direct)


def _parts() -> Iterator[Step]:
    """With t = |x + iy| and m the median of the t: both parts of the median are at most m."""
    modulus = [t >= 0, t * t == x * x + y * y]
    parts = And(size(x) <= t, size(y) <= t)
    yield Obligation("a part is at most the modulus", modulus, parts, size(x) + size(y) <= t)
    for name, part, median in (("real part", x, a), ("imaginary part", y, b)):
        goal = size(median) <= m
        yield from majorities(
            name, beyond(part, median), t <= m, goal, 2 * size(median) <= m, [parts]
        )


@proof(SCOPE, axioms=AXIOMS, reader=READER + SHIFT)
def complex_median(thorough: bool) -> Iterator[Step]:
    yield from _parts()
    # Here a is the median of the sizes of one part.
    yield from majorities("a median of sizes", size(x) >= a, t <= m, a <= m, a < m, [size(x) <= t])
    given = [size(a) <= m, size(b) <= m, t >= 0, t * t == a * a + b * b]
    yield Obligation("the modulus", given, And(t <= size(a) + size(b), t <= 2 * m), t <= m)

    def direct(R: int) -> tuple[list[Formula], Formula, Formula]:
        xs, ts = z3.RealVector("x", R), z3.RealVector("t", R)  # either part, and the moduli
        given = [*(size(u) <= w for u, w in zip(xs, ts)), is_median(a, xs), is_median(m, ts)]
        return given, size(a) <= m, 2 * size(a) <= m

    yield from directly(thorough, direct)


@proof(
    "all complex numbers and every odd R",
    axioms=AXIOMS,
    reader=READER + SHIFT + " It also commutes with squaring non-negative numbers.",
)
def complex_median_squared(thorough: bool) -> Iterator[Step]:
    yield from _parts()
    squared = a * a + b * b
    yield Obligation(
        "the square", [size(a) <= m, size(b) <= m], squared <= 2 * m * m, squared <= m * m
    )


@proof("all complex numbers and every odd R", axioms=AXIOMS, reader=READER + SHIFT)
def complex_median_to_sum(thorough: bool) -> Iterator[Step]:
    goal, wrong = a * a <= total, a * a < total
    yield from majorities("each part", beyond(x, a), in_J, goal, wrong, term=If(in_J, x * x, 0))
    # t is the sum of the moduli over J, and `total` the sum of their squares.
    state = [(t, 0, t + x), (total, 0, total + x * x)]
    yield from induction("squares to moduli", state, And(t >= 0, total <= t * t), [x >= 0])


@proof(
    "all non-negative reals and weights, and every odd R",
    axioms=AXIOMS,
    reader=READER,
)
def weighted_median(thorough: bool) -> Iterator[Step]:
    weight, heavy = z3.Reals("weight heavy")  # heavy: the weight of the values ≥ the median
    state = [(heavy, 0, heavy + If(x >= m, weight, 0)), (total, 0, total + weight * x)]
    invariant = total >= m * heavy
    yield from induction("every R", state, invariant, [x >= 0, weight >= 0])
    yield Obligation("every R: end", [invariant, m >= 0, heavy >= 1], m <= total, 2 * m <= total)
